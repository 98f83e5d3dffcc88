package reach

import "slices"

// odds has, for each state, the tree of the choices in its step. Chance takes each of its branches
// in the end. An order or an input has no odds, and may always fall the worst way.
type odds struct {
	graph     // each tree in prefix form, with states as its leaves
	depth int // of the last leaf
}

// The marks in a tree, beside none for a fault.
const (
	byChance = none - 1 - iota
	byWill
	closing
)

func (o *odds) addLeaf(c *choices, to int32) {
	o.closeTo(c.kept)
	for _, made := range c.made[c.kept:] {
		if made.by != nil {
			o.targets = append(o.targets, byChance)
		} else {
			o.targets = append(o.targets, byWill)
		}
	}
	o.targets, o.depth = append(o.targets, to), len(c.made)
}

func (o *odds) closeTo(depth int) {
	for ; o.depth > depth; o.depth-- {
		o.targets = append(o.targets, closing)
	}
}

func (o *odds) endTree() {
	o.closeTo(0)
	o.endNode()
}

// stays reports whether a step can be made to end in a set whatever the luck, and returns what follows its tree.
func stays(tree []int32, in []bool) (bool, []int32) {
	mark, rest := tree[0], tree[1:]
	if mark >= none {
		return mark != none && in[mark], rest
	}
	all, some := true, false
	for rest[0] != closing {
		var branch bool
		branch, rest = stays(rest, in)
		all, some = all && branch, some || branch
	}
	return all || some && mark == byWill, rest[1:]
}

// trapped marks the states from which a run can be kept from a goal for certain. The goal is reached
// with probability 1 from just those states that lead to none of them. Open has the edges that avoid it.
func (o *odds) trapped(open *graph, goal []bool) []bool {
	in, queued := make([]bool, len(goal)), make([]bool, len(goal))
	var queue []int32
	for s := range goal {
		if !goal[s] {
			in[s], queued[s], queue = true, true, append(queue, int32(s))
		}
	}
	slices.Reverse(queue) // the later states are mostly nearer to the goal
	for back := open.reversed(len(goal)); len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		if queued[s] = false; len(o.from(s)) == 0 { // a deadlock
			continue
		} else if in[s], _ = stays(o.from(s), in); in[s] {
			continue
		}
		for _, before := range back.from(s) {
			if in[before] && !queued[before] {
				queued[before], queue = true, append(queue, before)
			}
		}
	}
	return in
}
