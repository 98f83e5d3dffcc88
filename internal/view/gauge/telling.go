package gauge

import (
	"iter"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
)

// Telling picks some values that are worth a plot, as PATH.NAME: lines of jobs and continuous states, or else phases, or else any.
// Of a counted component it takes only the first, and of a grid none. The atomics need not have been initialised.
func Telling(atomics iter.Seq2[string, core.Atomic], most int) (names []string) {
	var b Board
	var ranks [3][]string
	for path, atomic := range atomics {
		if strings.Count(path, "[") != strings.Count(path, "[0]") || strings.Contains(path, "][") {
			continue
		}
		states := 0
		if t := probe.Declared(atomic); t != nil && t.Equations != nil {
			states = len(t.Equations.States)
		} else if kernel.IsSolved(atomic) || kernel.TieOf(atomic) != nil || probe.Standard(atomic) == "qss.Integrator" {
			states = 1
		}
		for i, d := range b.kindOf(atomic).dials {
			switch {
			case i < states || d.fills && i == 0:
				ranks[0] = append(ranks[0], path+"."+d.name)
			case d.fills || d.name == "phase" && i == 0:
				ranks[1] = append(ranks[1], path+"."+d.name)
			case i == 0:
				ranks[2] = append(ranks[2], path+"."+d.name)
			}
		}
	}
	if names = slices.Concat(ranks[0], ranks[1]); len(names) == 0 {
		names = ranks[2]
	}
	return names[:min(len(names), most)]
}
