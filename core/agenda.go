package core

import (
	"fmt"
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// An Agenda makes the struct that embeds it an atomic that sets timers for events of type T.
// It has the four methods of [Atomic]. In their place the struct has one or both of:
//
//	Receive(c *core.Context)       // messages are in the bags
//	Fire(c *core.Context, event T) // a timer is due
//
// Those and Init may set and cancel timers, and send with [Out.SendAfter].
//
// In one step, the messages that are due are sent, the timers that are due fire in the order
// in which they were set, and then Receive is called. What is set for now waits for the next step.
type Agenda[T any] struct {
	hosted
	agenda agenda[T]
}

// A Reactor is the Agenda of an atomic that sets no timers, and so needs only Receive.
type Reactor = Agenda[struct{}]

type hosted = kernel.Hosted

// An agenda is a field of its own, so that the atomic does not inherit its MarshalJSON.
type agenda[T any] struct {
	_ struct{} `dxex:"version=1"`
	schedule
	events kernel.Pool[T]
}

// A schedule is the part of an agenda that ports can use, not knowing its type of event.
type schedule struct {
	table    kernel.Timetable
	now      Time            // of the latest transition
	outboxes []kernel.Outbox // by shelf
}

// eventShelf is the shelf of the entries that are no messages.
const eventShelf = -1

// A Timer stands for an event or a message on the agenda that gave it out. The zero value stands for none.
type Timer struct {
	timer  uint64
	number int32 `json:"-"`
}

// After sets a timer that fires after a delay. With a delay of Infinity, it waits to be cancelled.
func (a *Agenda[T]) After(c *Context, delay Time, event T) Timer {
	return a.set(c, dueAfter(c, delay, "a timer"), event)
}

// At sets a timer that fires at exactly a time, which is now or later.
func (a *Agenda[T]) At(c *Context, time Time, event T) Timer {
	due := c.open().Grid.Add(0, time)
	if !(time >= c.Now() || time >= 0 && due >= c.Now()) {
		panic(kernel.Misuse(fmt.Sprintf("a timer is set for time %v: it must be now or later", time)))
	}
	return a.set(c, max(due, c.Now()), event)
}

func (a *Agenda[T]) set(c *Context, due Time, event T) Timer {
	if kernel.AtomicOf(&a.hosted) == nil {
		panic(kernel.Misuse("set a timer on an agenda that is not embedded in an atomic of the model: write core.Agenda[T] with no field name"))
	}
	return a.agenda.add(c, due, eventShelf, a.agenda.events.Put(event))
}

func dueAfter(c *Context, delay Time, what string) Time {
	if !(delay >= 0) {
		panic(kernel.Misuse(fmt.Sprintf("%s has delay %v: it must be 0 or more", what, delay)))
	}
	return c.open().Grid.Add(c.Now(), delay)
}

func (s *schedule) add(c *Context, due Time, shelf, item int32) Timer {
	s.now = c.Now() // for Init, which the agenda does not see
	number := s.table.Add(due, shelf, item)
	return Timer{s.table.Serial(), number}
}

// Cancel takes a timer off the agenda, and returns its event, or the zero value for a message. It does
// nothing and returns false if the timer has fired, been sent or been cancelled, or is the zero Timer.
func (a *Agenda[T]) Cancel(_ *Context, t Timer) (event T, pending bool) {
	if !a.agenda.table.Holds(t.number, t.timer) {
		return event, false
	}
	if e := a.agenda.table.Remove(t.number); e.Shelf == eventShelf {
		event = a.agenda.events.Take(e.Item)
	} else {
		a.agenda.outboxes[e.Shelf].Drop(e.Item)
	}
	return event, true
}

// Due returns when a timer is due, if it is still on the agenda.
func (a *Agenda[T]) Due(t Timer) (time Time, pending bool) {
	if !a.agenda.table.Holds(t.number, t.timer) {
		return Infinity, false
	}
	return a.agenda.table.At(t.number).Due, true
}

// TimeAdvance implements [Atomic].
func (a *Agenda[T]) TimeAdvance() Time {
	advance, _ := kernel.AdvanceTo(a.agenda.now, a.agenda.table.Soonest())
	return advance
}

// early reports whether the advance has fallen short, as no float would reach the soonest entry.
// The step then does nothing, and the next advance is exact. A resolution rounds that gap away.
func (s *schedule) early(c *Context) bool {
	return c.Now() < s.table.Soonest() && !c.open().Grid.Rounds()
}

// Output implements [Atomic].
func (a *Agenda[T]) Output(c *Context) {
	s := &a.agenda.schedule
	if len(s.outboxes) == 0 || s.early(c) {
		return
	}
	for n, due := s.table.First(), s.table.Soonest(); n != 0 && s.table.At(n).Due == due; n = s.table.Next(n) {
		if e := s.table.At(n); e.Shelf != eventShelf {
			s.outboxes[e.Shelf].Send(c.open(), e.Item)
		}
	}
}

// Internal implements [Atomic].
func (a *Agenda[T]) Internal(c *Context) {
	s := &a.agenda.schedule
	if s.now = c.Now(); s.early(c) {
		return
	}
	due, latest := s.table.Soonest(), s.table.Serial()
	s.dropSent(due) // first, so that no timer can seem to cancel them
	for n := s.table.First(); n != 0 && s.table.At(n).Due == due && s.table.At(n).Serial <= latest; n = s.table.First() {
		atomic, fires := kernel.AtomicOf(&a.hosted).(interface{ Fire(*Context, T) })
		if !fires {
			panic(kernel.Misuse(fmt.Sprintf("a timer is due, and there is no method Fire(c *core.Context, event %v) to call", reflect.TypeFor[T]())))
		}
		atomic.Fire(c, a.agenda.events.Take(s.table.Remove(n).Item))
	}
}

func (s *schedule) dropSent(due Time) {
	for n := s.table.First(); len(s.outboxes) > 0 && n != 0 && s.table.At(n).Due == due; {
		next := s.table.Next(n)
		if s.table.At(n).Shelf != eventShelf {
			e := s.table.Remove(n)
			s.outboxes[e.Shelf].Drop(e.Item)
		}
		n = next
	}
}

// External implements [Atomic].
func (a *Agenda[T]) External(c *Context, _ Time) {
	atomic, receives := kernel.AtomicOf(&a.hosted).(interface{ Receive(*Context) })
	if !receives {
		panic(kernel.Misuse("a message has come, and there is no method Receive(c *core.Context) to call"))
	}
	s := &a.agenda.schedule
	before := s.table.Soonest()
	s.now = c.Now()
	atomic.Receive(c)
	c.open().Keep = s.table.Soonest() == before
}

func (a *Agenda[T]) scheduleOf() *schedule { return &a.agenda.schedule }
