package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/dxex-sim/dxex/internal/format/frame"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Writer writes numbers and texts. It keeps its first error for Flush.
type Writer struct {
	w       io.Writer
	buffer  []byte
	flushed int
	err     error
}

const bufferSize = 64 << 10

// NewWriter returns one that writes to w. The zero Writer keeps all for Take.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Uint writes a number, in fewer bytes the smaller it is.
func (w *Writer) Uint(n uint64) {
	if w.buffer = binary.AppendUvarint(w.buffer, n); len(w.buffer) > bufferSize && w.w != nil {
		_ = w.Flush()
	}
}

// Int writes a number that may be negative.
func (w *Writer) Int(n int) { w.Uint(uint64(int64(n)<<1 ^ int64(n)>>63)) }

// Bool writes a truth value.
func (w *Writer) Bool(b bool) {
	if b {
		w.Uint(1)
	} else {
		w.Uint(0)
	}
}

// Word writes all 64 bits.
func (w *Writer) Word(n uint64) { w.buffer = binary.LittleEndian.AppendUint64(w.buffer, n) }

// Float keeps every bit.
func (w *Writer) Float(x float64) { w.Word(math.Float64bits(x)) }

// Text writes a string.
func (w *Writer) Text(s string) {
	w.Uint(uint64(len(s)))
	w.buffer = append(w.buffer, s...)
}

// Len returns how many bytes have been written.
func (w *Writer) Len() int { return w.flushed + len(w.buffer) }

// Take returns what has been written, which is valid until the next write, and starts anew.
func (w *Writer) Take() (written []byte) {
	written, w.buffer = w.buffer, w.buffer[:0]
	return written
}

// Raw writes bytes, and not how many.
func (w *Writer) Raw(p []byte) {
	if len(w.buffer)+len(p) <= bufferSize || w.w == nil {
		w.buffer = append(w.buffer, p...)
	} else if _ = w.Flush(); len(p) < bufferSize {
		w.buffer = append(w.buffer, p...)
	} else {
		w.pass(p)
	}
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.pass(w.buffer)
	w.buffer = w.buffer[:0]
	return w.err
}

func (w *Writer) pass(p []byte) {
	if w.flushed += len(p); w.err == nil {
		_, w.err = w.w.Write(p)
	}
}

// A Reader reads what a Writer wrote. Where that cannot be, it panics for Try.
type Reader struct{ rest []byte }

// NewReader returns one that reads data.
func NewReader(data []byte) *Reader { return &Reader{data} }

type failure struct{ error }

// Fail ends the Try that it is called in, with an error.
func Fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

// Require fails as damaged unless something holds.
func Require(holds bool) {
	if !holds {
		panic(failure{frame.ErrDamaged})
	}
}

// Try calls f, in which this package may be used, and returns its failure.
func Try(f func()) (err error) {
	defer func() {
		if value := recover(); value != nil {
			failed, ok := value.(failure)
			if !ok {
				panic(value)
			}
			err = failed.error
		}
	}()
	f()
	return nil
}

// about puts a subject in front of any failure of f's, but for damage.
func about(subject func() string, f func()) {
	if err := Try(f); errors.Is(err, frame.ErrDamaged) {
		Require(false)
	} else if err != nil {
		Fail("%s: %w", subject(), err)
	}
}

// Uint reads a number.
func (r *Reader) Uint() uint64 {
	n, size := binary.Uvarint(r.rest)
	Require(size > 0)
	r.rest = r.rest[size:]
	return n
}

// Below reads a Uint that is less than a limit.
func (r *Reader) Below(limit int) int {
	n := r.Uint()
	Require(limit > 0 && n < uint64(limit))
	return int(n)
}

// Count reads a Uint that says how many things follow, each in so many bytes at least.
func (r *Reader) Count(each int) int { return r.Below(len(r.rest)/each + 1) }

// Int reads a number that may be negative.
func (r *Reader) Int() int {
	n := r.Uint()
	return int(int64(n>>1) ^ -int64(n&1))
}

// Bool reads a truth value.
func (r *Reader) Bool() bool { return r.Below(2) == 1 }

// Word reads 64 bits.
func (r *Reader) Word() uint64 { return binary.LittleEndian.Uint64(r.Raw(8)) }

// Float reads a float.
func (r *Reader) Float() float64 { return math.Float64frombits(r.Word()) }

// Text reads a string.
func (r *Reader) Text() string { return string(r.Raw(r.Count(1))) }

// Len returns how many bytes are left.
func (r *Reader) Len() int { return len(r.rest) }

// More reports whether anything is left.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// Raw reads so many bytes, which stay the reader's.
func (r *Reader) Raw(n int) []byte {
	Require(n <= len(r.rest))
	p := r.rest[:n:n]
	r.rest = r.rest[n:]
	return p
}

// Stamp writes one.
func (w *Writer) Stamp(s kernel.Stamp) {
	w.Float(s.Time)
	w.Uint(uint64(s.Step))
}

// Stamp reads one.
func (r *Reader) Stamp() kernel.Stamp { return kernel.Stamp{Time: r.Float(), Step: uint32(r.Uint())} }
