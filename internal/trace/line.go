// Package trace writes transitions as lines of JSON.
package trace

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Recorder makes the trace lines of one node.
type Recorder struct {
	g      *graph.Graph
	sent   map[int32][]message // by atomic, from its Output until its transition
	values encoder
	line   []byte
	paths  [1024]struct {
		atomic int32
		path   string
	}
}

type message struct {
	port *kernel.Port
	json []byte
}

// NewRecorder returns a Recorder for the atomics of g.
func NewRecorder(g *graph.Graph) *Recorder {
	return &Recorder{g: g, sent: map[int32][]message{}}
}

// Sent records a message for the line of the transition that follows.
func (r *Recorder) Sent(o *kernel.Outlet, value any) {
	r.sent[o.Owner()] = append(r.sent[o.Owner()], message{o.Port, r.values.message(nil, value)})
}

// Forget drops what an atomic has sent, when no transition will follow.
func (r *Recorder) Forget(atomic int32) { delete(r.sent, atomic) }

// Line describes the transition that a has just made, while its bags are still full.
func (r *Recorder) Line(a *graph.Atomic, now kernel.Stamp, due bool) []byte {
	kind := "confluent"
	if !due {
		kind = "external"
	} else if !a.Fed() {
		kind = "internal"
	}
	b := appendFloat(append(r.line[:0], `{"time":`...), now.Time, 64)
	b = strconv.AppendUint(append(b, `,"step":`...), uint64(now.Step), 10)
	b = appendString(append(b, `,"model":`...), r.path(a.Number))
	b = appendString(append(b, `,"kind":`...), kind)
	b = r.appendInputs(b, a)
	b = r.appendOutputs(b, a)
	b = r.values.state(append(b, `,"state":`...), a.Model)
	if b = append(b, `,"next":`...); a.Next == kernel.Infinity {
		b = append(b, "null"...)
	} else {
		b = appendFloat(b, a.Next, 64)
	}
	b = append(b, "}\n"...)
	r.line = b
	return slices.Clone(b)
}

// path remembers the last few, since a deep one takes long to put together.
func (r *Recorder) path(atomic int32) string {
	known := &r.paths[int(atomic)%len(r.paths)]
	if known.path == "" || known.atomic != atomic {
		known.atomic, known.path = atomic, r.g.Path(atomic)
	}
	return known.path
}

func (r *Recorder) appendInputs(b []byte, a *graph.Atomic) []byte {
	if !a.Fed() {
		return b
	}
	b = append(b, `,"in":{`...)
	for i, _ := slices.BinarySearch(r.g.Receivers, a.Number); i < len(r.g.Inlets) && r.g.Receivers[i] == a.Number; i++ {
		if in := r.g.Inlets[i]; in.Filled() {
			b = append(appendString(b, in.Port.Name()), ':')
			b = append(r.values.message(b, in.Messages()), ',')
		}
	}
	return closeWith(b, '}')
}

func (r *Recorder) appendOutputs(b []byte, a *graph.Atomic) []byte {
	sent := r.sent[a.Number]
	if len(sent) == 0 {
		return b
	}
	r.Forget(a.Number)
	slices.SortStableFunc(sent, func(m, n message) int { return cmp.Compare(m.port.Number, n.port.Number) })
	b = append(b, `,"out":{`...)
	for i, m := range sent {
		if i == 0 || m.port != sent[i-1].port {
			b = append(appendString(b, m.port.Name()), ":["...)
		}
		b = append(append(b, m.json...), ',')
		if i == len(sent)-1 || m.port != sent[i+1].port {
			b = append(closeWith(b, ']'), ',')
		}
	}
	return closeWith(b, '}')
}
