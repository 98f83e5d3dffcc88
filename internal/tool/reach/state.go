package reach

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// A state is written as a few bytes for each value, so that equal states have equal bytes.

func appendWord(b []byte, t expr.Type, word uint64) []byte {
	if t == expr.Float { // a round number has its zeros at the end
		word = bits.ReverseBytes64(word)
	}
	return binary.AppendUvarint(b, word)
}

func appendTime(b []byte, t core.Time) []byte { return appendWord(b, expr.Float, math.Float64bits(t)) }

func appendCount(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func appendText(b []byte, text string) []byte { return append(appendCount(b, len(text)), text...) }

// appendPlain writes a message or a job.
func appendPlain(b []byte, value any) []byte {
	switch v := value.(type) {
	case int64:
		return appendWord(b, expr.Int, uint64(v))
	case float64:
		return appendTime(b, v)
	case bool:
		return appendWord(b, expr.Bool, expr.BoolWord(v))
	}
	return appendText(b, expr.Pack(value))
}

// packed reports whether a variable is written as its bytes, and not word by word.
func packed(t expr.Type) bool { return !t.IsList() && t.Packed() || t.Elem().Packed() }

func (s *system) appendValue(b []byte, f *expr.Frame, ref *expr.Ref) []byte {
	switch {
	case ref.Type.IsRecord() && s.reads.blank[ref.Type] != nil:
		return appendPlain(b, f.Get(ref).(expr.Record).Without(s.reads.blank[ref.Type]))
	case ref.Type.Elem().IsRecord() && s.reads.blank[ref.Type.Elem()] != nil:
		records := f.Get(ref).([]expr.Record)
		for i, r := range records {
			records[i] = r.Without(s.reads.blank[ref.Type.Elem()])
		}
		return appendPlain(b, records)
	case packed(ref.Type):
		return appendText(b, f.Text(ref))
	case ref.Type.Elem() == expr.Invalid:
		return appendWord(b, ref.Type, f.Word(ref))
	}
	b = appendCount(b, len(f.Elements(ref)))
	for _, word := range f.Elements(ref) {
		b = appendWord(b, ref.Type.Elem(), word)
	}
	return b
}

// appendOwn writes what an atomic holds itself, which is all but its schedule.
func (s *system) appendOwn(b []byte, a *atomic) []byte {
	if a.block != nil {
		return s.walk(a, b, nil)
	}
	b = appendCount(b, a.Phase().Number)
	for _, v := range a.Type().Machine.Vars {
		b = s.appendValue(b, &a.Frame, v.Ref)
	}
	return b
}

func (a *atomic) isTimeful() bool { return a.block == nil && a.timeful[a.Phase().Number] }

func (s *system) appendAtomic(b []byte, a *atomic) []byte {
	if b = appendTime(s.appendOwn(b, a), a.left); a.isTimeful() {
		b = appendTime(b, a.since)
	}
	return b
}

func (s *system) save(b []byte) []byte {
	if s.outside.ports != nil {
		b = appendTime(b, s.outside.left)
	}
	for _, a := range s.atomics {
		b = s.appendAtomic(b, a)
	}
	for _, m := range s.pending {
		b = s.appendMessage(b, m)
	}
	return b
}

func (s *system) appendMessage(b []byte, m message) []byte {
	in := &m.to.inlets[m.inlet]
	b = appendCount(appendCount(appendTime(b, m.left), m.to.number), m.inlet)
	return appendPlain(b, s.reads.kept(m.value, in.carries(), placeOf(m.to.declared, in.port)))
}

type decoder struct{ rest []byte }

func (d *decoder) word(t expr.Type) uint64 {
	word, n := binary.Uvarint(d.rest)
	if d.rest = d.rest[n:]; t == expr.Float {
		return bits.ReverseBytes64(word)
	}
	return word
}

func (d *decoder) time() core.Time { return math.Float64frombits(d.word(expr.Float)) }
func (d *decoder) count() int      { return int(d.word(expr.Int)) }

func (d *decoder) text() string {
	n := d.count()
	text := string(d.rest[:n])
	d.rest = d.rest[n:]
	return text
}

func (d *decoder) plain(t expr.Type) any {
	switch t {
	case expr.Int:
		return int64(d.word(t))
	case expr.Float:
		return d.time()
	case expr.Bool:
		return d.word(t) != 0
	case expr.String:
		return d.text()
	}
	return expr.Record(d.text())
}

func (d *decoder) value(f *expr.Frame, ref *expr.Ref) {
	switch {
	case packed(ref.Type) && ref.Type.IsList():
		f.Refill(ref, d.text())
	case packed(ref.Type):
		f.SetText(ref, d.text())
	case ref.Type.Elem() == expr.Invalid:
		f.SetWord(ref, d.word(ref.Type))
	default:
		f.Drop(ref, len(f.Elements(ref)))
		for range d.count() {
			f.Push(ref, d.word(ref.Type.Elem()))
		}
	}
}

func (s *system) restoreAtomic(a *atomic, d *decoder) {
	if a.now = 0; a.block != nil {
		s.walk(a, nil, d)
	} else {
		a.Resume(d.count())
		for _, v := range a.Type().Machine.Vars {
			d.value(&a.Frame, v.Ref)
		}
	}
	if a.left, a.since = d.time(), 0; a.isTimeful() {
		a.since = d.time()
	}
}

func (s *system) restore(state []byte) {
	d := &s.decoder
	if d.rest = state; s.outside.ports != nil {
		s.outside.left = d.time()
	}
	for _, a := range s.atomics {
		s.restoreAtomic(a, d)
	}
	for s.pending = s.pending[:0]; len(d.rest) > 0; {
		m := message{left: d.time(), to: s.atomics[d.count()], inlet: d.count()}
		m.value = d.plain(m.to.inlets[m.inlet].carries())
		s.pending = append(s.pending, m)
	}
}

// shown yields what can be told of an atomic by name, without a machine's phase.
func (s *system) shown(a *atomic, each func(name string, value any)) {
	if a.block == nil {
		for _, v := range a.Type().Machine.Vars {
			each(v.Name, a.Get(v.Ref))
		}
		return
	}
	for _, v := range a.declared.Type.Go.Readings {
		if slices.Contains(instant, v.Name) || s.reads.tallies[place{block: a.declared, name: v.Name}] > 0 {
			each(v.Name, v.Reader(a.block, nil)())
		}
	}
}

// describe words the state, with a line for each atomic and each message on its way.
func (s *system) describe() string {
	var b strings.Builder
	for _, a := range s.atomics {
		if b.WriteString(a.path + ":"); a.block == nil {
			b.WriteString(" " + a.Phase().Name)
		}
		s.shown(a, func(name string, value any) { fmt.Fprintf(&b, " %s=%s", name, jsonvalue.Of(value)) })
		if a.left < core.Infinity {
			fmt.Fprintf(&b, ", due in %v", a.left)
		}
		b.WriteByte('\n')
	}
	for _, m := range s.pending {
		fmt.Fprintf(&b, "%s.%s gets %s in %v\n", m.to.path, m.to.inlets[m.inlet].name, jsonvalue.Of(m.value), m.left)
	}
	return b.String()
}
