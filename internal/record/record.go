// Package record describes transitions, as they are made, for a tracer.
package record

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/trace"
)

// A Recorder makes the events of one goroutine.
type Recorder struct {
	g      *graph.Graph
	values jsonvalue.Encoder
	text   []byte      // the JSON of the event being made
	bags   []trace.Bag // of that event, with their messages in text
	paths  [1024]struct {
		component *kernel.Component
		path      string
	}
}

// New returns a Recorder for the atomics of g, or nil if the run is not traced.
func New(g *graph.Graph) *Recorder {
	if !g.Traced {
		return nil
	}
	return &Recorder{g: g}
}

// Sent records a message for the event of the transition that follows. It is a
// kernel.Context's OnSend.
func (r *Recorder) Sent(o *kernel.Outlet, _ int, message any) (taken bool) {
	if g, atomic := r.g, o.Owner(); g.Atomics[atomic].Flags&graph.Traced != 0 {
		g.Sent[atomic] = append(g.Sent[atomic], graph.Sent{Port: o.Port, JSON: r.values.Message(nil, message)})
	}
	return false
}

// Forget drops what an atomic has sent.
func (r *Recorder) Forget(atomic int32) { r.g.Sent[atomic] = nil }

// Note describes the transition that a has just made, while its bags are still full.
func (r *Recorder) Note(a *graph.Atomic, now kernel.Stamp, due bool) kernel.Note {
	e := &trace.Event{Time: now.Time, Step: int(now.Step), Model: r.path(a.Number), Kind: trace.Confluent, Next: a.Next}
	if !due {
		e.Kind = trace.External
	} else if !a.Fed() {
		e.Kind = trace.Internal
	}
	r.text, r.bags = r.text[:0], r.bags[:0]
	r.addInputs(a)
	inputs := len(r.bags)
	r.addOutputs(a)
	r.text = r.values.State(r.text, a.Model)

	// The event gets one copy of all its text, and one of all its bags.
	text, bags := slices.Clone(r.text), slices.Clone(r.bags)
	for i := range bags {
		n := len(bags[i].Messages)
		bags[i].Messages, text = text[:n:n], text[n:]
	}
	e.In, e.Out, e.State = bags[:inputs:inputs], bags[inputs:], text
	return kernel.Note{Kind: kernel.Traced, Value: e, Size: len(r.text) + int(unsafe.Sizeof(*e)) + len(bags)*int(unsafe.Sizeof(trace.Bag{}))}
}

// path remembers the last few, since a deep one takes long to put together.
func (r *Recorder) path(atomic int32) string {
	known, c := &r.paths[int(atomic)%len(r.paths)], r.g.Components[atomic]
	if known.component != c {
		known.component, known.path = c, c.Path()
	}
	return known.path
}

func (r *Recorder) addInputs(a *graph.Atomic) {
	if !a.Fed() {
		return
	}
	for _, in := range r.g.InletsOf(a.Number) {
		if from := len(r.text); in.Filled() {
			r.text = r.values.Message(r.text, in.Messages())
			r.bags = append(r.bags, trace.Bag{Port: in.Port.Name(), Messages: r.text[from:]})
		}
	}
}

func (r *Recorder) addOutputs(a *graph.Atomic) {
	sent := r.g.Sent[a.Number]
	r.Forget(a.Number)
	slices.SortStableFunc(sent, func(m, n graph.Sent) int { return cmp.Compare(m.Port.Number, n.Port.Number) })
	for len(sent) > 0 {
		port, from := sent[0].Port, len(r.text)
		for r.text = append(r.text, '['); len(sent) > 0 && sent[0].Port == port; sent = sent[1:] {
			r.text = append(append(r.text, sent[0].JSON...), ',')
		}
		r.text = jsonvalue.CloseWith(r.text, ']')
		r.bags = append(r.bags, trace.Bag{Port: port.Name(), Messages: r.text[from:]})
	}
}
