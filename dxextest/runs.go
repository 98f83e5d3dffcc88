package dxextest

import (
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/trace"
)

// checkRuns compares the traces of two plain runs. That finds what is repeatable
// within a moment but not between runs, such as a global that one atomic sets and
// another reads. If memory is handed over, a third has the receivers go first.
func checkRuns(build func() *core.Coupled, until core.Time, handsOver bool) error {
	run := func(settings graph.Settings, tracer trace.Func) error {
		settings.Traced = true
		return simulate(build(), until, settings, tracer, func(*graph.Graph) {})
	}
	var first []*trace.Event
	if err := run(graph.Settings{}, func(e *trace.Event) error {
		first = append(first, e)
		return nil
	}); err != nil {
		return err
	}
	compare := func(settings graph.Settings, rule Rule, detail string) error {
		rest := first
		err := run(settings, func(e *trace.Event) error {
			if len(rest) == 0 {
				return &Mistake{rule, e.Model, timing, e.Time, detail}
			}
			was := rest[0]
			if rest = rest[1:]; !reflect.DeepEqual(was, e) {
				return &Mistake{rule, was.Model, difference(was, e), was.Time, detail}
			}
			return nil
		})
		if mistake, ok := errors.AsType[*Mistake](err); ok {
			return mistake
		} else if err == nil && len(rest) > 0 {
			return &Mistake{rule, rest[0].Model, timing, rest[0].Time, detail}
		}
		return err
	}
	if err := compare(graph.Settings{}, Deterministic, "two runs differ from here on; "+usualCauses); err != nil || !handsOver {
		return err
	}
	return compare(graph.Settings{Stepwise: true, FedFirst: true}, Immutable,
		"the transition after an Output reads what the receiver changes, and either may come first; keep a copy of what it needs")
}

const timing = "(its time advance)"

// difference names the first port or field in which two events differ.
func difference(a, b *trace.Event) string {
	if a.Model != b.Model || a.Time != b.Time {
		return timing
	}
	x, y := fields(a), fields(b)
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(x)), slices.Sorted(maps.Keys(y))) {
		if !slices.Equal(x[name], y[name]) {
			return name
		}
	}
	return timing
}

func fields(e *trace.Event) map[string]json.RawMessage {
	all := map[string]json.RawMessage{}
	if json.Unmarshal(e.State, &all) != nil || all == nil { // it marshals itself, and not as an object
		all = map[string]json.RawMessage{"(its state)": e.State}
	}
	for _, bag := range slices.Concat(e.In, e.Out) {
		all[bag.Port] = bag.Messages
	}
	return all
}
