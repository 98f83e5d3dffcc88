package reach

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	simgraph "github.com/dxex-sim/dxex/internal/sim/graph"
)

// premises lists what the report takes for granted, of all that can make a difference to this model.
func (e *explorer) premises(ctx context.Context) []string {
	all := []string{}
	add := func(holds bool, format string, args ...any) {
		if holds {
			all = append(all, fmt.Sprintf(format, args...))
		}
	}
	if e.report.Proved {
		order := e.restsOnOrder(ctx)
		add(order != "", "%s", order)
		add(e.fleeting != "", "conditions are tested only between steps: %s", e.fleeting)
		if limit := simgraph.UsualMaxSteps(len(e.atomics)); e.report.ZeroTimeLoops == 0 && len(e.instant.targets) >= int(limit) {
			steps := e.instant.longest(len(e.states)) + 1
			add(uint32(steps) > limit, "runs have --max-steps=%d or more, since about that many steps can come at one time", steps)
		}
	}
	var inputs, values []string
	for _, p := range e.file.Top.In {
		inputs = append(inputs, p.Name)
	}
	add(inputs != nil, "no message comes in on %s: couple a machine that sends them", strings.Join(inputs, " or "))
	add(e.clock.resolution > 0 && !e.clock.given, "runs have --resolution=%v, since some of the times have no exact float", e.clock.resolution)
	add(e.clock.given, "times are rounded to %s resolution of %v", map[bool]string{true: "a", false: "the file's"}[e.Resolution > 0], e.clock.resolution)
	add(e.classic, "the formalism is Classic DEVS")
	params := map[string]any{}
	for _, p := range e.file.Top.Params {
		params[p.Name] = p.Default
	}
	maps.Copy(params, e.Params)
	for _, name := range slices.Sorted(maps.Keys(params)) {
		values = append(values, fmt.Sprintf("%s=%s", name, jsonvalue.Of(params[name])))
	}
	add(values != nil, "the parameters are %s", strings.Join(values, ", "))
	return all
}

// A glimpse is a machine's state between two transitions of one step.
type glimpse struct {
	of    *atomic
	state []byte
}

// fire is told of a transition that is about to be made.
func (s *system) fire(t *spec.Transition) {
	a := s.running
	if s.glimpsing && s.fired == a {
		s.glimpses = append(s.glimpses, glimpse{a, a.save(nil)})
	}
	if s.fired, a.fired[t.Number] = a, true; t.To != nil {
		a.entered[t.To.Number], a.moved = true, a.moved || t.To != t.From
	}
}

// glance tests the conditions on what the last step has passed through, with the other machines as it left them.
func (e *explorer) glance() {
	for _, g := range e.glimpses {
		after := g.of.save(nil)
		g.of.restore(&decoder{g.state})
		if failure := e.failure(); failure != "" && e.glimpsing {
			e.fleeting, e.glimpsing = fmt.Sprintf("within one, %s makes several transitions, and between them %s", g.of.path, failure), false
		}
		g.of.restore(&decoder{after})
	}
}
