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
	// telling has each step word its swaps.
	telling bool
	// first is the first that was met, and swapped has those that the last step took against the rule.
	first   string
	swapped []string
	// picks has what a replay will be asked in that step.
	picks    []pick
	searches int // for a rival
	// early is the first atomic that has taken a delayed message or an input, which might have come after another event.
	early string
}

type pick struct {
	path string
	of   int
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
	if pick > 0 && s.ties.telling {
		s.ties.swapped = append(s.ties.swapped, say(pick))
	}
	return pick
}

// note keeps an answer for a replay.
func (s *system) note(path string, answer int) int {
	if s.ties.free {
		s.ties.picks = append(s.ties.picks, pick{path, answer})
	}
	return answer
}

// ruled reports whether no more is to be learnt of ties.
func (s *system) ruled() bool { return !s.ties.free && s.ties.first != "" }

func (s *system) next(a *actor, bag []message) int {
	if s.ruled() {
		return 0
	}
	var distinct []int
	var seen []string
	for i, m := range bag {
		if key := string(s.appendMessage(nil, m)); !slices.Contains(seen, key) && (i == 0 || !s.onlyCounts(a)) {
			distinct, seen = append(distinct, i), append(seen, key)
		}
	}
	return s.note(a.path, distinct[s.tie(len(distinct), func(pick int) string {
		return fmt.Sprintf("%s takes %v before %v", a.path, bag[distinct[pick]], bag[0])
	})])
}

func (s *system) swaps(a *actor, how string) bool {
	if s.onlyCounts(a) {
		return s.note(a.path, 0) == 1
	}
	return s.note(a.path, s.tie(2, func(int) string { return a.path + " " + how })) == 1
}

// onlyCounts reports whether an atomic ends in the same state whatever the order of its messages.
func (s *system) onlyCounts(a *actor) bool {
	return a.block != nil && slices.Contains([]string{"Counter", "Sink", "Statistics"}, a.declared.Type.Name) &&
		(a.outlets != nil || s.reads.reader(a.declared, "number") == "")
}

func (m message) String() string {
	return fmt.Sprintf("%s=%s", m.to.inlets[m.inlet].name, jsonvalue.Of(m.value))
}

// restsOnOrder explores a proved model again, with simultaneous events in every order.
// It returns "" if the proof holds for all.
func (e *explorer) restsOnOrder(ctx context.Context) string {
	if e.ties.first == "" || e.AnyOrder {
		return ""
	}
	const rule = "simultaneous events keep the order that dxex gives them: "
	// The orders of a bag are many, so this gets only a few times the effort of the proof, and about a second at most.
	o := e.Options
	o.AnyOrder, o.MaxStates, o.mostSteps = true, min(o.MaxStates, 4*len(e.states)+50_000, 300_000), cmp.Or(o.mostSteps, min(4*e.steps+200_000, 1_000_000))
	free, err := newExplorer(e.file, o, e.clock)
	if err != nil {
		return rule + err.Error()
	}
	var verdicts []Liveness
	var broken []witness
	if err = free.search(ctx); err == nil {
		verdicts, broken = free.judge()
	}
	e.ties.early = cmp.Or(e.ties.early, free.ties.early)
	// What fails in the kernel's order too is no news.
	broken = slices.DeleteFunc(broken, func(w witness) bool {
		return slices.ContainsFunc(e.broken, func(own witness) bool { return own.promise == w.promise })
	})
	if e.report.Deadlocks > 0 {
		free.halted = spot{}
	}
	found := slices.Concat(free.witnessOf(Violation, free.violated), free.witnessOf(Fault, free.faulted), broken, free.witnessOf(Deadlock, free.halted))
	if len(found) > 0 {
		swapped := free.ties.first
		free.follow(found[0].path, func() {
			if n := len(free.ties.swapped); n > 0 {
				swapped = free.ties.swapped[n-1]
			}
		})
		return rule + "if " + swapped + ", then " + found[0].message
	} else if err != nil {
		return rule + "there are too many others to try, such as that " + e.ties.first
	}
	for i, other := range verdicts {
		if own := e.report.Liveness[i]; own.Verdict != Fails && (other.Verdict != own.Verdict || other.worst != own.worst) {
			return rule + "in others, " + other.Property + " " + other.Outcome()
		}
	}
	return ""
}
