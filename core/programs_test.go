package core_test

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has random programs, which run on an agenda and on a plain list.

// A clerk keeps a program's timers. It remembers some by a number, to cancel them.
type clerk[M any] interface {
	set(c *core.Context, keep int, delay core.Time, event M)
	send(c *core.Context, keep, destination int, delay core.Time, message M)
	cancel(c *core.Context, kept int) (M, bool)
}

const handles = 24

// A box is changed by each that has it.
type box struct {
	visits int
	trail  []int
}

type program[M any] struct {
	In             core.In[M]
	Out            core.Out[M]
	stock, actions int // the timers to start with, and how much more it may do
	digest         uint64
	last           M // of its events; it may be on the agenda again
}

func fresh[M any](n int) (m M) {
	switch m := any(&m).(type) {
	case *int:
		*m = n
	case **box:
		*m = &box{visits: n}
	case *any:
		*m = []any{n, fmt.Sprint(n), &box{visits: n}}[n%3]
	}
	return m
}

func (p *program[M]) note(c *core.Context, what int, m M) {
	switch m := any(m).(type) {
	case int:
		what += 8 * m
	case string:
		what += 8 * len(m)
	case *box:
		if m != nil {
			m.visits, m.trail = m.visits+1, append(m.trail, what)
			what += 8*m.visits + len(m.trail)<<20
		}
	}
	p.digest = kernel.Scramble(p.digest^math.Float64bits(c.Now())) + uint64(what)
}

func (p *program[M]) start(c *core.Context, k clerk[M]) {
	for i := range p.stock {
		if delay := float64(c.Rand().IntN(160)) / 4; i%2 == 0 {
			k.set(c, i%handles, delay, fresh[M](i))
		} else {
			k.send(c, i%handles, i%3-1, delay, p.sendable(i%3-1, fresh[M](i)))
		}
	}
}

// sendable drops a message that would have several receivers, since they change it.
func (p *program[M]) sendable(destination int, m M) M {
	if _, changes := any(m).(*box); changes && destination < 0 {
		var none M
		return none
	}
	return m
}

func (p *program[M]) act(c *core.Context, k clerk[M], what int, m M) {
	p.note(c, what, m)
	r := c.Rand()
	for n := r.IntN(4); n > 0 && p.actions > 0; n, p.actions, m = n-1, p.actions-1, fresh[M](r.IntN(1000)) {
		switch keep, delay := r.IntN(handles), float64(r.IntN(1<<r.IntN(7)))/4; r.IntN(5) {
		case 0:
			event, pending := k.cancel(c, keep)
			if p.note(c, 3, event); pending {
				p.note(c, 4, m)
			}
		case 1:
			p.note(c, 5, p.last)
			p.last = m
			k.set(c, keep, delay, m)
		case 2:
			k.set(c, keep, delay, m)
		default:
			if b, ok := any(m).(*box); ok && any(p.last) == any(b) {
				p.last = fresh[M](0) // its sender lets go
			}
			to := r.IntN(3) - 1
			k.send(c, keep, to, delay, p.sendable(to, m))
		}
	}
}

func (p *program[M]) receive(c *core.Context, k clerk[M]) {
	for _, m := range p.In.Bag() {
		p.act(c, k, 1, m)
	}
}

func (p *program[M]) self() *program[M] { return p }

type onAgenda[M any] struct {
	core.Agenda[M]
	program[M]
	kept [handles]core.Timer
}

func (a *onAgenda[M]) Init(c *core.Context)          { a.start(c, a) }
func (a *onAgenda[M]) Receive(c *core.Context)       { a.receive(c, a) }
func (a *onAgenda[M]) Fire(c *core.Context, event M) { a.act(c, a, 2, event) }

func (a *onAgenda[M]) cancel(c *core.Context, kept int) (M, bool) { return a.Cancel(c, a.kept[kept]) }

func (a *onAgenda[M]) set(c *core.Context, keep int, delay core.Time, event M) {
	if keep%2 == 0 {
		a.kept[keep] = a.After(c, delay, event)
	} else {
		a.kept[keep] = a.At(c, c.Now()+delay, event)
	}
}

func (a *onAgenda[M]) send(c *core.Context, keep, destination int, delay core.Time, message M) {
	if destination < 0 {
		a.kept[keep] = a.Out.SendAfter(c, delay, message)
	} else {
		a.kept[keep] = a.Out.SendToAfter(c, destination, delay, message)
	}
}

// onList is the reference. Its times are multiples of 1/4, so their differences are exact.
type onList[M any] struct {
	program[M]
	list   []item[M]
	kept   [handles]int
	serial int
	now    core.Time
}

type item[M any] struct {
	due                 core.Time
	serial, destination int
	sends               bool
	value               M
}

func (l *onList[M]) add(c *core.Context, keep int, delay core.Time, it item[M]) {
	l.serial++
	it.due, it.serial, l.kept[keep] = c.Now()+delay, l.serial, l.serial
	l.list = slices.Insert(l.list, sort.Search(len(l.list), func(i int) bool { return l.list[i].due > it.due }), it)
}

func (l *onList[M]) set(c *core.Context, keep int, delay core.Time, event M) {
	l.add(c, keep, delay, item[M]{value: event})
}

func (l *onList[M]) send(c *core.Context, keep, destination int, delay core.Time, message M) {
	l.add(c, keep, delay, item[M]{destination: destination, sends: true, value: message})
}

func (l *onList[M]) cancel(_ *core.Context, kept int) (event M, pending bool) {
	i := slices.IndexFunc(l.list, func(it item[M]) bool { return it.serial == l.kept[kept] })
	if i >= 0 {
		if !l.list[i].sends {
			event = l.list[i].value
		}
		l.list = slices.Delete(l.list, i, i+1)
	}
	return event, i >= 0
}

func (l *onList[M]) Init(c *core.Context) { l.start(c, l) }

func (l *onList[M]) TimeAdvance() core.Time {
	if len(l.list) == 0 {
		return core.Infinity
	}
	return l.list[0].due - l.now
}

func (l *onList[M]) Output(c *core.Context) {
	for _, it := range l.list {
		switch {
		case it.due > c.Now() || !it.sends:
		case it.destination < 0:
			l.Out.Send(c, it.value)
		default:
			l.Out.SendTo(c, it.destination, it.value)
		}
	}
}

func (l *onList[M]) Internal(c *core.Context) {
	l.now = c.Now()
	l.list = slices.DeleteFunc(l.list, func(it item[M]) bool { return it.sends && it.due == l.now })
	for latest := l.serial; len(l.list) > 0 && l.list[0].due == l.now && l.list[0].serial <= latest; {
		event := l.list[0].value
		l.list = l.list[1:]
		l.act(c, l, 2, event)
	}
}

func (l *onList[M]) External(c *core.Context, _ core.Time) {
	l.now = c.Now()
	l.receive(c, l)
}

type programmed[M any] interface {
	core.Atomic
	self() *program[M]
}

// office is a ring of programs, whose agendas are empty, small, about to be large, and large.
func office[M any](plain bool, size int) *core.Coupled {
	model := core.NewCoupled("office")
	var all []*program[M]
	for i, stock := range []int{0, 9, 120, 250, 400}[:size] {
		var atomic programmed[M] = new(onAgenda[M])
		if plain {
			atomic = new(onList[M])
		}
		p := core.Add(model, fmt.Sprint("clerk", i), atomic).self()
		p.stock, p.actions, all = stock, 900, append(all, p)
		model.Result(fmt.Sprint(i), func() any { return p.digest })
	}
	for i, p := range all {
		core.Connect(&p.Out, &all[(i+1)%size].In, core.Delay(0.25*float64(i%2)))
		core.Connect(&p.Out, &all[(i+2)%size].In, core.Delay(0.5))
	}
	return model
}
