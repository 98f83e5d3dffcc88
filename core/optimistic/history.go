package optimistic

import (
	"math/rand/v2"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// A segment is a saved state of one atomic, and the steps that it has made from there.
// The state and the inputs decide those steps, so a step with no message leaves only a count.
//
// The newest is open unless it has had room for one step only. An open one is kept even when all of it is
// committed, as the base from which to coast. A closed one goes once its last step is.
type segment struct {
	// A message touches only this cache line:
	last        kernel.Stamp // of the atomic's latest step, up to this segment's end
	epoch       uint64       // the atomic's, before the first step
	steps, room int32
	external    int32 // among the steps
	closed      bool
	standing    bool              // the transition at last is undone, but not its output
	repeats     bool              // in the current step, the output has been sent before
	rewound     bool              // during a rollback: the state is to be restored from here
	inputs      []kernel.Envelope // in order of arrival

	atomic            *graph.Atomic // nil once the segment is undone
	older, newer      *segment
	number, confluent int32
	granted           int32 // the steps that it has once its atomic's Leave is used up
	cost              int   // of saving, in about nanoseconds
	size              int64 // what is counted of it in history.bytes, beside its inputs
	boxed             bool  // some input is
	parcels           []*parcel
	spoken            *spoken
	unsaved           error

	// The state before the first step:
	opened, due       kernel.Stamp
	flags             graph.Flags
	next, time, quiet float64
	stream            rand.PCG
	drawn             bool // otherwise the stream was at its start
	snapshot          statesave.Snapshot
}

const (
	segmentBytes  = int64(unsafe.Sizeof(segment{}))
	envelopeBytes = int64(unsafe.Sizeof(kernel.Envelope{}))
	largeState    = 4096
	noteBytes     = int64(unsafe.Sizeof(kernel.Note{}))
)

// A history has the segments of a node's atomics. Each atomic's newest is its Saved.
type history struct {
	segments []*segment // by number; the first is no atomic's, and has no room
	spare    []*segment
	closing  []*segment // from oldest on: the closed ones, in the order of closing
	oldest   int
	kept     int // of those, at the last compaction

	bytes     int64 // in segments, and in what waits to be committed
	baseBytes int64 // of that, in open segments
	baseCost  int   // of saving those again

	saver    statesave.Saver
	subjects []statesave.Subject // by shape: one of its atomics
}

func newHistory(g *graph.Graph) history {
	return history{
		segments: []*segment{{last: beforeAll, closed: true}},
		saver:    statesave.Saver{Handles: g.Handles()}, subjects: make([]statesave.Subject, len(g.Shapes)),
	}
}

// Inherit gives a new core the segments of one that has been cut, all of which are spare.
func (c *Core) Inherit(old *Core) { c.segments, c.spare = old.segments, old.spare }

// passing returns the bytes that committing would free.
func (h *history) passing() int64 { return h.bytes - h.baseBytes }

// newest returns an atomic's, with the transitions that it has made by its Leave.
func (h *history) newest(a *graph.Atomic) *segment {
	s := h.segments[a.Saved]
	if made := int32((a.Epoch - s.epoch) / 2); !s.closed && !s.rewound && made > s.steps {
		s.steps, s.last = made, kernel.Stamp{Time: a.Last}
	}
	return s
}

func (h *history) subject(a *graph.Atomic) statesave.Subject {
	like := &h.subjects[a.Shape]
	if !like.Prepared() {
		*like = h.saver.Subject(a.Model)
	}
	return like.Alike(a.Model, a.Address())
}

// open saves an atomic's state before it takes part in the step at now.
func (c *Core) open(a *graph.Atomic, now kernel.Stamp, due bool) *segment {
	s := c.newSegment()
	if s.atomic, s.opened, s.due = a, now, now; !due {
		s.due = kernel.Stamp{Time: a.Next}
	}
	if a.Saved != 0 {
		s.older = c.segments[a.Saved]
		s.older.newer = s
	}
	a.Saved = s.number
	s.flags, s.next, s.time, s.quiet, s.epoch = a.Flags, a.Next, a.Last, a.Quiet, a.Epoch&^1
	if s.drawn = c.g.Drawn.Load(); s.drawn {
		s.stream = c.g.Streams[a.Number].State()
	}
	err := c.saver.Save(c.subject(a), &s.snapshot)
	s.size, s.cost, s.room = segmentBytes+s.snapshot.Size(), s.snapshot.Cost(), 1
	c.bytes += s.size
	if err != nil {
		s.unsaved = err
		c.failToSave(s)
	} else if (s.cost > c.tuner.cheap || c.g.SaveEvery > 0) && a.Flags&graph.Giving == 0 && c.baseBytes < c.node.Budget() {
		s.room = c.interval(a, s.cost)
	}
	if s.size > largeState { // the budget is looked at only between calls
		c.Yield()
	}
	c.baseBytes, c.baseCost = c.baseBytes+s.size, c.baseCost+s.cost
	return s
}

// failToSave keeps the transition from being made. Like any fault, this one counts only if it commits.
func (c *Core) failToSave(s *segment) {
	s.atomic.Flags |= graph.Failed
	c.Note(kernel.Note{At: c.Now(), Atomic: s.atomic.Number, Kind: kernel.TransitionFault, Err: s.unsaved})
}

func (h *history) newSegment() *segment {
	if last := len(h.spare) - 1; last >= 0 {
		s := h.spare[last]
		h.spare = h.spare[:last]
		return s
	}
	s := &segment{number: int32(len(h.segments))}
	h.segments = append(h.segments, s)
	return s
}

// close lets a segment take no further step.
func (h *history) close(s *segment) {
	if s.room = s.steps; !s.closed {
		s.atomic.Leave, s.closed, h.closing = 0, true, append(h.closing, s)
		h.baseBytes, h.baseCost = h.baseBytes-s.held(), h.baseCost-s.cost
	}
}

// held returns the bytes that are counted for a segment.
func (s *segment) held() int64 { return s.size + int64(len(s.inputs))*envelopeBytes }

// charge counts memory that a segment has come to hold.
func (h *history) charge(s *segment, bytes int64) {
	if h.bytes += bytes; !s.closed {
		h.baseBytes += bytes
	}
}

// recycle frees the closed segments that are committed or undone. Mostly it stops at the first that is neither.
func (c *Core) recycle() {
	for ; c.oldest < len(c.closing); c.oldest++ {
		s := c.closing[c.oldest]
		if c.needs(s) {
			break
		}
		c.free(s)
	}
	// One that is far ahead must not keep all that follow it.
	if c.oldest > len(c.closing)/2 || len(c.closing) > 2*c.kept+1024 || c.passing() >= c.node.Budget() {
		kept := c.closing[:0]
		for _, s := range c.closing[c.oldest:] {
			if c.needs(s) {
				kept = append(kept, s)
			} else {
				c.free(s)
			}
		}
		c.closing, c.oldest, c.kept = kept, 0, len(kept)
	}
}

func (c *Core) needs(s *segment) bool { return s.atomic != nil && !s.last.Before(c.final) }

// dropBases frees the open segments, when all is committed.
func (c *Core) dropBases() {
	if c.baseBytes == 0 {
		return
	}
	for _, s := range c.segments {
		if s.atomic != nil && !s.closed {
			c.close(c.newest(s.atomic))
		}
	}
	c.recycle()
}

func (c *Core) free(s *segment) {
	if s.atomic != nil {
		if s.last.Step > 0 {
			c.deepest = kernel.Later(c.deepest, s.last)
		}
		c.unlink(s)
	}
	if s.boxed {
		c.Release(s.inputs)
		c.dropParcels(s.parcels)
		s.parcels = s.parcels[:0]
	}
	if s.spoken != nil || s.unsaved != nil {
		s.spoken, s.unsaved = nil, nil
	}
	s.snapshot.Drop()
	s.inputs = s.inputs[:0]
	s.steps, s.external, s.confluent, s.closed, s.standing, s.boxed = 0, 0, 0, false, false, false
	c.spare = append(c.spare, s)
}

// unlink takes a closed segment, the oldest or the newest, out of its atomic's history.
func (h *history) unlink(s *segment) {
	switch {
	case s.newer != nil:
		s.newer.older, s.newer = nil, nil
	case s.older != nil:
		s.atomic.Saved, s.older.newer, s.older = s.older.number, nil, nil
	default:
		s.atomic.Saved = 0
	}
	s.atomic, h.bytes = nil, h.bytes-s.held()
}

// work returns what the segment's transitions count as.
func (s *segment) work() kernel.Work {
	return kernel.Work{
		Internal: int64(s.steps-s.external-s.confluent) - bit(s.standing), External: int64(s.external), Confluent: int64(s.confluent), Messages: int64(len(s.inputs)),
	}
}
