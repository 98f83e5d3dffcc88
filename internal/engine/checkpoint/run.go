package checkpoint

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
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

func findMail(e *codec.Encoder, g *graph.Graph, mail []kernel.Envelope) {
	var port *kernel.Port
	name := func() string { return "a message for " + port.Path() }
	for i := range mail {
		port = g.Inlets[mail[i].To].Port
		e.Find(port.Kind.Type, mail[i].Payload(), name)
	}
}

func (r run) find(e *codec.Encoder, h *handles) {
	findMail(e, h.g, r.Mail)
	var port *kernel.Port
	name := func() string { return "a message for " + port.Path() }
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
	e.Stamp(r.Deepest)
	for _, n := range []int64{r.Work.Internal, r.Work.External, r.Work.Confluent, r.Work.Messages, r.Passed, int64(r.Serial)} {
		e.Uint(uint64(n))
	}
	writeAtomics(e, g, 0, len(g.Atomics), func(i int) bool { return g.Restructurer == nil || !g.Components[i].Removed })
	writeMail(e, g, r.Mail, changes)
	e.Uint(uint64(len(r.Inputs)))
	for _, in := range r.Inputs {
		e.Stamp(in.At)
		e.Uint(uint64(in.Serial))
		writeOutside(e, h, in.Entry.Port, in.Message)
	}
	e.Uint(uint64(len(r.leaving)))
	for _, out := range r.leaving {
		writeRoute(e.Writer, out.At, out.Sent, out.From, out.Rank)
		writeOutside(e, h, out.Port, out.Message)
	}
	for path, text := range g.Warnings.All() {
		e.Bool(true)
		e.Text(path)
		e.Text(text)
	}
	e.Bool(false)
}

func writeMail(e *codec.Encoder, g *graph.Graph, mail []kernel.Envelope, changes *structure) {
	e.Uint(uint64(len(mail)))
	for i := range mail {
		m := &mail[i]
		writeRoute(e.Writer, m.At(), m.Sent(), m.From, m.Rank)
		e.Uint(uint64(changes.inlet(m.To)))
		e.Uint(uint64(m.Serial))
		e.Value(g.Kinds[m.To].Type, m.Payload())
	}
}

func writeAtomics(e *codec.Encoder, g *graph.Graph, from, to int, writes func(atomic int) bool) {
	var buffer []byte
	for i := from; i < to; i++ {
		if !writes(i) {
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

func writeRoute(e *codec.Writer, at, sent kernel.Stamp, from, rank int32) {
	e.Stamp(at)
	e.Stamp(sent)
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
	d.atomics(0, len(g.Atomics), func(int) bool { return true })
	codec.Require(!slices.ContainsFunc(g.Atomics, func(a graph.Atomic) bool { return a.Last > g.Time || a.Next < g.Time }))
	r.Mail = d.mail()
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

func (d *reader) mail() []kernel.Envelope {
	g, mail := d.g, make([]kernel.Envelope, d.Count(mailSize))
	for i := range mail {
		m, at, sent := &mail[i], d.coming(), d.stamp()
		m.AtTime, m.AtStep, m.SentTime, m.SentStep = at.Time, at.Step, sent.Time, sent.Step
		m.From, m.Rank, m.To, m.Serial = int32(d.Int()), int32(d.Int()), int32(d.Below(len(g.Inlets))), d.serial()
		codec.Require(m.Rank >= 0)
		d.Value(g.Kinds[m.To].Type, g.Kinds[m.To].Room(m))
	}
	return mail
}

func (d *reader) atomics(from, to int, reads func(atomic int) bool) {
	g := d.g
	for i := from; i < to; i++ {
		if !reads(i) {
			continue
		}
		a, s := &g.Atomics[i], &g.Streams[i]
		a.Next, a.Last, a.Quiet = d.time(), d.time(), d.time()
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
