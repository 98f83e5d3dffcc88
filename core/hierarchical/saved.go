package hierarchical

import (
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has the core's part in checkpoints, which hold messages in the other cores' form.

// InFlight returns the messages in flight, between steps.
func (c *Core) InFlight() (mail []kernel.Envelope) {
	add := func(letters []letter) {
		for _, l := range letters {
			e := kernel.Envelope{
				AtTime: l.at.Time, AtStep: l.at.Step, SentTime: l.sent.Time, SentStep: l.sent.Step,
				From: l.from.Number, Rank: int32(l.rank), To: l.port.Number, Serial: uint32(len(mail)),
			}
			if c.Kinds[e.To].Room(&e); l.value != nil {
				c.Kinds[e.To].Value(&e).Set(reflect.ValueOf(l.value))
			}
			if l.at != kernel.Never {
				mail = append(mail, e)
			}
		}
	}
	for _, s := range c.simulators {
		add(s.letters)
	}
	add(c.early)
	return mail
}

// Resume takes up the graph's atomics and its mail, which is in the order of a bag, after a step at a stamp.
func (c *Core) Resume(last kernel.Stamp, passed int64) {
	c.Now, c.Deepest, c.begun, c.passed = last, last, true, passed
	for _, s := range c.simulators {
		s.setDue(last.Succ().Step)
	}
	for i := range c.g.Pending {
		e := &c.g.Pending[i]
		m := message{port: c.Inlets[e.To].Port, value: c.Kinds[e.To].Value(e).Interface(), from: &kernel.Outlet{Number: e.From}, sent: e.Sent(), rank: int(e.Rank)}
		c.simulators[c.Receivers[e.To]].keep(letter{e.At(), m})
	}
	c.g.Pending = nil
	c.top.refresh()
}

func (k *coordinator) refresh() {
	for _, ch := range k.children {
		if inner, ok := ch.processor.(*coordinator); ok {
			inner.refresh()
		}
		k.update(ch)
	}
}
