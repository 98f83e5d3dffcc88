package property

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/launch"
	"github.com/dxex-sim/dxex/mpi"
	"github.com/dxex-sim/dxex/trace"
)

var (
	mpiModels = flag.Int("mpi-models", filetest.Cases(20, 4), "how many models to generate for each launch of ranks")
	rankLog   = flag.String("rank-log", "", "be a rank that a launcher has started, whose deferred actions write to this file")
)

// This test launches itself. Each size of job has models of its own.
func TestRanksOnMPIGiveTheOneBehaviour(t *testing.T) {
	if *rankLog != "" {
		beRank(t)
		return
	}
	launch.Each(t, func(t *testing.T, l launch.Launcher) {
		for i, size := range []int{2, 3} {
			out, err := l.Command(t, size, os.Args[0], "-test.run=^TestRanksOnMPI", "-rank-log="+filetest.Write(t, "log", ""),
				fmt.Sprint("-first=", *first+uint64(i**mpiModels)), fmt.Sprint("-mpi-models=", *mpiModels)).CombinedOutput()
			require.NoError(t, err, "%s", out)
			assert.Contains(t, string(out), fmt.Sprintf("%d models agree on %d ranks", *mpiModels, size))
		}
	})
}

func beRank(t *testing.T) {
	world, err := mpi.Join()
	require.NoError(t, err)
	defer world.Leave(nil)
	log, err := os.OpenFile(*rankLog, os.O_WRONLY|os.O_APPEND, 0)
	require.NoError(t, err)
	defer log.Close()
	seen := coverage{counts: map[string]int64{}}
	for seed, left := *first, *mpiModels; left > 0; seed++ {
		if r := newTrial(t, seed, &seen); !r.dynamic && !r.classic {
			r.onMPI(world, log)
			left--
		}
	}
	if world.Rank() == 0 {
		fmt.Printf("%d models agree on %d ranks\n", *mpiModels, world.Size())
	}
}

// onMPI is one rank's part in a run. Rank 0 compares it with the oracle, and with the sequential trace.
func (r *trial) onMPI(world *dxex.Ranks, log *os.File) {
	m := build(r.oracle)
	m.write = func(line string) { fmt.Fprintln(log, line) }
	options := dxex.Options{Ranks: world, Nodes: 1 + r.rand.IntN(2), Seed: r.seed, Resolution: r.resolution}
	if world.Rank() > 0 {
		if _, err := dxex.Run(r.t.Context(), m.top, options); r.want.fault == "" {
			assert.NoError(r.t, err, "-first=%d", r.seed)
		}
		return
	}
	r.public(dxex.Options{Protocol: dxex.Sequential}, true)
	require.NoError(r.t, log.Truncate(0))

	options.Protocol = []dxex.Protocol{dxex.Conservative, dxex.Optimistic, dxex.Optimistic, dxex.Auto}[r.rand.IntN(4)]
	options.Place = func(string) int { return r.rand.IntN(world.Size() * options.Nodes) }
	run := &relay{trial: r, label: fmt.Sprint("on ", world.Size(), " ranks of MPI under"), lines: new(bytes.Buffer), plain: true}
	options.Trace = trace.NewWriter(run.lines, trace.JSONLines)
	run.start = func(*bytes.Buffer) { run.open(m, options, nil) }
	got, err := run.complete()
	for line := range strings.Lines(filetest.Read(r.t, log.Name())) {
		m.log = append(m.log, strings.TrimSuffix(line, "\n"))
	}
	r.check(run.label, m, got, err, run.lines)
}
