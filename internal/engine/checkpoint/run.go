package checkpoint

import (
	"math"
	"math/rand/v2"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A run is what the kernel holds of one, beside the graph. This file writes both.
type run struct {
	engine.Standing
	leaving []*kernel.Output
}

// placed returns the address of a copy of a message for a port.
func placed(p *kernel.Port, message any) unsafe.Pointer {
	v := reflect.New(p.Kind.Type)
	if message != nil {
		v.Elem().Set(reflect.ValueOf(message))
	}
	return v.UnsafePointer()
}

func (r run) find(e *codec.Encoder, h *handles) {
	g := h.g
	var port *kernel.Port
	name := func() string { return "a message for " + port.Path() }
	for i := range r.Mail {
		port = g.Inlets[r.Mail[i].To].Port
		e.Find(port.Kind.Type, r.Mail[i].Payload(), name)
	}
	for _, in := range r.Inputs {
		port = in.Entry.Port
		h.ports.number(port)
		e.Find(port.Kind.Type, placed(port, in.Message), name)
	}
	for _, out := range r.leaving {
		port = out.Port
		h.ports.number(port)
		e.Find(port.Kind.Type, placed(port, out.Message), name)
	}
}

func (r run) write(e *codec.Encoder, h *handles, changes *structure) {
	g := h.g
	e.Bool(r.Begun)
	e.Bool(r.Stopped)
	for _, t := range []float64{g.Time, g.Gone, r.Checked} {
		e.Float(t)
	}
	writeStamp(e, r.Deepest)
	for _, n := range []int64{r.Work.Internal, r.Work.External, r.Work.Confluent, r.Work.Messages, r.Passed, int64(r.Serial)} {
		e.Uint(uint64(n))
	}
	writeAtomics(e, g)

	e.Uint(uint64(len(r.Mail)))
	for i := range r.Mail {
		m := &r.Mail[i]
		writeRoute(e, m.At(), m.Sent(), m.From, m.Rank)
		e.Uint(uint64(changes.inlet(m.To)))
		e.Uint(uint64(m.Serial))
		e.Value(g.Kinds[m.To].Type, m.Payload())
	}
	e.Uint(uint64(len(r.Inputs)))
	for _, in := range r.Inputs {
		writeStamp(e, in.At)
		e.Uint(uint64(in.Serial))
		writeOutside(e, h, in.Entry.Port, in.Message)
	}
	e.Uint(uint64(len(r.leaving)))
	for _, out := range r.leaving {
		writeRoute(e, out.At, out.Sent, out.From, out.Rank)
		writeOutside(e, h, out.Port, out.Message)
	}
	for path, text := range g.Warnings.All() {
		e.Bool(true)
		e.Text(path)
		e.Text(text)
	}
	e.Bool(false)
}

func writeAtomics(e *codec.Encoder, g *graph.Graph) {
	var buffer []byte
	for i := range g.Atomics {
		if g.Restructurer != nil && g.Components[i].Removed {
			continue
		}
		a, s := &g.Atomics[i], &g.Streams[i]
		e.Float(a.Next)
		e.Float(a.Last)
		e.Float(a.Quiet)
		if e.Bool(s.Begun()); s.Begun() {
			state := s.State()
			buffer, _ = state.AppendBinary(buffer[:0])
			e.Text(string(buffer))
		}
	}
}

func writeStamp(e *codec.Encoder, s kernel.Stamp) {
	e.Float(s.Time)
	e.Uint(uint64(s.Step))
}

func writeRoute(e *codec.Encoder, at, sent kernel.Stamp, from, rank int32) {
	writeStamp(e, at)
	writeStamp(e, sent)
	e.Int(int(from))
	e.Int(int(rank))
}

func writeOutside(e *codec.Encoder, h *handles, p *kernel.Port, message any) {
	e.Uint(uint64(h.ports.number(p)))
	e.Value(p.Kind.Type, placed(p, message))
}

// A reader reads a run, and refuses times that no run can have.
type reader struct {
	*codec.Decoder
	*handles
	next kernel.Stamp // nothing happens before it
}

// The least bytes that each of these takes.
const (
	stampSize = 9
	mailSize  = 2*stampSize + 5
)

func readRun(decoder *codec.Decoder, h *handles) (r run) {
	d, g := &reader{Decoder: decoder, handles: h}, h.g
	r.Begun, r.Stopped = d.Bool(), d.Bool()
	g.Time, g.Gone, r.Checked, r.Deepest = d.time(), d.time(), d.time(), d.stamp()
	codec.Require(g.Time < kernel.Infinity && r.Deepest.Time <= g.Time && (r.Begun || g.Time == 0))
	if r.Begun {
		d.next = kernel.Later(kernel.Stamp{Time: g.Time}, r.Deepest).Succ()
	}
	for _, n := range []*int64{&r.Work.Internal, &r.Work.External, &r.Work.Confluent, &r.Work.Messages, &r.Passed} {
		*n = int64(d.Uint())
	}
	r.Serial = d.serial()
	d.atomics()

	r.Mail = make([]kernel.Envelope, d.Count(mailSize))
	for i := range r.Mail {
		m, at, sent := &r.Mail[i], d.coming(), d.stamp()
		m.AtTime, m.AtStep, m.SentTime, m.SentStep = at.Time, at.Step, sent.Time, sent.Step
		m.From, m.Rank, m.To, m.Serial = int32(d.Int()), int32(d.Int()), int32(d.Below(len(g.Inlets))), d.serial()
		codec.Require(m.Rank >= 0)
		d.Value(g.Kinds[m.To].Type, g.Kinds[m.To].Room(m))
	}
	for range d.Count(stampSize) {
		in := kernel.Input{At: d.coming(), Serial: d.serial()}
		port, message := d.outside(true)
		in.Entry, in.Message = g.Entry(port), message
		r.Inputs = append(r.Inputs, in)
	}
	for range d.Count(mailSize) {
		out := &kernel.Output{At: d.stamp(), Sent: d.stamp(), From: int32(d.Int()), Rank: int32(d.Int())}
		out.Port, out.Message = d.outside(false)
		r.leaving = append(r.leaving, out)
	}
	for g.Warnings = (graph.Warnings{}); d.Bool(); {
		g.Warnings.Add(d.Text(), d.Text())
	}
	return r
}

func (d *reader) atomics() {
	g := d.g
	for i := range g.Atomics {
		a, s := &g.Atomics[i], &g.Streams[i]
		a.Next, a.Last, a.Quiet = d.time(), d.time(), d.time()
		codec.Require(a.Last <= g.Time && g.Time <= a.Next)
		if d.Bool() {
			var state rand.PCG
			codec.Require(state.UnmarshalBinary([]byte(d.Text())) == nil)
			s.Rand(g.Drawn)
			s.Rewind(state)
		}
	}
}

func (d *reader) time() float64 {
	t := d.Float()
	codec.Require(t >= 0)
	return t
}

func (d *reader) serial() uint32 {
	n := d.Uint()
	codec.Require(n <= math.MaxUint32)
	return uint32(n)
}

func (d *reader) stamp() kernel.Stamp { return kernel.Stamp{Time: d.time(), Step: d.serial()} }

func (d *reader) coming() kernel.Stamp {
	s := d.stamp()
	codec.Require(!s.Before(d.next))
	return s
}

func (d *reader) outside(input bool) (*kernel.Port, any) {
	p := d.ports.all[d.Below(len(d.ports.all))]
	codec.Require(p.Owner == &d.g.Top.Component && p.Input == input)
	message := reflect.New(p.Kind.Type)
	d.Value(p.Kind.Type, message.UnsafePointer())
	return p, message.Elem().Interface()
}
