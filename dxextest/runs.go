package dxextest

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
)

// checkRuns compares the traces of two plain runs. That finds what is repeatable
// within a moment but not between runs, such as a global that one atomic sets and
// another reads.
func checkRuns(build func() *core.Coupled, until core.Time) error {
	run := func(tracer trace.Func) error {
		s, err := dxex.New(build(), dxex.Options{Seed: 1, Trace: tracer, Output: func(dxex.Output) error { return nil }})
		if err == nil {
			_, err = s.RunUntil(context.Background(), until)
		}
		return err
	}
	var first []*trace.Event
	if err := run(func(e *trace.Event) error {
		first = append(first, e)
		return nil
	}); err != nil {
		return err
	}
	const detail = "two runs differ from here on; " + usualCauses
	err := run(func(e *trace.Event) error {
		if len(first) == 0 {
			return &Mistake{Deterministic, e.Model, timing, e.Time, detail}
		}
		was := first[0]
		if first = first[1:]; !reflect.DeepEqual(was, e) {
			return &Mistake{Deterministic, was.Model, difference(was, e), was.Time, detail}
		}
		return nil
	})
	if mistake, ok := errors.AsType[*Mistake](err); ok {
		return mistake
	} else if err == nil && len(first) > 0 {
		return &Mistake{Deterministic, first[0].Model, timing, first[0].Time, detail}
	}
	return err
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
