package fmu

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// A reading is a variable's elements, or why the unit would not give them.
type reading struct {
	values []fmi.Value
	err    error
}

// public returns a variable's value as results have it.
func public(v *fmi.Variable, values []fmi.Value) any {
	switch {
	case v.Dimensions == nil:
		return v.Type.Go(values[0])
	case v.Type.Real():
		return list[float64](v.Type, values)
	case v.Type.Whole():
		return list[int64](v.Type, values)
	case v.Type == fmi.Boolean:
		return list[bool](v.Type, values)
	}
	return list[string](v.Type, values)
}

func list[T any](t fmi.Type, values []fmi.Value) []T {
	all := make([]T, len(values))
	for i, v := range values {
		all[i] = t.Go(v).(T)
	}
	return all
}

// Reader implements kernel.Body.
func (r *runner) Reader(name string, now func() float64) (func() any, error) {
	if r.err != nil {
		return nil, r.err
	} else if name == "ended" {
		return func() any { return r.unit.ended }, nil
	}
	v, err := r.variable(name)
	return func() any {
		got := r.read(v, now())
		if got.err != nil {
			panic(r.named(fmt.Errorf("reading %s: %w", v.Name, got.err)))
		}
		return public(v, got.values)
	}, err
}

// behind reports whether a time lies within the step that is under way.
func (r *runner) behind(now core.Time) bool {
	return r.unit.started && !r.unit.ended && now-r.unit.reached > r.slack(now)
}

func (r *runner) read(v *fmi.Variable, now core.Time) (got reading) {
	defer runtime.KeepAlive(r)
	switch u := r.unit; {
	case r.final != nil:
		return r.final[v]
	case !u.started:
		return reading{values: r.first(v)}
	case r.behind(now) && r.archive.VariableStep && r.saves:
		if got.err = r.save(u.values.at); got.err == nil {
			_, got.err = r.advance(now, false)
		}
	default:
		got.err = r.goTo(u.values.at)
	}
	if got.values = make([]fmi.Value, r.size(v)); got.err == nil {
		got.err = r.instance.Get(v.Type, []uint32{v.Reference}, got.values)
	}
	return got
}

// Finish implements kernel.Body. Nothing need be taken back now, so a unit that cannot save its state makes a partial step too.
func (r *runner) Finish(end float64) (warnings []string, err error) {
	u, last := r.unit, &leg{reached: r.unit.reached}
	switch {
	case !u.started || r.released:
		return nil, nil
	case r.behind(end) && r.archive.VariableStep:
		last, err = r.advance(end, false)
	case r.behind(end):
		warnings = append(warnings, fmt.Sprintf("the unit takes only whole steps, so its results are those of time %v: end the run at a multiple of its step, %v", u.reached, r.step))
		fallthrough
	default:
		err = r.goTo(u.values.at)
	}
	if err != nil {
		return nil, r.named(err)
	}
	r.keepAll()
	err = r.instance.Terminate()
	last.log, u.ended = append(last.log, r.instance.Messages()...), u.ended || last.ended
	told, lines := u.tell(last)
	write(lines)
	if r.Release(); err != nil {
		return nil, r.named(err)
	}
	return append(warnings, told...), nil
}

// keepAll reads the outputs apart from the rest, which a unit is more likely to refuse.
func (r *runner) keepAll() {
	r.final = map[*fmi.Variable]reading{}
	var outputs, rest []terminal
	var count int
	for _, v := range r.archive.Variables {
		t := terminal{Variable: v, first: count, size: r.size(v)}
		if count += t.size; v.Causality == "output" {
			outputs = append(outputs, t)
		} else {
			rest = append(rest, t)
		}
	}
	values := make([]fmi.Value, count)
	for _, b := range slices.Concat(batches(outputs), batches(rest)) {
		err := r.get(b, values)
		for _, t := range b.terminals {
			r.final[t.Variable] = reading{t.of(values), err}
		}
	}
}

// AppendJSON shows a trace the inputs that are held, and the outputs at the last communication point.
func (l *link) AppendJSON(b jsonvalue.Text) jsonvalue.Text {
	b = append(b, '{')
	if r := l.runner; r != nil {
		for i, t := range slices.Concat(r.inputs, r.outputs) {
			values := r.unit.held
			if i >= len(r.inputs) {
				if values = r.unit.outputs; t.IsInput() {
					continue
				}
			}
			b = append(append(jsonvalue.AppendString(b, t.Plain), ':'), jsonvalue.Of(public(t.Variable, t.of(values)))...)
			b = append(b, ',')
		}
	}
	return jsonvalue.CloseWith(b, '}')
}
