package property

import (
	"bytes"
	"fmt"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/trace"
)

// A relay is a run that passes from build to build through checkpoints.
type relay struct {
	*trial
	m     *model
	s     *dxex.Simulation
	lines *bytes.Buffer
	label string
	start func(file *bytes.Buffer) // makes a new simulation, which goes on from a file unless that is nil
	plain bool                     // it is never saved
}

// checkpointed stops at random cuts, and between the steps of one time. Each time it saves,
// and mostly goes on in a new build of the model, under another protocol.
func (r *trial) checkpointed() {
	run := &relay{trial: r, label: "checkpointed under"}
	if r.rand.IntN(2) == 0 {
		run.lines = new(bytes.Buffer)
	}
	run.start = run.build
	got, err := run.complete()
	r.check(run.label, run.m, got, err, run.lines)
}

func (r *relay) complete() (got outcome, err error) {
	r.start(nil)
	err = r.drive(r.m, func(_ any, in input) {
		port := r.m.parts[r.oracle.top].in[in.port]
		require.NoError(r.t, []func(*dxex.Simulation, any, input) error{inject[int64], inject[text], inject[*parcel]}[in.port](r.s, port, in))
	}, r.until)
	if err == nil {
		r.handOver()
		got = r.outcomeOf(r.s, false)
	}
	return got, err
}

func (r *relay) until(until float64) (stopped bool, err error) {
	for legs := r.rand.IntN(4); ; legs-- {
		for steps := r.rand.IntN(2) * r.rand.IntN(9); steps > 0 && r.stopEvery == 0 && r.s.Next() <= until && r.steppable(r.s); steps-- {
			if _, err := r.s.Step(); err != nil {
				return false, err
			}
		}
		r.handOver()
		to := until
		if legs > 0 {
			to = r.s.Now() + (until-r.s.Now())*float64(r.rand.IntN(8))/8
		}
		if reason, err := r.s.RunUntil(r.t.Context(), to); err != nil || reason == dxex.ConditionMet || legs == 0 {
			return reason == dxex.ConditionMet, err
		}
	}
}

func (r *relay) handOver() {
	if r.plain {
		return
	}
	var file bytes.Buffer
	require.NoError(r.t, r.s.Save(&file), "-first=%d", r.seed)
	if r.rand.IntN(4) == 0 {
		return // saving must leave the run as it was
	}
	r.seen.count("checkpoints", 1)
	if r.s.Next() == r.s.Now() {
		r.seen.count("checkpoints within a time", 1)
	}
	r.seen.count("checkpoints after changes", int64(min(r.m.edits, 1)))
	r.start(&file)
}

func (r *relay) build(file *bytes.Buffer) {
	options := dxex.Options{Saveable: true, Nodes: r.nodes(), Seed: r.seed, Resolution: r.resolution}
	protocols := dxex.Protocols()
	if r.classic {
		options.Formalism, options.Nodes, protocols = dxex.Classic, 1, []dxex.Protocol{dxex.Sequential, dxex.Hierarchical, dxex.Auto}
	} else if r.dynamic {
		protocols = []dxex.Protocol{dxex.Dynamic, dxex.Synchronous, dxex.Conservative, dxex.Optimistic, dxex.Auto}
	}
	options.Protocol = protocols[r.rand.IntN(len(protocols))]
	options.Place = func(string) int { return r.rand.IntN(options.Nodes) }
	if r.lines != nil {
		options.Trace = trace.NewWriter(r.lines, trace.JSONLines)
	}
	r.open(build(r.oracle), options, file)
}

func (r *relay) open(m *model, options dxex.Options, file *bytes.Buffer) {
	options.Output = func(o dxex.Output) error { return m.output(o.Time, o.Port, o.Message) }
	var err error
	if file == nil {
		r.s, err = dxex.New(m.top, options)
	} else {
		r.s, err = dxex.Restore(m.top, options, file)
		m.log, m.outputs = append(r.m.log, m.log...), append(r.m.outputs, m.outputs...)
	}
	r.m, r.label = m, fmt.Sprint(r.label, " ", options.Protocol)
	require.NoError(r.t, err, "%s; -first=%d", r.label, r.seed)
}
