package checkpoint

import (
	"math/rand/v2"
	"reflect"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// handles numbers what atomics may keep of the kernel's. It implements codec.Owner.
type handles struct {
	g          *graph.Graph
	roots      []*kernel.Component
	generators map[*rand.Rand]int // nil until one is met
}

func (h *handles) Name(root int) string { return h.roots[root].Path() }

// forget is for when the run has gone on.
func (h *handles) forget() { h.generators = nil }

func (h *handles) Handle(t reflect.Type, p unsafe.Pointer) (uint64, bool) {
	if t != reflect.TypeFor[*rand.Rand]() {
		return 0, false
	}
	if h.generators == nil {
		h.generators = map[*rand.Rand]int{}
		for i := range h.g.Streams {
			if s := &h.g.Streams[i]; s.Begun() {
				h.generators[s.Rand(h.g.Drawn)] = i
			}
		}
	}
	atomic, ok := h.generators[(*rand.Rand)(p)]
	return uint64(atomic), ok
}

func (h *handles) Resolve(t reflect.Type, number uint64) unsafe.Pointer {
	if t != reflect.TypeFor[*rand.Rand]() || number >= uint64(len(h.g.Streams)) {
		return nil
	}
	return unsafe.Pointer(h.g.Streams[number].Rand(h.g.Drawn))
}
