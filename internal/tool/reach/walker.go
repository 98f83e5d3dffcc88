package reach

import (
	"encoding/binary"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A walker is the kernel.Walker that writes a block's part of a state, or with a decoder reads it.
type walker struct {
	*system
	of *atomic
	b  []byte
	d  *decoder
}

func (s *system) walk(a *atomic, b []byte, d *decoder) []byte {
	w := &s.walker
	w.of, w.b, w.d = a, b, d
	kernel.Walk(a.block, w)
	return w.b
}

func (w *walker) Loading() bool         { return w.d != nil }
func (w *walker) Now() core.Time        { return w.of.now }
func (w *walker) Sees(name string) bool { return w.reads.reader(w.of.declared, name) != "" }

func (w *walker) Int(n *int64) {
	if w.Loading() {
		*n = int64(w.d.word(expr.Int))
	} else {
		w.b = binary.AppendUvarint(w.b, uint64(*n))
	}
}

func (w *walker) Float(x *float64) {
	if w.Loading() {
		*x = w.d.time()
	} else {
		w.b = appendTime(w.b, *x)
	}
}

func (w *walker) Text(text *string) {
	if w.Loading() {
		*text = w.d.text()
	} else {
		w.b = appendText(w.b, *text)
	}
}

func (w *walker) Job(pointer any) {
	switch job := pointer.(type) {
	case *int64:
		walkJob(w, job)
	case *float64:
		walkJob(w, job)
	case *bool:
		walkJob(w, job)
	case *string:
		walkJob(w, job)
	default:
		walkJob(w, job.(*expr.Record))
	}
}

func walkJob[T any](w *walker, job *T) {
	if c := w.of.declared; w.Loading() {
		*job = w.d.plain(c.Type.Of).(T)
	} else {
		w.b = appendPlain(w.b, w.reads.kept(*job, c.Type.Of, place{block: c, name: "job"}))
	}
}

func (w *walker) Tally(name string, n *int64) {
	if most := w.reads.tallies[place{block: w.of.declared, name: name}]; most == 0 {
		return
	} else if w.Loading() {
		w.Int(n)
	} else {
		w.Int(new(min(*n, most)))
	}
}

func (w *walker) Time(t *core.Time) {
	if w.Loading() {
		*t = w.clock.round(w.of.now + w.d.time())
	} else {
		w.Float(new(w.clock.round(w.exact(*t) - w.of.now)))
	}
}

func (w *walker) Span(d *core.Time) {
	if w.Loading() {
		w.Float(d)
		return
	}
	// What is left of a duration has the error of the times that it is the difference of. A block drops that too.
	end := w.of.now + *d
	if near := w.clock.round(end); math.Abs(near-end) <= 1e-15*end {
		end = near
	}
	w.Time(&end)
}

func (w *walker) Since(t *core.Time) {
	if w.Loading() {
		*t = w.of.now - w.d.time()
	} else {
		w.Float(new(w.of.now - *t))
	}
}

func (w *walker) Clock(t *core.Time, at core.Time) {
	if w.Time(t); w.Loading() && at < core.Infinity {
		w.of.now, *t = w.clock.round(at-*t), w.clock.round(at)
	}
}

// exact notes a time that is off the grid. Blocks keep such a time unrounded, so what they do would depend on the absolute time.
func (w *walker) exact(t core.Time) core.Time {
	if w.clock.duration(t) != t && w.clock.finer == 0 {
		w.clock.between = w.of.path
	}
	return t
}
