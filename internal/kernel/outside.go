package kernel

import "math"

// This file has the messages that cross the top model's own ports.

// An Input is a message that the program gives to an input of the top model.
type Input struct {
	Entry   *Outlet
	At      Stamp
	Serial  uint32 // counts the run's inputs
	Message any
}

// outside is the sender of inputs.
const outside = math.MaxInt32 - 1

// NewEntry returns an outlet, with no routes yet, that sends from an input of the
// top model. Its number is negative, so its messages precede those of any atomic.
func NewEntry(p *Port) *Outlet {
	o := &Outlet{Port: p}
	o.Bind(outside, math.MinInt32+p.Number)
	return o
}

// Enter returns the envelopes that take an input along its routes.
func (c *Context) Enter(in *Input) []Envelope {
	sender := Context{Collect: true, Now: in.At, serial: in.Serial, Kinds: c.Kinds, Grid: c.Grid, Router: c.Router}
	sender.Permit(outside)
	in.Entry.Port.Kind.send(&sender, in.Entry, in.Message)
	return sender.Outbox
}

func (typedAs[T]) send(c *Context, o *Outlet, message any) {
	v, _ := message.(T) // a nil interface has no type
	broadcast(c, o, v)
}

// An Output is a message that reaches an output of the top model.
type Output struct {
	At, Sent   Stamp
	From, Rank int32 // as in an Envelope
	Port       *Port
	Message    any
}

// Exit returns the end of a route to an output of the top model.
func Exit(p *Port) *Relay { return p.Kind.exit(p) }

func (typedAs[T]) exit(p *Port) *Relay {
	return &Relay{relay[T](func(c *Context, o *Outlet, r Route, rank int32, v T) {
		if c.Observed {
			c.Leave(&Output{c.Grid.Arrival(c.Now, r.Delay), c.Now, o.Number, rank, p, v})
		}
	})}
}

// Leave notes an output that the running atomic has sent.
func (c *Context) Leave(out *Output) {
	c.Note(Note{Kind: Left, Value: out, Size: 64 + int(out.Port.Kind.size)})
}
