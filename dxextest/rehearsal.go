package dxextest

import (
	"hash/maphash"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A rehearsal is a context in which an atomic's calls have no effect on the run.
type rehearsal struct {
	kernel.Context
	stream *kernel.Stream // the atomic's own, which is put back after each try
	sent   fingerprint
}

type message struct {
	port  string
	value reflect.Value
	alone bool // it has at most one receiver
}

func newMessage(o *kernel.Outlet, destination int, value any) message {
	return message{o.Port.Name(), reflect.ValueOf(value), destination != kernel.Everyone || o.Destinations <= 1}
}

func open(c *core.Context) *kernel.Context { return (*kernel.Sealed[kernel.Context])(c).Open() }

func (p *probe) rehearsal(c *core.Context) *rehearsal {
	run, r := open(c), new(rehearsal)
	p.g.Equip(&r.Context)
	r.Now, r.Active, r.stream = run.Now, []int32{run.Current()}, &r.Streams[run.Current()]
	r.Forbid()
	r.OnSend = func(o *kernel.Outlet, destination int, value any) bool {
		m := newMessage(o, destination, value)
		r.sent = append(r.sent, fingerprintOf(m.port, m.value)...)
		r.sent = append(r.sent, leaf{m.port, maphash.Comparable(seed, [2]float64{float64(destination), r.Now.Time})})
		return true
	}
	return r
}

func (r *rehearsal) context() *core.Context {
	return (*core.Context)(unsafe.Pointer(&r.Context)) // a core.Context is a sealed kernel.Context
}

// try reports whether f returned. A panic is left for the real call to meet.
func (r *rehearsal) try(f func()) (returned bool) {
	defer func(stream rand.PCG) {
		_ = recover()
		r.stream.Rewind(stream)
	}(r.stream.State())
	f()
	return true
}

// output calls Output. Only the order of the messages on each port matters, so they are put by port.
func (r *rehearsal) output(atomic core.Atomic) {
	r.Watch(r.Active[0], "")
	defer r.Forbid()
	from := len(r.sent)
	atomic.Output(r.context())
	slices.SortStableFunc(r.sent[from:], func(a, b leaf) int { return strings.Compare(a.field, b.field) })
}

// A forecast is what an atomic will send within its lookahead, if no more input comes.
type forecast struct {
	outputs               fingerprint
	due, lookahead, until core.Time
}

// maxForecast bounds the internal transitions of a forecast.
const maxForecast = 64

// promise returns the forecast before an external transition, or nil if there is none to make.
func (p *probe) promise(c *core.Context) *forecast {
	a := &p.g.Atomics[open(c).Current()]
	if a.Flags&graph.Promising == 0 {
		return nil
	}
	f := &forecast{due: a.Next, lookahead: p.Lookahead()}
	if f.until = kernel.Reach(c.Now(), f.lookahead); f.due == c.Now() { // its internal transition has just been made
		f.due += p.atomic.TimeAdvance()
	}
	if !p.foresee(c, f) {
		return nil
	}
	return f
}

// verify compares a forecast with that after the transition.
func (p *probe) verify(c *core.Context, before *forecast) {
	after := *before
	if !open(c).Keep {
		after.due = c.Now() + p.atomic.TimeAdvance()
	}
	if p.foresee(c, &after) && after.until == before.until {
		p.blame(TrueLookahead, before.outputs.differs(after.outputs),
			"this input changes what is sent on it before time %v, though Lookahead returned %v (if only by rounding, use KeepSchedule)",
			c.Now()+before.lookahead, before.lookahead)
	}
}

// foresee fills in a forecast, which it shortens if there is too much in it.
func (p *probe) foresee(c *core.Context, f *forecast) (ok bool) {
	r := p.rehearsal(c)
	p.undoing(func() {
		ok = r.try(func() {
			whole := 0 // of what is sent, at the times before this one
			for n, due := 0, f.due; due < f.until; n, due = n+1, due+p.atomic.TimeAdvance() {
				if due != r.Now.Time {
					whole = len(r.sent)
				}
				if r.Now.Time = due; n == maxForecast {
					r.sent, f.until = r.sent[:whole], due
					return
				}
				r.output(p.atomic)
				p.atomic.Internal(r.context())
			}
		})
	})
	f.outputs = r.sent
	return ok
}
