package reach

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/build"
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
	if e.report.Safe {
		order := e.restsOnOrder(ctx)
		add(order != "", "%s", order)
		add(order == "" && e.ties.early != "", "delayed messages and inputs come in the first step of their time: %s gets one that could also come after other events of that time", e.ties.early)
		add(e.fleeting != "", "conditions are tested only between steps: %s", e.fleeting)
		if limit := simgraph.UsualMaxSteps(len(e.atomics)); e.report.ZeroTimeLoops == 0 && len(e.instant.targets) >= int(limit) {
			steps := e.instant.longest(len(e.states)) + 1
			add(uint32(steps) > limit, "runs have --max-steps=%d or more, since about that many steps can come at one time", steps)
		}
	}
	var inputs, values []string
	for _, p := range build.Declared(e.Coupled).Ports {
		if i := slices.IndexFunc(e.outside.ports, func(o entry) bool { return o.Port == p }); i >= 0 {
			add(true, "%s gets %s or nothing at each multiple of %v, and nothing in between", p.Name(), strings.Join(e.outside.ports[i].texts, ", "), e.clock.round(e.outside.every))
		} else if p.Input {
			inputs = append(inputs, p.Name())
		}
	}
	add(inputs != nil, "no message comes in on %s: list some with --input", strings.Join(inputs, " or "))
	add(e.Fair && slices.ContainsFunc(e.report.Liveness, func(l Liveness) bool { return l.Verdict == HoldsIfFair }),
		"chance is fair: a draw that is made again and again has each of its outcomes in the end")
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
	a := s.actor
	if s.glimpsing && s.fired == a {
		s.glimpses = append(s.glimpses, glimpse{a, s.appendAtomic(nil, a)})
	}
	if s.fired, a.fired[t.Number] = a, true; t.To != nil {
		a.entered[t.To.Number], a.moved = true, a.moved || t.To != t.From
	}
}

// glance tests the conditions on what the last step has passed through, with the other machines as it left them.
func (e *explorer) glance() {
	for _, g := range e.glimpses {
		after, unseen := e.appendAtomic(nil, g.of), slices.DeleteFunc(slices.Clone(e.promises), func(p *promise) bool {
			triggered, kept, _ := p.test(false)
			return triggered || kept
		})
		e.restoreAtomic(g.of, &decoder{g.state})
		failure := e.failure()
		for _, p := range unseen {
			if triggered, kept, _ := p.test(false); triggered && !kept {
				failure = cmp.Or(failure, p.trigger.Text+" is true")
			}
		}
		if failure != "" && e.glimpsing {
			e.fleeting, e.glimpsing = fmt.Sprintf("within one, %s makes several transitions, and between them %s", g.of.path, failure), false
		}
		e.restoreAtomic(g.of, &decoder{after})
	}
}
