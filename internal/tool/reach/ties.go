package reach

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// ties are the places where a rule puts simultaneous events in order. A real system may keep no such rule.
type ties struct {
	// free makes each a choice.
	free bool
	// first is the first that was met, and swapped the last that a step took against the rule.
	first, swapped string
}

// tie returns which of n simultaneous events goes first. The rule's is 0.
func (s *system) tie(n int, say func(pick int) string) (pick int) {
	if n < 2 {
		return 0
	} else if s.ties.first == "" {
		s.ties.first = say(1)
	}
	if s.ties.free {
		pick = int(s.choices.choose(nil, uint64(n)))
	}
	if pick > 0 {
		s.ties.swapped = say(pick)
	}
	return pick
}

// order settles that in which a machine takes the messages of one step.
func (s *system) order(bags []message) {
	if !s.ties.free && s.ties.first != "" {
		return
	}
	for ; len(bags) > 1; bags = bags[1:] {
		var distinct []int
		for i, m := range bags {
			if !slices.ContainsFunc(distinct, func(j int) bool { return bags[j] == m }) {
				distinct = append(distinct, i)
			}
		}
		i := distinct[s.tie(len(distinct), func(pick int) string {
			return fmt.Sprintf("%s takes %v before %v", bags[0].to.path, bags[distinct[pick]], bags[0])
		})]
		chosen := bags[i]
		copy(bags[1:i+1], bags[:i])
		bags[0] = chosen
	}
}

func (m message) String() string {
	return fmt.Sprintf("%s=%s", m.to.Type().In[m.input].Name, jsonvalue.Of(m.value))
}

// restsOnOrder explores a proved model again, with simultaneous events in every order.
// It returns "" if the proof holds for all.
func (e *explorer) restsOnOrder(ctx context.Context) string {
	if e.ties.first == "" {
		return ""
	}
	const rule = "simultaneous events keep the order that dxex gives them: "
	// The orders of a bag are many, so this gets only a few times the effort of the proof.
	o := e.Options
	o.MaxStates = min(o.MaxStates, 4*len(e.states)+50_000)
	free, err := newExplorer(e.file, o, e.clock)
	if err == nil {
		free.ties.free, free.mostSteps = true, 4*e.steps+200_000
		err = free.search(ctx)
	}
	if free != nil {
		if e.report.Deadlocks > 0 {
			free.halted = spot{}
		}
		if at := cmp.Or(free.violated, free.faulted, free.halted); at.message != "" {
			path, swapped := free.pathTo(at.state), free.ties.first
			if at == free.faulted {
				path = append(path, none)
			}
			free.follow(path, func() { swapped = cmp.Or(free.ties.swapped, swapped) })
			return rule + "if " + swapped + ", then " + at.message
		}
	}
	if err != nil {
		return rule + "there are too many others to try, such as that " + e.ties.first
	}
	return ""
}
