package optimistic

import (
	"fmt"

	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// Check returns an error that names the first field of any atomic whose state
// cannot be saved.
func Check(g *graph.Graph) error {
	h, inAtomic := newHistory(g), g.InAtomic()
	for i := range g.Atomics {
		if !g.Here(int32(i)) {
			continue
		}
		if err := h.saver.Check(h.subject(&g.Atomics[i]), inAtomic); err != nil {
			return fmt.Errorf("%s: %w", g.Path(int32(i)), err)
		}
	}
	return nil
}

// Certain reports whether the atomics' types show that their states can always be
// saved and restored, and not only now.
func Certain(g *graph.Graph) bool { return CertainByType(g) && Check(g) == nil }

// CertainByType is the part of that which looks at no atomic's state.
func CertainByType(g *graph.Graph) bool {
	if g.HandsOver { // who owns what is lost while another protocol runs
		return false
	}
	h := newHistory(g)
	for i := range g.Atomics {
		if a := &g.Atomics[i]; !h.subjects[a.Shape].Prepared() && !h.saver.Certain(h.subject(a)) {
			return false
		}
	}
	return true
}
