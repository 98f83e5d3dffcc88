package libfmi

import (
	"encoding/hex"
	"math"
	"runtime"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/format/fmi"
)

// room returns zeroed memory for so many values of any type, and for the sizes of binaries.
func (in *Instance) room(n int) (values unsafe.Pointer, sizes []uint64) {
	in.buffer = slices.Grow(in.buffer[:0], 2*n+1)[:2*n+1]
	clear(in.buffer)
	return unsafe.Pointer(&in.buffer[0]), in.buffer[n:]
}

// exchange calls a getter or a setter. FMI 2 has no use for the last argument, which C allows.
func (in *Instance) exchange(f function, t fmi.Type, references []uint32, n int) error {
	which := unsafe.Pointer(&references[0])
	if t == fmi.Binary {
		return in.invoke(f, uintptr(which), uintptr(len(references)), uintptr(unsafe.Pointer(&in.buffer[n])), uintptr(unsafe.Pointer(&in.buffer[0])), uintptr(n))
	}
	return in.invoke(f, uintptr(which), uintptr(len(references)), uintptr(unsafe.Pointer(&in.buffer[0])), uintptr(n))
}

// width returns the bytes of a number or a bool.
func (in *Instance) width(t fmi.Type) int {
	switch {
	case t == fmi.Float32 || t == fmi.Boolean && in.Version == 2:
		return 4
	case t == fmi.Boolean:
		return 1
	case t.Whole():
		return t.Bits() / 8
	}
	return 8
}

// Get reads variables of one type, each array with all its elements.
func (in *Instance) Get(t fmi.Type, references []uint32, values []fmi.Value) error {
	at, sizes := in.room(len(values))
	if err := in.exchange(in.getters[t], t, references, len(values)); err != nil {
		return err
	}
	width := in.width(t)
	for i := range values {
		element, spare := unsafe.Add(at, i*width), 64-8*width
		var word uint64
		copy(bytesOf(&word), unsafe.Slice((*byte)(element), width))
		switch {
		case t == fmi.String:
			values[i] = fmi.Value{Text: text(*(**byte)(element))}
		case t == fmi.Binary:
			values[i] = fmi.Value{Text: hex.EncodeToString(unsafe.Slice(*(**byte)(element), sizes[i]))}
		case t == fmi.Float32:
			values[i] = fmi.Float(float64(math.Float32frombits(uint32(word))))
		case t == fmi.Boolean:
			values[i] = fmi.Bool(word != 0)
		case t.Signed():
			values[i] = fmi.Value{Word: uint64(int64(word) << spare >> spare)}
		default:
			values[i] = fmi.Value{Word: word}
		}
	}
	return nil
}

// bytesOf has the low bytes first, on each processor that can load a unit.
func bytesOf(word *uint64) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(word)), 8) }

// Set writes them. Each value is one that the type holds.
func (in *Instance) Set(t fmi.Type, references []uint32, values []fmi.Value) error {
	at, sizes := in.room(len(values))
	var pinned runtime.Pinner
	defer pinned.Unpin()
	width := in.width(t)
	for i, v := range values {
		switch t {
		case fmi.String, fmi.Binary:
			data := []byte(v.Text)
			if t == fmi.Binary {
				data, _ = hex.DecodeString(v.Text)
			}
			sizes[i], data = uint64(len(data)), append(data, 0)
			pinned.Pin(&data[0])
			v.Word = uint64(uintptr(unsafe.Pointer(&data[0])))
		case fmi.Float32:
			v.Word = uint64(math.Float32bits(float32(math.Float64frombits(v.Word))))
		default:
		}
		copy(unsafe.Slice((*byte)(unsafe.Add(at, i*width)), width), bytesOf(&v.Word))
	}
	return in.exchange(in.setters[t], t, references, len(values))
}

// text copies a string of C.
func text(start *byte) string {
	n := 0
	for start != nil && *(*byte)(unsafe.Add(unsafe.Pointer(start), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(start, n))
}
