package optimistic

import (
	"math/rand/v2"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// A history is what one atomic has done that is not yet committed.
type history struct {
	newest  *entry
	restore *entry       // during a rollback: the oldest entry undone
	wakeAt  kernel.Stamp // when it is due, if that is not at a step 0; otherwise zero
	subject statesave.Subject
}

type status uint8

const (
	begun    status = iota // in the current step
	made                   // its transition stands
	standing               // its transition is undone, but not its output
	undone
)

// An entry is one step of one atomic, with all that it takes to undo it.
type entry struct {
	at           kernel.Stamp
	older, newer *entry
	atomic       *graph.Atomic
	status       status
	due          bool
	repeat       bool // its output has been sent before
	boxed        bool // some input is
	size         int64

	// The state before the step:
	flags             graph.Flags
	next, last, quiet float64
	stream            rand.PCG
	snapshot          statesave.Snapshot

	inputs  []kernel.Envelope
	outputs []kernel.Envelope // what it sent, for their anti-messages
	held    []kernel.Envelope // for other nodes, and not sent yet
	notes   []kernel.Note
	room    [2]kernel.Envelope // for the first input and the first output
}

// begin saves an atomic's state before it takes part in the current step.
func (c *Core) begin(atomic int32, due bool) {
	a := &c.g.Atomics[atomic]
	h := &c.histories[a.Slot]
	r := h.newest
	if r != nil && r.status == standing {
		r.repeat = true
		c.counts.SavedBytes -= r.size
	} else {
		r = c.newEntry()
		r.at, r.atomic, r.older, r.newer, r.repeat = c.Now(), a, h.newest, nil, false
		if h.newest != nil {
			h.newest.newer = r
		}
		h.newest = r
	}
	r.status, r.due, r.boxed = begun, due, false
	c.step = append(c.step, r)
	r.flags, r.next, r.last, r.quiet, r.stream = a.Flags, a.Next, a.Last, a.Quiet, c.g.Streams[atomic]
	if err := c.saver.Save(h.subject, &r.snapshot); err != nil {
		// The transition is not made, and like any fault this one counts only if it commits.
		a.Flags |= graph.Failed
		c.Note(kernel.Note{At: c.Now(), Atomic: atomic, Kind: kernel.TransitionFault, Err: err})
	}
	r.size = int64(unsafe.Sizeof(*r)) + r.snapshot.Size()
	c.counts.SavedBytes += r.size
}

// current returns the entry of an atomic of this node that is in the current step.
func (c *Core) current(atomic int32) *entry { return c.histories[c.g.Atomics[atomic].Slot].newest }

// charge counts memory that an entry has come to hold.
func (c *Core) charge(r *entry, bytes int) {
	r.size += int64(bytes)
	c.counts.SavedBytes += int64(bytes)
}

func (c *Core) newEntry() *entry {
	var r *entry
	if last := len(c.spare) - 1; last >= 0 {
		r, c.spare = c.spare[last], c.spare[:last]
	} else {
		r = new(entry)
		r.inputs, r.outputs = r.room[:0:1], r.room[1:1]
	}
	c.log = append(c.log, r)
	c.live++
	return r
}

// retire takes an entry that is undone or committed out of the live ones.
func (c *Core) retire(r *entry) {
	r.status, r.outputs = undone, r.outputs[:0]
	c.counts.SavedBytes -= r.size
	c.live--
}

// collect commits the entries before a stamp that no rollback can reach, and
// recycles them along with those that were undone: fossil collection.
func (c *Core) collect(final kernel.Stamp) {
	kept := c.log[:0]
	c.furthest = kernel.Stamp{}
	for _, r := range c.log {
		if r.status != undone && !r.at.Before(final) {
			kept, c.furthest = append(kept, r), kernel.Later(c.furthest, r.at)
			continue
		}
		if r.status != undone {
			c.commit(r)
		}
		c.spare = append(c.spare, r)
	}
	c.log = kept
	if len(c.notes) > 0 {
		kernel.SortNotes(c.notes)
		c.node.Report(c.notes)
		clear(c.notes)
		c.notes = c.notes[:0]
	}
}

func (c *Core) commit(r *entry) {
	switch {
	case !r.due:
		c.counts.External++
	case len(r.inputs) == 0:
		c.counts.Internal++
	default:
		c.counts.Confluent++
	}
	c.counts.Messages += int64(len(r.inputs))
	if r.at.Step > 0 {
		c.deepest = kernel.Later(c.deepest, r.at)
	}
	if r.boxed {
		c.Release(r.inputs)
	}
	if len(r.notes) > 0 {
		c.notes = append(c.notes, r.notes...)
	}
	r.forgetTransition()
	r.snapshot.DropClone()
	if r.newer != nil {
		r.newer.older = nil
	} else {
		c.histories[r.atomic.Slot].newest = nil
	}
	c.retire(r)
}

func (r *entry) forgetTransition() {
	if r.inputs = r.inputs[:0]; len(r.notes) > 0 {
		clear(r.notes)
		r.notes = r.notes[:0]
	}
}
