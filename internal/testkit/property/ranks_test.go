package property

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/wire"
	"github.com/dxex-sim/dxex/trace"
)

// onRanks runs the model on some ranks of this process, each with a build of its own, over a wire that
// delays messages. Sometimes it steps on rank 0, and sometimes it passes through checkpoints.
func (r *trial) onRanks(protocol dxex.Protocol) {
	size, nodes, relayed := []int{2, 2, 3, 3, 5, 11}[r.rand.IntN(6)], 1+r.rand.IntN(3), r.rand.IntN(3) == 0
	run := &relay{trial: r, label: fmt.Sprint(protocol, " on ", size, " ranks of ", nodes)}
	if r.rand.IntN(2) == 0 {
		run.lines = new(bytes.Buffer)
	}
	var log []string // which all ranks write, one at a time as rank 0 tells them
	var mu sync.Mutex
	newModel := func() *model {
		m := build(r.oracle)
		m.write = func(line string) {
			mu.Lock()
			defer mu.Unlock()
			log = append(log, line)
		}
		return m
	}
	options := dxex.Options{Protocol: protocol, Nodes: nodes, Seed: r.seed, Resolution: r.resolution, RiskFree: protocol == dxex.Optimistic && r.rand.IntN(4) == 0}
	var got outcome
	var failure error
	wire.Job(size, r.seed, func(world *dxex.Ranks) {
		options := options
		if options.Ranks = world; world.Rank() > 0 {
			for err := error(nil); err == nil; { // until rank 0 has failed or left
				_, err = dxex.Run(r.t.Context(), newModel().top, options)
			}
			return
		}
		if options.Saveable = relayed; r.rand.IntN(4) > 0 {
			options.Place = func(string) int { return r.rand.IntN(size * nodes) }
		}
		if run.lines != nil {
			options.Trace = trace.NewWriter(run.lines, trace.JSONLines)
		}
		run.start = func(file *bytes.Buffer) { run.open(newModel(), options, file) }
		run.plain = !relayed
		got, failure = run.complete()
	})
	assert.Empty(r.t, run.m.log)
	run.m.log = log
	r.check(run.label, run.m, got, failure, run.lines)
	r.seen.count("runs on ranks", 1)
}
