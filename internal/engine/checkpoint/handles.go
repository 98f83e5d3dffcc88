package checkpoint

import (
	"math"
	"math/rand/v2"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// handles numbers what atomics may keep of the kernel's: coupled models, their ports, and random
// generators. It implements codec.Owner.
type handles struct {
	g        *graph.Graph
	built    *built
	coupleds numbering[kernel.Coupled]
	ports    numbering[kernel.Port]

	// A generator has the number of its atomic: among those that were built, and then those that are added.
	generators map[*rand.Rand]int     // nil until one is met
	streams    map[int]*kernel.Stream // in reading: of atomics that are yet to be added
}

// noGenerators is for when nodes run, and may be making theirs. One in a message is copied.
var noGenerators = map[*rand.Rand]int{}

func newHandles(g *graph.Graph, b *built) *handles {
	return &handles{g: g, built: b, coupleds: numberingOf(b.coupleds), ports: numberingOf(b.ports), streams: map[int]*kernel.Stream{}}
}

func (h *handles) Name(root int) string { return h.built.atomics[root].Path() }

// forget is for when the run has gone on.
func (h *handles) forget() {
	h.generators = nil
	h.coupleds.forget()
	h.ports.forget()
}

func (h *handles) Handle(t reflect.Type, p unsafe.Pointer) (uint64, bool) {
	live := h.g.Top.Live
	switch {
	case t == reflect.TypeFor[*rand.Rand]():
		atomic, ok := h.listGenerators()[(*rand.Rand)(p)]
		return uint64(atomic), ok
	case t == reflect.TypeFor[*core.Coupled]() && (*kernel.Coupled)(p).Live == live:
		return uint64(h.coupleds.number((*kernel.Coupled)(p))), true
	case isPort(t) && (*kernel.Port)(p).Live() == live:
		h.coupleds.number((*kernel.Port)(p).Owner.Coupled)
		return uint64(h.ports.number((*kernel.Port)(p))), true
	}
	return 0, false
}

func isPort(t reflect.Type) bool {
	return t != nil && t.Kind() == reflect.Pointer && t.Elem().ConvertibleTo(reflect.TypeFor[kernel.Sealed[kernel.Port]]())
}

// listGeneratorsOf is for when only some atomics are written, of a model whose structure stands.
func (h *handles) listGeneratorsOf(from, to int) {
	h.generators = map[*rand.Rand]int{}
	for i := from; i < to; i++ {
		if s := &h.g.Streams[i]; s.Begun() {
			h.generators[s.Rand(h.g.Drawn)] = i
		}
	}
}

func (h *handles) listGenerators() map[*rand.Rand]int {
	if h.generators != nil {
		return h.generators
	}
	h.generators = map[*rand.Rand]int{}
	number := -1
	for i, c := range h.g.Components {
		if c.Removed {
			continue
		}
		for number++; number < len(h.built.atomics) && h.built.atomics[number] != c; {
			number++
		}
		if s := &h.g.Streams[i]; s.Begun() {
			h.generators[s.Rand(h.g.Drawn)] = number
		}
	}
	return h.generators
}

func (h *handles) Resolve(t reflect.Type, n uint64) unsafe.Pointer {
	switch number := int(n); {
	case n > math.MaxInt32:
	case t == reflect.TypeFor[*rand.Rand]() && number < len(h.built.atomics):
		return unsafe.Pointer(h.g.Streams[number].Rand(h.g.Drawn))
	case t == reflect.TypeFor[*rand.Rand]():
		if h.streams[number] == nil {
			h.streams[number] = new(kernel.Stream)
		}
		return unsafe.Pointer(h.streams[number].Rand(h.g.Drawn))
	case t == reflect.TypeFor[*core.Coupled]():
		return unsafe.Pointer(h.coupleds.await(number, blankCoupled))
	case isPort(t):
		return unsafe.Pointer(h.ports.await(number, blankPort))
	}
	return nil
}

func blankCoupled() *kernel.Coupled {
	return (*kernel.Sealed[kernel.Coupled])(core.NewCoupled("")).Open()
}

func blankPort() *kernel.Port { return new(kernel.Port) }
