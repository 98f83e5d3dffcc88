// Package hierarchical is the textbook way to simulate DEVS: a simulator for each
// atomic and a coordinator for each coupled model, which talk by calls and returns.
// Nothing is flattened, and it shares no step, schedule or route with the other
// cores. So it is slow, and a second opinion.
//
// Its names are hooks that take internal types. Programs run a model with dxex.Run.
package hierarchical

import (
	"math"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
)

// A processor is a simulator or a coordinator.
type processor interface {
	// next returns when it is due or has a message arriving.
	next() kernel.Stamp
	// collect returns the outputs of what is due at a stamp.
	collect(due kernel.Stamp) []message
	// receive takes a message that is at one of its inputs.
	receive(m message)
	// transition ends the step for all that is due or has input.
	transition()
}

// A message is on its way along one route, or along many that have not yet parted.
type message struct {
	port  *kernel.Port // where it is
	value any
	delay float64 // so far
	// translations are applied where the route ends, so that each route has its own copy.
	translations []func(any) any

	from        *kernel.Outlet
	sent        kernel.Stamp
	rank        int // of the first route from here
	destination int // the rank of the only route to take, or kernel.Everyone
}

// unselected is the step at which an atomic is due under Classic DEVS, until it is
// selected. It is after any at which a message can arrive.
const unselected = math.MaxUint32

// Core is the root coordinator.
type Core struct {
	kernel.Context
	g          *graph.Graph
	top        *coordinator
	simulators []*simulator // by atomic
	reaches    reaches
	scribe     *journal.Scribe
	begun      bool         // a step has been made
	passed     int64        // calls, returns and messages between processors
	senders    []*simulator // that have had their Output in this step
	outbox     []message    // of the running Output

	// Under Classic DEVS, a letter for the step after the next would hide that its
	// receiver is due before. Only an input can be that early, and it waits here.
	input message
	early []letter  // as they would be if they were taken in at once
	again []message // by letter: the input that brings it
}

// New builds the processors of a new graph and initialises its atomics.
func New(g *graph.Graph) *Core {
	c := &Core{g: g, reaches: newReaches(), scribe: journal.NewScribe(g)}
	g.Equip(&c.Context)
	c.Active, c.OnSend = make([]int32, 1), c.take
	c.Forbid()
	for _, o := range g.Outlets {
		o.Destinations = int32(c.reaches.count(o.Port))
	}
	c.top = c.newCoordinator(g.Top, new(0))
	return c
}

func (c *Core) model() *core.Context {
	return (*core.Context)(unsafe.Pointer(&c.Context)) // a core.Context is a sealed kernel.Context
}

func (c *Core) take(o *kernel.Outlet, destination int, value any) (taken bool) {
	if c.scribe != nil {
		c.scribe.Sent(o, destination, value)
	}
	c.outbox = append(c.outbox, message{port: o.Port, value: value, from: o, sent: c.Now, destination: destination})
	return true
}

// Next returns the stamp of the next step, or kernel.Never.
func (c *Core) Next() kernel.Stamp {
	if len(c.early) > 0 {
		return kernel.Earlier(c.early[0].sent.Succ(), c.nextInTree())
	}
	return c.nextInTree()
}

func (c *Core) nextInTree() kernel.Stamp {
	switch next := c.top.next(); {
	case next.Step != unselected:
		return next
	case c.begun && next.Time == c.Now.Time:
		return c.Now.Succ()
	default:
		return kernel.Stamp{Time: next.Time}
	}
}

// Run makes the steps before limit, or as many as take about budget transitions.
func (c *Core) Run(limit kernel.Stamp, budget, _ int) (used int) {
	for next := c.Next(); next.Before(limit) && used < budget; next = c.Next() {
		before := c.Work.Transitions()
		c.Now, c.Deepest, c.begun = next, next, true
		for ; len(c.early) > 0 && c.early[0].sent.Succ() == next; c.early, c.again = c.early[1:], c.again[1:] {
			c.receive(c.top, c.again[0])
		}
		for _, m := range c.collect(c.top, c.top.next()) {
			if c.Observed {
				c.Active[0] = m.from.Owner()
				c.Leave(&kernel.Output{At: c.Grid.Arrival(m.sent, m.delay), Sent: m.sent, From: m.from.Number, Rank: int32(m.rank), Port: m.port, Message: m.value})
			}
		}
		c.letGo()
		c.transition(c.top)
		used += 1 + int(c.Work.Transitions()-before)
	}
	return used
}

// letGo has the senders make their transitions first, as the other cores do, so that
// they see what they have sent before a receiver changes it.
func (c *Core) letGo() {
	for _, s := range c.senders {
		s.transition()
		s.early = true
	}
	c.senders = c.senders[:0]
}

// Inject sends an input of the top model on its way.
func (c *Core) Inject(in *kernel.Input) {
	c.input = message{port: in.Entry.Port, value: in.Message, from: in.Entry, sent: in.At, destination: kernel.Everyone}
	c.receive(c.top, c.input)
	c.input = message{}
}

// Exhausted reports whether nothing is left to happen.
func (c *Core) Exhausted() bool { return c.Next() == kernel.Never }

// Reached returns the time of the latest step.
func (c *Core) Reached() float64 { return c.Now.Time }

// Passed counts the kernel's messages: each call to a processor, each reply, and each
// of the model's messages for each processor that it enters or leaves.
func (c *Core) Passed() int64 { return c.passed }

func (c *Core) collect(p processor, due kernel.Stamp) []message {
	outputs := p.collect(due)
	c.passed += 2 + int64(len(outputs))
	return outputs
}

func (c *Core) receive(p processor, m message) {
	c.passed++
	p.receive(m)
}

func (c *Core) transition(p processor) {
	c.passed += 2
	p.transition()
}

// try calls f for an atomic, and reports whether it returned. A panic is the atomic's fault.
func (c *Core) try(atomic int32, kind kernel.NoteKind, f func()) (ok bool) {
	c.Active[0] = atomic
	defer func() {
		if value := recover(); value != nil {
			c.g.Atomics[atomic].Flags |= graph.Failed
			c.Note(kernel.Note{Kind: kind, Err: kernel.Recovered(value)})
		}
		c.Forbid()
	}()
	f()
	return true
}
