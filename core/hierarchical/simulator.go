package hierarchical

import (
	"cmp"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A simulator runs one atomic.
type simulator struct {
	root *Core
	*graph.Atomic
	due     kernel.Stamp
	early   bool     // it has made this step's transition before its coordinator asks
	letters []letter // the local schedule: by arrival, and then as in a bag
}

type letter struct {
	at kernel.Stamp
	message
}

func (c *Core) newSimulator(a *graph.Atomic) *simulator {
	s := &simulator{root: c, Atomic: a, due: kernel.Never}
	c.simulators = append(c.simulators, s)
	c.try(a.Number, kernel.TransitionFault, func() {
		if model, ok := a.Model.(core.Initializer); ok {
			model.Init(c.model())
		}
		s.schedule(a.Model.TimeAdvance(), 0)
	})
	return s
}

// schedule makes the atomic due after a time advance, or at a step if that passes no time.
func (s *simulator) schedule(advance float64, step uint32) {
	if !(advance >= 0) {
		panic(kernel.BadAdvance(advance))
	}
	s.Next = s.root.Grid.Add(s.root.Now.Time, advance)
	s.setDue(step)
}

func (s *simulator) setDue(step uint32) {
	switch s.due = (kernel.Stamp{Time: s.Next}); {
	case s.root.g.Classic && s.Next != kernel.Infinity:
		s.due.Step = unselected
	case s.Next == s.root.Now.Time:
		s.due.Step = step
	}
}

func (s *simulator) next() kernel.Stamp {
	if len(s.letters) == 0 {
		return s.due
	}
	return kernel.Earlier(s.due, s.letters[0].at)
}

func (s *simulator) collect(due kernel.Stamp) []message {
	c := s.root
	if s.due != due {
		return nil
	}
	c.senders = append(c.senders, s)
	if s.due, c.outbox = c.Now, nil; c.Now.Step >= c.g.MaxSteps {
		s.Flags |= graph.Failed
		c.Notes = append(c.Notes, kernel.Note{At: c.Now, Atomic: s.Number, Kind: kernel.Endless})
		return nil
	}
	c.try(s.Number, kernel.OutputFault, func() {
		if c.Watch(s.Number, ""); c.Now.Time < s.Quiet {
			c.Watch(s.Number, kernel.TooSoon)
		}
		s.Model.Output(c.model())
	})
	return c.outbox
}

func (s *simulator) receive(m message) {
	c := s.root
	l := letter{c.Grid.Arrival(m.sent, m.delay), m}
	if again := c.input; c.g.Classic && again.from != nil && l.at == m.sent.Succ() {
		again.destination = m.rank
		c.early, c.again = append(c.early, l), append(c.again, again)
		return
	}
	s.keep(l)
}

func (s *simulator) keep(l letter) {
	i := sort.Search(len(s.letters), func(i int) bool {
		o := &s.letters[i]
		return cmp.Or(o.at.Compare(l.at), o.sent.Compare(l.sent), cmp.Compare(o.from.Number, l.from.Number), cmp.Compare(o.rank, l.rank)) > 0
	})
	s.letters = slices.Insert(s.letters, i, l)
}

func (s *simulator) transition() {
	c := s.root
	if s.early {
		s.early = false
		return
	}
	for ; len(s.letters) > 0 && s.letters[0].at == c.Now; s.letters = s.letters[1:] {
		c.Put(c.Inlets[s.letters[0].port.Number], s.letters[0].value)
	}
	if s.Flags&graph.Failed != 0 || !c.try(s.Number, kernel.TransitionFault, s.change) {
		s.due, s.Next = kernel.Never, kernel.Infinity
	}
	s.EmptyBags()
}

func (s *simulator) change() {
	c, due := s.root, s.due == s.root.Now
	step := c.Now.Succ().Step
	if s.Flags&graph.Traced != 0 {
		c.scribe.Received(s.Atomic)
	}
	switch {
	case !due:
		c.Work.External++
		if s.Flags&graph.Promising != 0 {
			s.Promise(c.Now.Time)
		}
		s.external(c.Now.Time - s.Last)
	case !s.Fed():
		c.Work.Internal++
		s.Model.Internal(c.model())
		s.schedule(s.TimeAdvance(), step)
	case s.Flags&graph.Confluent != 0:
		c.Work.Confluent++
		s.Model.(core.Confluenter).Confluent(c.model())
		s.schedule(s.TimeAdvance(), step)
	default:
		c.Work.Confluent++
		s.Model.Internal(c.model())
		advance := s.TimeAdvance()
		if kept := s.external(0); kept {
			s.schedule(advance, step)
		}
	}
	if s.Last = c.Now.Time; c.g.NearStepLimit(c.Now.Step) {
		c.Note(kernel.Note{Kind: kernel.Restless})
	}
	if s.Flags&graph.Traced != 0 {
		c.Note(c.scribe.Note(s.Atomic, c.Now, due))
	}
}

// external makes that transition, and schedules the atomic unless it keeps its schedule.
func (s *simulator) external(elapsed float64) (kept bool) {
	c := s.root
	c.Keep = false
	if s.Model.External(c.model(), elapsed); !c.Keep {
		s.schedule(s.TimeAdvance(), c.Now.Succ().Step)
	}
	return c.Keep
}
