package journal

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/trace"
)

// A Scribe describes the transitions of one goroutine, as they are made, for a tracer.
type Scribe struct {
	g      *graph.Graph
	values jsonvalue.Encoder
	text   []byte      // the JSON of the event being made
	bags   []trace.Bag // of that event, with their messages in text
	paths  [1024]struct {
		component *kernel.Component
		path      string
	}
}

// NewScribe returns a Scribe for the atomics of g, or nil if the run is not traced.
func NewScribe(g *graph.Graph) *Scribe {
	if !g.Traced {
		return nil
	}
	return &Scribe{g: g}
}

// Sent keeps a message for the event of the transition that follows. It is a
// kernel.Context's OnSend.
func (s *Scribe) Sent(o *kernel.Outlet, _ int, message any) (taken bool) {
	if g, atomic := s.g, o.Owner(); g.Atomics[atomic].Flags&graph.Traced != 0 {
		g.Sent[atomic] = append(g.Sent[atomic], graph.Sent{Port: o.Port, JSON: s.values.Message(nil, message)})
	}
	return false
}

// Forget drops what an atomic has sent.
func (s *Scribe) Forget(atomic int32) { s.g.Sent[atomic] = nil }

// Note describes the transition that a has just made, while its bags are still full.
func (s *Scribe) Note(a *graph.Atomic, now kernel.Stamp, due bool) kernel.Note {
	e := &trace.Event{Time: now.Time, Step: int(now.Step), Model: s.path(a.Number), Kind: trace.Confluent, Next: a.Next}
	if !due {
		e.Kind = trace.External
	} else if !a.Fed() {
		e.Kind = trace.Internal
	}
	inputs := len(s.bags)
	s.addOutputs(a)
	top, component := s.g.Top, s.g.Components[a.Number]
	if top.States == nil || top.States[component] {
		s.text = s.values.State(s.text, a.Model)
	} else {
		s.text = append(s.text, "{}"...)
	}
	var looked func()
	if look := top.Looks[component]; look != nil {
		looked = look(a.Model, now.Time)
	}

	// The event gets one copy of all its text, and one of all its bags.
	text, bags := slices.Clone(s.text), slices.Clone(s.bags)
	for i := range bags {
		n := len(bags[i].Messages)
		bags[i].Messages, text = text[:n:n], text[n:]
	}
	e.In, e.Out, e.State = bags[:inputs:inputs], bags[inputs:], text
	return kernel.Note{Kind: kernel.Traced, Value: e, Action: looked, Size: len(s.text) + int(unsafe.Sizeof(*e)) + len(bags)*int(unsafe.Sizeof(trace.Bag{}))}
}

// path remembers the last few, since a deep one takes long to put together.
func (s *Scribe) path(atomic int32) string {
	known, c := &s.paths[int(atomic)%len(s.paths)], s.g.Components[atomic]
	if known.component != c {
		known.component, known.path = c, c.Path()
	}
	return known.path
}

// Received keeps the bags for the event of the transition that is about to be made, and may change them.
func (s *Scribe) Received(a *graph.Atomic) {
	if s.text, s.bags = s.text[:0], s.bags[:0]; !a.Fed() {
		return
	}
	for _, in := range s.g.InletsOf(a.Number) {
		if from := len(s.text); in.Filled() {
			s.text = s.values.Message(s.text, in.Messages())
			s.bags = append(s.bags, trace.Bag{Port: in.Port.Name(), Messages: s.text[from:]})
		}
	}
}

func (s *Scribe) addOutputs(a *graph.Atomic) {
	sent := s.g.Sent[a.Number]
	s.Forget(a.Number)
	slices.SortStableFunc(sent, func(m, n graph.Sent) int { return cmp.Compare(m.Port.Number, n.Port.Number) })
	for len(sent) > 0 {
		port, from := sent[0].Port, len(s.text)
		for s.text = append(s.text, '['); len(sent) > 0 && sent[0].Port == port; sent = sent[1:] {
			s.text = append(append(s.text, sent[0].JSON...), ',')
		}
		s.text = jsonvalue.CloseWith(s.text, ']')
		s.bags = append(s.bags, trace.Bag{Port: port.Name(), Messages: s.text[from:]})
	}
}
