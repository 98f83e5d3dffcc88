package qss

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// reviewRun finds the blocks that have not followed the model, where only the end of a run shows that.
func reviewRun(top *kernel.Coupled, end core.Time) (found []kernel.Finding) {
	warn := func(c *kernel.Component, format string, args ...any) {
		found = append(found, kernel.Finding{Component: c, Text: fmt.Sprintf(format, args...)})
	}
	var lost []*kernel.Component
	followed := map[string]bool{}
	eachBlock(top, func(c *kernel.Component) {
		if doubt := kernel.DoubtOf(c.Atomic); doubt != "" && end > 0 {
			warn(c, "%s", doubt)
		}
		switch b := c.Atomic.(type) {
		case relayer:
			if r := b.asRelay(); r.slide.band == 0 && r.pile.escaped(r.distance(end)) {
				warn(c, zeno, r.pile.last)
			}
		case *Integrator:
			if b.strain > 0 && b.strain < mostStrain {
				warn(c, coarseClock)
			}
			if size := max(b.peak, math.Abs(b.Value(end))); size >= fewQuanta*b.quantum(0) {
				followed[family(c)] = true
			} else if size > b.rounding() && b.Absolute == 0 && b.heard() {
				lost = append(lost, c)
			}
		}
	})
	for _, c := range lost {
		if !followed[family(c)] {
			warn(c, "its state has stayed within %d times its absolute quantum, which is too coarse to follow it: "+
				"set absolute to a thousandth of the state's size or less", fewQuanta)
		}
	}
	return found
}

// family is a path without its numbers. The cells of a rod have one scale, though heat has yet to reach the far ones.
func family(c *kernel.Component) string {
	return strings.Join(strings.FieldsFunc(c.Path(), unicode.IsDigit), "")
}

// rounding is what may be left of terms that cancel.
func (n *Integrator) rounding() (left float64) {
	for i, term := range n.terms {
		left = max(left, 1e-14*math.Abs(n.Weights[i]*term.Value))
	}
	return left
}
