package reach

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

func leaves(t *spec.Transition) bool { return t.To != nil && t.To != t.From }

// findStuck lists the machines that can stay in a phase for good, although it has a way out, while
// others go on. It returns the nearest state in which some of them wait for each other.
func (e *explorer) findStuck(ctx context.Context) (circular spot) {
	moves := map[*atomic]bool{}
	for _, a := range e.atomics {
		moves[a] = a.moved
	}
	listed := map[Unreached]bool{}
	e.whole.components(len(e.states), func(states []int32, final bool) {
		first := slices.Min(states)
		if !final || len(e.whole.from(first)) == 0 || e.resting[first] || len(e.atomics) < 2 {
			return
		}
		stuck := e.stuckIn(ctx, states)
		e.restore([]byte(e.states[first]))
		waiting := waitingForEachOther(stuck)
		var names []string
		for _, a := range stuck {
			p, waits := a.Phase(), slices.Contains(waiting, a)
			// The unreached phases tell of one that never moves at all, such as a watch for what cannot happen.
			if u := (Unreached{a.path, p.Name, p.At.Doc.Path, p.At.Line}); !listed[u] && (waits || moves[a]) {
				listed[u], e.report.Stuck = true, append(e.report.Stuck, u)
			}
			if waits {
				names = append(names, fmt.Sprintf("%s (in %s)", a.path, p.Name))
			}
		}
		if names != nil && (circular.message == "" || first < circular.state) {
			circular = spot{first, strings.Join(names, " and ") + " wait for each other for ever, while the rest goes on"}
		}
	})
	return circular
}

// stuckIn returns the machines that keep a phase with a way out, in states that a run cannot leave.
func (e *explorer) stuckIn(ctx context.Context, states []int32) (stuck []*atomic) {
	e.restore([]byte(e.states[states[0]]))
	for _, a := range e.atomics {
		if a.moved = false; a.block == nil && slices.ContainsFunc(a.Phase().All(), leaves) {
			stuck = append(stuck, a)
		}
	}
	for i := 0; i < len(states) && len(stuck) > 0; i++ {
		for range e.successors(states[i]) { //nolint:errcheck // the search has noted each fault
			if ctx.Err() != nil {
				return nil
			}
		}
		stuck = slices.DeleteFunc(stuck, func(a *atomic) bool { return a.moved })
	}
	return stuck
}

// waitingForEachOther returns those passive machines that both wait for one of them, and are waited for.
func waitingForEachOther(stuck []*atomic) []*atomic {
	waiting := slices.DeleteFunc(slices.Clone(stuck), func(a *atomic) bool { return a.left < core.Infinity })
	for before := -1; before != len(waiting); {
		before = len(waiting)
		among, waits, awaited := map[*atomic]bool{}, map[*atomic]bool{}, map[*atomic]bool{}
		for _, a := range waiting {
			among[a] = true
		}
		for _, a := range waiting {
			for _, r := range slices.Concat(a.routes...) {
				if r.to != a && among[r.to] && slices.ContainsFunc(r.to.Phase().External[r.to.inlets[r.inlet].port.Number], leaves) {
					waits[r.to], awaited[a] = true, true
				}
			}
		}
		waiting = slices.DeleteFunc(waiting, func(a *atomic) bool { return !waits[a] || !awaited[a] })
	}
	return waiting
}
