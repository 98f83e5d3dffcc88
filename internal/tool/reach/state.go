package reach

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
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

// packed reports whether a variable is written as its bytes, and not word by word.
func packed(t expr.Type) bool { return !t.IsList() && t.Packed() || t.Elem().Packed() }

func appendValue(b []byte, f *expr.Frame, ref *expr.Ref) []byte {
	switch {
	case packed(ref.Type):
		text := f.Text(ref)
		return append(appendCount(b, len(text)), text...)
	case ref.Type.Elem() == expr.Invalid:
		return appendWord(b, ref.Type, f.Word(ref))
	}
	b = appendCount(b, len(f.Elements(ref)))
	for _, word := range f.Elements(ref) {
		b = appendWord(b, ref.Type.Elem(), word)
	}
	return b
}

// slot returns where the receiver's frame holds a message, which is free between transitions.
func (m *message) slot() (*expr.Frame, *expr.Ref) {
	return &m.to.Frame, m.to.Type().In[m.input].Message
}

func (a *atomic) save(b []byte) []byte {
	if b = appendTime(appendCount(b, a.Phase().Number), a.left); a.timeful[a.Phase().Number] {
		b = appendTime(b, a.since)
	}
	for _, v := range a.Type().Machine.Vars {
		b = appendValue(b, &a.Frame, v.Ref)
	}
	return b
}

func (s *system) save(b []byte) []byte {
	for _, a := range s.atomics {
		b = a.save(b)
	}
	for _, m := range s.pending {
		f, ref := m.slot()
		f.Set(ref, m.value)
		b = appendValue(appendCount(appendCount(appendTime(b, m.left), m.to.number), m.input), f, ref)
	}
	return b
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

func (d *decoder) value(f *expr.Frame, ref *expr.Ref) {
	switch {
	case packed(ref.Type):
		n := d.count()
		if text := string(d.rest[:n]); ref.Type.IsList() {
			f.Refill(ref, text)
		} else {
			f.SetText(ref, text)
		}
		d.rest = d.rest[n:]
	case ref.Type.Elem() == expr.Invalid:
		f.SetWord(ref, d.word(ref.Type))
	default:
		f.Drop(ref, len(f.Elements(ref)))
		for range d.count() {
			f.Push(ref, d.word(ref.Type.Elem()))
		}
	}
}

func (a *atomic) restore(d *decoder) {
	a.Resume(d.count())
	if a.left, a.since = d.time(), 0; a.timeful[a.Phase().Number] {
		a.since = d.time()
	}
	for _, v := range a.Type().Machine.Vars {
		d.value(&a.Frame, v.Ref)
	}
}

func (s *system) restore(state []byte) {
	d := decoder{state}
	for _, a := range s.atomics {
		a.restore(&d)
	}
	for s.pending = s.pending[:0]; len(d.rest) > 0; {
		m := message{left: d.time(), to: s.atomics[d.count()], input: d.count()}
		f, ref := m.slot()
		d.value(f, ref)
		m.value = f.Get(ref)
		s.pending = append(s.pending, m)
	}
}

// describe words the state, with a line for each atomic and each message on its way.
func (s *system) describe() string {
	var b strings.Builder
	for _, a := range s.atomics {
		fmt.Fprintf(&b, "%s: %s", a.path, a.Phase().Name)
		for _, v := range a.Type().Machine.Vars {
			fmt.Fprintf(&b, " %s=%s", v.Name, jsonvalue.Of(a.Get(v.Ref)))
		}
		if a.left < core.Infinity {
			fmt.Fprintf(&b, ", due in %v", a.left)
		}
		b.WriteByte('\n')
	}
	for _, m := range s.pending {
		fmt.Fprintf(&b, "%s.%s gets %s in %v\n", m.to.path, m.to.Type().In[m.input].Name, jsonvalue.Of(m.value), m.left)
	}
	return b.String()
}
