package examples

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/modelfile"
	"github.com/dxex-sim/dxex/trace"
)

var store = flag.String("store", "", "store a checkpoint of each model in testdata, under this name")

func builder(t *testing.T, path string) func() *core.Coupled {
	return func() *core.Coupled {
		file, err := modelfile.Load(path)
		require.NoError(t, err)
		model, err := file.Build(nil)
		require.NoError(t, err)
		return model
	}
}

// outcome takes a simulation to a time, and returns all that must not depend on checkpoints.
func outcome(t *testing.T, s *dxex.Simulation, until core.Time) string {
	_, err := s.RunUntil(t.Context(), until)
	require.NoError(t, err)
	r, err := s.Result()
	require.NoError(t, err)
	return fmt.Sprint(r.Results, r.Warnings, r.EndTime, r.Stats.Transitions(), r.Stats.Messages)
}

func TestEveryModelFileGoesOnFromCheckpoints(t *testing.T) {
	for path, until := range map[string]core.Time{
		"models/ball.yaml": 20, "models/bank.yaml": 200, "models/buffer.yaml": 200, "models/mm1.yaml": 3000, "models/mutex.yaml": 50, "models/ring.yaml": 0.01,
		"models/stiff.yaml": 100, "models/thermostat.yaml": 48, "models/traffic.yaml": 500, "testdata/blocks.yaml": 40,
		"../modelfile/testdata/chance.yaml": 50, "../modelfile/testdata/features.yaml": 50, "../modelfile/testdata/records.yaml": 40,
		"../modelfile/testdata/equations.yaml": 8, "equations/van-der-pol.yaml": 1000, "equations/friction.yaml": 20,
		"jobs/network.yaml": 1100, "jobs/shifts.yaml": 1600, "jobs/line.yaml": 1100, "jobs/fork-join.yaml": 1100,
		"testdata/points.yaml": 40,
	} {
		t.Run(path, func(t *testing.T) {
			var whole, pieces bytes.Buffer
			build := builder(t, path)
			s, err := dxex.New(build(), dxex.Options{Seed: 1, Trace: trace.NewWriter(&whole, trace.JSONLines)})
			require.NoError(t, err)
			want := outcome(t, s, until)

			options := dxex.Options{Seed: 1, Nodes: 2, Saveable: true, Trace: trace.NewWriter(&pieces, trace.JSONLines)}
			s, err = dxex.New(build(), options)
			require.NoError(t, err)
			for i, protocol := range dxex.Protocols() {
				outcome(t, s, until*float64(i)/7)
				var file bytes.Buffer
				require.NoError(t, s.Save(&file))
				options.Protocol = protocol
				s, err = dxex.Restore(build(), options, &file)
				require.NoError(t, err)
			}
			assert.Equal(t, want, outcome(t, s, until))
			assert.True(t, bytes.Equal(whole.Bytes(), pieces.Bytes()), "the traces differ")
		})
	}
}

func TestEveryBlockIsInAStoredCheckpoint(t *testing.T) {
	var models string
	for _, path := range glob(t, "testdata/*.yaml") {
		models += read(t, path)
	}
	for _, block := range library.Standard() {
		assert.True(t, regexp.MustCompile(`: `+block.Name+`\b`).MatchString(models), "add a model that has a %s, and run the tests with -store", block.Name)
	}
}

// A change to a block or a machine that fails this test breaks the checkpoints that users have stored.
func TestStoredCheckpointsGoOn(t *testing.T) {
	for _, model := range glob(t, "testdata/*.yaml") {
		build, name := builder(t, model), strings.TrimSuffix(model, ".yaml")
		s, err := dxex.New(build(), dxex.Options{Seed: 1, Saveable: true})
		require.NoError(t, err)
		if outcome(t, s, 17.25); *store != "" {
			var file bytes.Buffer
			require.NoError(t, s.Save(&file))
			require.NoError(t, os.WriteFile(name+"-"+*store+".checkpoint", file.Bytes(), 0o644))
		}
		want := outcome(t, s, 40)
		for _, path := range glob(t, name+"-*.checkpoint") {
			file, err := os.ReadFile(path)
			require.NoError(t, err)
			s, err := dxex.Restore(build(), dxex.Options{Seed: 1}, bytes.NewReader(file))
			require.NoError(t, err, path)
			assert.Equal(t, 17.25, s.Now())
			assert.Equal(t, want, outcome(t, s, 40), path)
		}
	}
}

func glob(t *testing.T, pattern string) []string {
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths, pattern)
	return paths
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}
