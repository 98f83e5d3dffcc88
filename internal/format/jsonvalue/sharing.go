package jsonvalue

import (
	"math"
	"slices"
	"strconv"
	"unsafe"
)

// JSON is a tree, so what a value refers to twice is written twice, and a few values that share
// pointers can fill any memory. A value is therefore written with each part once if its tree
// would be over smallTree, and over mostGrowth times that size or over largeTree.
const (
	unmeasured = 256 << 10 // a tree up to this size is written at the first try
	smallTree  = 4 << 20
	largeTree  = 256 << 20
	mostGrowth = 1024
)

const shallow = 32

// A reference is a slice, or by its length a pointer, the contents of an interface, or a map.
type reference struct {
	at     unsafe.Pointer
	length int
	elem   *format
}

const pointed, boxed = -1, -2

// A part is something referred to, numbered in the order in which they are written.
type part struct{ number, size int }

// A walk is one try at writing a value.
type walk struct {
	open []reference        // on the path from the root to the current value
	deep map[reference]bool // the same, once the path is too long to search
	// Once the text is longer than end it is cut short, and so is of no use.
	end int
	cut bool
	// horizon, if set, is how many references are followed in a row.
	horizon int
	// parts, if set, has each be written once. Then saved is how much longer the tree would be, at least.
	parts map[reference]part
	begun []part // for open, each with the size of the tree before it
	count int
	saved int
}

// whole appends the value at an address.
func (e *Encoder) whole(b []byte, f *format, at unsafe.Pointer) []byte {
	try := func(w walk) []byte {
		w.open = e.open[:0]
		e.walk = w
		return f.write(e, b, at)
	}
	if tree := try(walk{end: len(b) + unmeasured}); !e.cut {
		return tree
	}
	once := slices.Clone(try(walk{end: math.MaxInt, parts: map[reference]part{}})[len(b):])
	if most := max(smallTree, min(len(once), largeTree/mostGrowth)*mostGrowth, 4*len(once)); len(once)+e.saved <= most {
		if tree := try(walk{end: len(b) + most}); !e.cut {
			return tree
		}
	}
	e.parts = nil
	return append(b, once...)
}

// enter reports whether what ref refers to is to be written. If not, it writes what stands for that.
func (e *Encoder) enter(b []byte, ref reference) ([]byte, bool) {
	if e.cut = e.cut || len(b) > e.end; e.cut || e.horizon > 0 && len(e.open) == e.horizon {
		return append(b, "null"...), false
	} else if ref.length != boxed && (slices.Contains(e.open[:min(len(e.open), shallow)], ref) || e.deep[ref]) {
		return append(b, `"cycle"`...), false
	}
	if e.parts != nil {
		if p, again := e.parts[ref]; again {
			text := append(strconv.AppendInt(append(b, `"shared `...), int64(p.number), 10), '"')
			e.saved = min(e.saved+p.size-len(text)+len(b), 1<<30)
			return text, false
		}
		e.count++
		e.begun = append(e.begun, part{e.count, len(b) + e.saved})
	}
	if e.open = append(e.open, ref); len(e.open) > shallow {
		if e.deep == nil {
			e.deep = map[reference]bool{}
		}
		e.deep[ref] = true
	}
	return b, true
}

func (e *Encoder) leave(b []byte) []byte {
	last := len(e.open) - 1
	if last >= shallow {
		delete(e.deep, e.open[last])
	}
	if e.parts != nil {
		// Empty things may all have one address, so only that of something longer is its identity.
		if p := e.begun[last]; len(b)+e.saved-p.size > len("null") {
			e.parts[e.open[last]] = part{p.number, len(b) + e.saved - p.size}
		}
		e.begun = e.begun[:last]
	}
	e.open = e.open[:last]
	return b
}
