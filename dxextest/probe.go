package dxextest

import (
	"fmt"
	"reflect"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// repeats is how often a method is tried before it is called for real.
const repeats = 4

// A probe stands in for an atomic, and looks at it before and after every call. It
// has all the optional methods, but the kernel calls only those that the atomic has.
type probe struct {
	*watcher
	component *kernel.Component
	atomic    core.Atomic
	state     fingerprint // as its last call left it
	spoke     bool        // it has handed memory over in this step, and is yet to let go of it
	messages  []sealed    // the latest that it has sent or received
}

func (p *probe) blame(rule Rule, field, detail string, args ...any) {
	if field != "" {
		p.report(&Mistake{rule, p.component.Path(), field, p.now, fmt.Sprintf(detail, args...)})
	}
}

// enter checks that nothing has touched the atomic since its last call.
func (p *probe) enter(c *core.Context) {
	if c != nil {
		p.now = c.Now()
	}
	if p.state == nil {
		p.state = append(fingerprint{}, stateOf(p.atomic)...)
	}
	if p.spoke { // a receiver may have been first
		p.reseal()
	}
	p.checkMessages("since it was sent or received")
	if field := p.state.differs(stateOf(p.atomic)); field != "" {
		p.blame(Private, field, "it changed between the atomic's own transitions; %s", p.sharer(field))
	}
}

// read calls a method that must leave the state as it is.
func (p *probe) read(method string, call func()) {
	call()
	p.checkMessages("in " + method)
	p.blame(ReadOnly, p.state.differs(stateOf(p.atomic)), "%s changed it, and the kernel may call that any number of times", method)
}

// ask is read for a method that returns a duration.
func (p *probe) ask(method string, call func() core.Time) (answer core.Time) {
	p.enter(nil)
	p.read(method, func() { answer = call() })
	for range repeats {
		if again := call(); again != answer && answer >= 0 {
			p.blame(Deterministic, "(its "+method+")", "it returned %v and then %v for one state; "+usualCauses, answer, again)
		}
	}
	return answer
}

func (p *probe) TimeAdvance() core.Time { return p.ask("TimeAdvance", p.atomic.TimeAdvance) }
func (p *probe) Lookahead() core.Time {
	return p.ask("Lookahead", p.atomic.(core.Lookaheader).Lookahead)
}

func (p *probe) Output(c *core.Context) {
	p.enter(c)
	var first fingerprint
	for n := range repeats {
		r := p.rehearsal(c)
		if p.read("Output", func() { r.try(func() { r.output(p.atomic) }) }); n == 0 {
			first = r.sent
		}
		p.blame(Deterministic, first.differs(r.sent), "Output sent different messages from one state; "+usualCauses)
	}
	if run := open(c); c.Now() >= p.g.Atomics[run.Current()].Quiet { // otherwise it may send nothing
		run.Watch(run.Current(), "")
		run.OnSend = func(o *kernel.Outlet, destination int, value any) (taken bool) {
			p.sealSent(newMessage(o, destination, value))
			return false
		}
	}
	p.read("Output", func() { p.atomic.Output(c) })
}

func (p *probe) Init(c *core.Context) {
	if atomic, ok := p.atomic.(core.Initializer); ok {
		p.state = nil // atomics may be set up after they are added
		p.change("Init", c, atomic.Init)
	}
	p.enter(c)
	p.watchShared(p)
}

func (p *probe) Internal(c *core.Context) { p.change("Internal", c, p.atomic.Internal) }

func (p *probe) Confluent(c *core.Context) {
	p.sealBags(c)
	p.change("Confluent", c, p.atomic.(core.Confluenter).Confluent)
}

func (p *probe) External(c *core.Context, elapsed core.Time) {
	p.enter(c)
	p.sealBags(c)
	promised := p.promise(c)
	p.change("External", c, func(c *core.Context) { p.atomic.External(c, elapsed) })
	if promised != nil {
		p.verify(c, promised)
	}
}

func (p *probe) Restructure(s *core.Structure) {
	p.enter(nil)
	p.tryChange(s)
	p.atomic.(core.Restructurer).Restructure(s)
	p.state = stateOf(p.atomic)
}

// tryChange calls Restructure as a parallel run may: it is stopped at its first change, and undone.
func (p *probe) tryChange(s *core.Structure) {
	outside := func() (all fingerprint) {
		shared := walker{tagged: func(field string, v reflect.Value) { all = append(all, fingerprintOf(field, v)...) }}
		shared.state(p.atomic)
		return all
	}
	before, live := outside(), p.g.Top.Live
	p.undoing(func() {
		defer func() {
			_ = recover() // any other panic is left for the real call to meet
			live.Trying = false
		}()
		live.Trying = true
		p.atomic.(core.Restructurer).Restructure(s)
	})
	p.blame(Private, before.differs(outside()),
		"it is tagged as shared, and Restructure has changed it before changing the model, which a parallel run cannot undo; do so after the first change")
}

// change makes a transition: a few times from a saved state, and then for real.
func (p *probe) change(method string, c *core.Context, call func(*core.Context)) {
	p.enter(c)
	var tried []fingerprint
	for range repeats {
		r := p.rehearsal(c)
		restore := p.saveBags(c)
		p.undoing(func() {
			if r.try(func() { call(r.context()) }) {
				tried = append(tried, stateOf(p.atomic))
			}
			p.checkMessages("in " + method)
		})
		restore()
	}
	call(c)
	p.checkMessages("in " + method)
	p.letGo()
	p.state = stateOf(p.atomic)
	for _, other := range tried {
		p.blame(Deterministic, p.state.differs(other), "%s gave it different values from one state and one input; "+usualCauses, method)
	}
}
