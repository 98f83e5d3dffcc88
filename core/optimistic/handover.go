package optimistic

import (
	"math/rand/v2"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// A message that refers to memory hands it over, and its receiver may change it. This file
// keeps rollback true to that:
//
//   - What arrives is saved, so that it can be delivered again as it was sent.
//   - An atomic's saved states cover only what it owns. See statesave.Owners.
//   - Memory passes from owner to owner in order of time, so it is restored in reverse order.
//   - An atomic that hands memory on never repeats an Output, which would read it. So it does
//     not coast, and an output that stands is remembered.

type handover struct {
	recalled     []*parcel // during a rollback: those whose delivery is undone
	spareParcels []*parcel
	restoring    []restoration
	prunedAt     kernel.Stamp // the furthest step when the owners were last pruned
}

// A parcel is what one input referred to when it arrived.
type parcel struct {
	statesave.Parcel
	at   kernel.Stamp
	size int64
}

// spoken is all that an Output has done but send.
type spoken struct {
	stream rand.PCG
	flags  graph.Flags
	traced []graph.Sent
	notes  []kernel.Note
}

// unpack gives the atomic of a segment what an input refers to.
func (c *Core) unpack(s *segment, e *kernel.Envelope) {
	kind := c.g.Kinds[e.To]
	if !kind.Mutable || c.saver.Owners == nil {
		return
	}
	var p *parcel
	if last := len(c.spareParcels) - 1; last >= 0 {
		p, c.spareParcels = c.spareParcels[last], c.spareParcels[:last]
	} else {
		p = new(parcel)
	}
	c.saver.Give(kind.Value(e), s.atomic.Model, &p.Parcel)
	p.at, p.size, s.parcels = e.At(), p.Size(), append(s.parcels, p)
	s.size += p.size
	c.charge(s, p.size)
}

// dropParcels recycles those that are committed, or have been taken back.
func (c *Core) dropParcels(parcels []*parcel) {
	for _, p := range parcels {
		p.Keep()
	}
	c.spareParcels = append(c.spareParcels, parcels...)
}

// giveForGood is unpack for mail that no rollback will deliver again.
func (c *Core) giveForGood(mail []kernel.Envelope) {
	for i := range mail {
		if e := &mail[i]; c.g.Kinds[e.To].Mutable {
			c.saver.Give(c.g.Kinds[e.To].Value(e), c.g.Atomics[c.g.Receivers[e.To]].Model, nil)
		}
	}
}

// giveAway must come before mail is posted, since another goroutine may then change it.
func (c *Core) giveAway(mail []kernel.Envelope) {
	for i := range mail {
		if e := &mail[i]; e.Boxed() && c.g.Kinds[e.To].Mutable {
			c.saver.Give(c.g.Kinds[e.To].Value(e), nil, nil)
		}
	}
}

// prune keeps the owners from holding on to all that was ever sent.
func (c *Core) prune() {
	if members := c.Members(); c.saver.Owners.Cluttered(len(members)) && c.prunedAt.Before(c.final) {
		c.saver.Prune(func(yield func(statesave.Subject) bool) {
			for i := 0; i < len(members) && yield(c.subject(&c.g.Atomics[members[i]])); {
				i++
			}
		})
		c.prunedAt = c.furthest
	}
}

func (c *Core) recallParcels(s *segment, to kernel.Stamp) {
	for n := len(s.parcels); n > 0 && !s.parcels[n-1].at.Before(to); n-- {
		s.size -= s.parcels[n-1].size
		c.charge(s, -s.parcels[n-1].size)
		c.recalled, s.parcels = append(c.recalled, s.parcels[n-1]), s.parcels[:n-1]
	}
}

// A restoration is a parcel or a state to put back.
type restoration struct {
	at       kernel.Stamp
	snapshot *statesave.Snapshot
	recalled *parcel
	sender   bool // the output that follows the state stands
}

// restoreInOrder restores the rewound atomics and their inputs, from the latest to the earliest.
func (c *Core) restoreInOrder() {
	all := c.restoring[:0]
	for _, p := range c.recalled {
		all = append(all, restoration{p.at, &p.Snapshot, p, false})
	}
	for _, a := range c.rewound {
		for _, p := range c.newest(a).parcels { // which coasting delivers again
			all = append(all, restoration{p.at, &p.Snapshot, nil, false})
		}
	}
	// At one stamp, the sender's state is older than what it has sent.
	for _, a := range c.rewound {
		s := c.newest(a)
		all = append(all, restoration{s.opened, &s.snapshot, nil, s.spoken != nil && s.opened == s.last})
	}
	slices.SortStableFunc(all, func(a, b restoration) int { return b.at.Compare(a.at) })
	for _, r := range all {
		if r.sender {
			r.snapshot.RestoreSender()
		} else if r.snapshot.Restore(); r.recalled != nil {
			c.saver.Owners.TakeBack(&r.recalled.Parcel)
		}
	}
	c.dropParcels(c.recalled)
	c.recalled, c.restoring = c.recalled[:0], all
}

// rememberOutputs follows the outputs of some atomics.
func (c *Core) rememberOutputs(atomics []int32) {
	for _, atomic := range atomics {
		a := &c.g.Atomics[atomic]
		if s := c.newest(a); a.Flags&graph.Giving != 0 && !s.repeats {
			s.spoken = &spoken{stream: c.g.Streams[atomic].State(), flags: a.Flags}
			if c.g.Traced {
				s.spoken.traced = slices.Clone(c.g.Sent[atomic])
			}
		}
	}
	for _, n := range c.TakeNotes() {
		if s := c.segments[c.g.Atomics[n.Atomic].Saved]; s.spoken != nil && n.Kind != kernel.TransitionFault && slices.Contains(atomics, n.Atomic) && !s.repeats {
			s.spoken.notes = append(s.spoken.notes, n)
		}
		c.Note(n) // it is kept with the transition's
	}
}

// recallOutput stands in for the Output of a segment's one step.
func (c *Core) recallOutput(s *segment) {
	a := s.atomic
	a.Flags = s.spoken.flags | graph.Spoken
	if c.g.Streams[a.Number].Rewind(s.spoken.stream); c.g.Traced {
		c.g.Sent[a.Number] = slices.Clone(s.spoken.traced)
	}
	for _, n := range s.spoken.notes {
		c.Note(n)
	}
}
