package reach

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// judge decides the promises, once all states are known. It returns a witness for each that is broken.
func (e *explorer) judge() (verdicts []Liveness, broken []witness) {
	for _, p := range e.promises {
		t := &trial{explorer: e, promise: p}
		verdict, w := t.decide()
		if p.trigger != nil && !slices.Contains(p.triggered, true) {
			e.report.Warnings = append(e.report.Warnings, fmt.Sprintf("property %s: %s never holds, so nothing need follow", p.text, p.trigger.Text))
		}
		if verdict.WorstCase = new(verdict.worst); verdict.worst == core.Infinity {
			verdict.WorstCase = nil
		}
		if e.faulted.message != "" { // a run that fails keeps no promise, and is a finding of its own
			verdict.WorstCase = nil
			if verdict.Verdict != Fails {
				verdict.Verdict, w = Unknown, nil
			}
		}
		if verdicts = append(verdicts, verdict); w != nil {
			broken = append(broken, *w)
		}
	}
	return verdicts, broken
}

// A trial is of one promise. A state is open if the goal does not hold in it.
type trial struct {
	*explorer
	*promise
	open     graph   // the edges between open states
	triggers []int32 // the open states in which the trigger holds, the nearest first
	// By open state: the longest time until the goal, and whether it is on a loop of open states.
	worst  []core.Time
	looped []bool
}

func (t *trial) decide() (Liveness, *witness) {
	t.measure()
	l := Liveness{Property: t.text, Verdict: Fails}
	for _, s := range t.triggers {
		l.worst = max(l.worst, t.worst[s])
	}
	if way := t.search(&t.open, t.triggers, func(s int32) bool { return t.waits[s] == core.Infinity }); way != nil {
		return l, t.ending(way)
	}
	trapped := t.odds.trapped(&t.open, t.kept)
	if way := t.search(&t.open, t.triggers, func(s int32) bool { return trapped[s] }); way != nil {
		within := t.whole.only(len(t.states), func(from, to int32) bool { return trapped[from] && trapped[to] })
		looped := within.looped(len(t.states))
		l.worst = core.Infinity
		way = append(way, t.search(&within, way[len(way)-1:], func(s int32) bool { return looped[s] })[1:]...)
		return l, t.lasso(way, &within, "")
	}
	way := t.search(&t.open, t.triggers, func(s int32) bool { return t.looped[s] && t.waits[s] > 0 })
	if way != nil && t.within < core.Infinity {
		return l, t.lasso(way, &t.open, fmt.Sprintf("; chance gets it out in the end, but not always within %v", t.within))
	} else if l.worst > t.within {
		return l, t.late(l.worst)
	}
	if way == nil {
		way = t.search(&t.open, t.triggers, func(s int32) bool { return t.looped[s] })
	}
	if way == nil {
		l.Verdict = Holds
	} else if l.Verdict = HoldsIfFair; !t.Fair {
		return l, t.lasso(way, &t.open, "; that takes endless bad luck, so the property holds if chance is fair")
	}
	return l, nil
}

// measure finds the worst times. A loop that takes none adds nothing to them.
func (t *trial) measure() {
	n := len(t.states)
	t.open = t.whole.only(n, func(from, to int32) bool { return !t.kept[from] && !t.kept[to] })
	t.worst, t.looped = make([]core.Time, n), make([]bool, n)
	t.open.components(n, func(states []int32, _ bool) {
		if t.kept[states[0]] {
			return
		}
		looped, worst := t.open.cyclic(states), 0.0
		for _, s := range states {
			if worst = max(worst, t.waits[s]); looped && t.waits[s] > 0 {
				worst = core.Infinity
			}
			for _, to := range t.open.from(s) {
				worst = max(worst, t.clock.round(t.waits[s]+t.worst[to]))
			}
		}
		for _, s := range states {
			t.worst[s], t.looped[s] = worst, looped
		}
	})
	for s := range int32(n) {
		if t.triggered[s] && !t.kept[s] {
			t.triggers = append(t.triggers, s)
		}
	}
}

// search returns a shortest way to a wanted state, from the first of some that has one, or nil.
func (t *trial) search(g *graph, starts []int32, wanted func(int32) bool) (way []int32) {
	before := make([]int32, len(t.states)) // plus 1, or for a start its own
	for _, start := range starts {
		if before[start] != 0 {
			continue
		}
		before[start] = start + 1
		for queue := []int32{start}; len(queue) > 0; queue = queue[1:] {
			if s := queue[0]; wanted(s) {
				for ; s != start; s = before[s] - 1 {
					way = append(way, s)
				}
				way = append(way, start)
				slices.Reverse(way)
				return way
			}
			for _, to := range g.from(queue[0]) {
				if before[to] == 0 {
					before[to], queue = queue[0]+1, append(queue, to)
				}
			}
		}
	}
	return nil
}

func (t *trial) duration(path []int32) (sum core.Time) {
	for _, s := range path[:len(path)-1] {
		sum = t.clock.round(sum + t.waits[s])
	}
	return sum
}

// witness leads to a way from a trigger, and starts its message.
func (t *trial) witness(kind string, way []int32) *witness {
	path := t.pathTo(way[0])
	w := &witness{kind: kind, promise: t.text, path: slices.Concat(path, way[1:])}
	if t.trigger != nil {
		w.message = fmt.Sprintf("%s holds at time %v, and ", t.trigger.Text, t.duration(path))
	}
	return w
}

func (t *trial) ending(way []int32) *witness {
	w := t.witness(Never, way)
	w.message, w.ends = w.message+t.goal.Text+" is never reached: nothing more can happen", true
	return w
}

// lasso takes a way to a state that is on a loop.
func (t *trial) lasso(way []int32, g *graph, remark string) *witness {
	w, round := t.witness(Never, way), g.cycle(way[len(way)-1])
	path, steps, made := slices.Concat(w.path, round), 0, 0
	t.follow(path, func() {
		if made++; made > len(w.path) && !t.quiet {
			steps++
		}
	})
	if w.message += t.goal.Text + " is never reached: "; steps == 0 {
		w.message, w.ends = w.message+"nothing more happens unless an input comes", true
		return w
	}
	w.message += repeating(steps, t.duration(path[len(w.path)-1:])) + remark
	w.path, w.loop = path, len(round)
	return w
}

func repeating(steps int, time core.Time) string {
	which := fmt.Sprintf("the last %d of these steps", steps)
	if steps == 1 {
		which = "the last of these steps"
	}
	if time == 0 {
		return which + " can repeat for ever, with no time passing"
	}
	return fmt.Sprintf("%s can repeat for ever, taking %v each time", which, time)
}

// late returns a run that takes the worst time, which is finite.
func (t *trial) late(worst core.Time) *witness {
	slowest := t.whole.only(len(t.states), func(from, to int32) bool {
		return !t.kept[from] && t.worst[from] == t.clock.round(t.waits[from]+t.worst[to])
	})
	starts := slices.DeleteFunc(slices.Clone(t.triggers), func(s int32) bool { return t.worst[s] != worst })
	// Only a run that fails can take that long and come to no goal.
	way := t.search(&slowest, starts, func(s int32) bool { return t.kept[s] })
	if way == nil {
		return nil
	}
	w := t.witness(Late, way)
	w.message += fmt.Sprintf("%s is reached only at time %v: that takes %v, and the deadline is %v", t.goal.Text, t.duration(w.path), worst, t.within)
	return w
}
