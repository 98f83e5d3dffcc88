package fmu_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/fmu"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/wire"
	"github.com/dxex-sim/dxex/modelfile"
	"github.com/dxex-sim/dxex/statesave"
	"github.com/dxex-sim/dxex/trace"
)

var store = flag.Bool("store", false, "store the checkpoint in testdata anew")

func builder(t *testing.T, path string) func() *core.Coupled {
	file, err := modelfile.Load(path)
	require.NoError(t, err)
	require.Empty(t, file.Warnings())
	return func() *core.Coupled {
		model, err := file.Build(nil)
		require.NoError(t, err)
		return model
	}
}

// behaviour returns all of a run that must not depend on how it is made.
func behaviour(t *testing.T, model *core.Coupled, options dxex.Options) (string, *dxex.Result) {
	lines, result, err := filetest.Trace(t, model, options)
	require.NoError(t, err)
	return lines + fmt.Sprint(result.Results, result.Warnings), result
}

func TestEveryProtocolGivesTheOneBehaviour(t *testing.T) {
	for _, abilities := range []string{fmutest.Able, fmutest.Variable + fmutest.Saves} {
		build := builder(t, fmutest.Loop(t, abilities))
		want, result := behaviour(t, build(), dxex.Options{})
		assert.Contains(t, want, `"time":2.4321,`)
		assert.Equal(t, true, result.Results["ended"])
		for _, protocol := range dxex.Protocols() {
			if abilities != fmutest.Able && protocol != dxex.Optimistic { // the others would do just as before
				continue
			}
			got, _ := behaviour(t, build(), dxex.Options{Protocol: protocol, Nodes: 3, Place: filetest.Scatter(3)})
			assert.True(t, want == got, "%s differs", protocol)
		}
	}
	_, result := behaviour(t, builder(t, fmutest.Loop(t, fmutest.Able))(), dxex.Options{Formalism: dxex.Classic})
	assert.Equal(t, true, result.Results["ended"])
}

// Whether a parallel run rolls back depends on its timing, so this does what optimistic would.
func TestAUnitIsRolledBackEvenFromAnError(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		for _, abilities := range []string{fmutest.Able, fmutest.Variable + fmutest.Saves} {
			b := newBench(t, version, abilities, params{"n": 2, "fail_at": 1.6})
			give(b, "n", 0.7, int64(5))
			s, err := dxex.New(b.model, dxex.Options{})
			require.NoError(t, err)
			finish(t, s, 0.5)
			var saver statesave.Saver
			var saved statesave.Snapshot
			require.NoError(t, saver.Save(saver.Subject(b.Unit), &saved))
			_, err = s.RunUntil(t.Context(), 2)
			require.ErrorContains(t, err, "the pump has seized")
			for range 2 {
				saved.Restore()
				assert.Equal(t, int64(2), b.Value("steps", 0.5))
				assert.InDelta(t, 2, b.Value("area", 1), 1e-14)
			}
		}
	})
}

func TestWhatAUnitCannotDoIsRefusedByName(t *testing.T) {
	for _, c := range []struct {
		abilities string
		options   dxex.Options
		text      string
	}{
		{"", dxex.Options{Protocol: dxex.Optimistic}, `plant: the FMU \S+plant.fmu cannot save its state \(canGetAndSetFMUState\), so it cannot be rolled back`},
		{"", dxex.Options{Saveable: true}, `plant: the FMU \S+ cannot save its state .* no checkpoint`},
		{fmutest.Saves, dxex.Options{Saveable: true}, `plant: the FMU \S+ cannot serialize its state`},
		{fmutest.Able, dxex.Options{Protocol: dxex.Optimistic}, `plant: the FMU \S+ has no_saving set`},
	} {
		b := newBench(t, 3, c.abilities, nil)
		b.NoSaving = c.abilities == fmutest.Able
		_, err := dxex.New(b.model, c.options)
		require.ErrorIs(t, err, dxex.ErrInvalid)
		assert.Regexp(t, c.text, err.Error())
	}
}

func TestAUnitThatCannotSaveRunsUnderTheOtherProtocols(t *testing.T) {
	path := fmutest.Loop(t, fmutest.Variable)
	require.NoError(t, os.WriteFile(path, []byte(strings.Replace(filetest.Read(t, path), "longest: 0.07, ", "", 1)), 0o600))
	build := builder(t, path)
	want, _ := behaviour(t, build(), dxex.Options{})
	for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Synchronous, dxex.Auto} {
		got, _ := behaviour(t, build(), dxex.Options{Protocol: protocol, Nodes: 2})
		assert.True(t, want == got, "%s differs", protocol)
	}
	// That is what auto asks before it tries optimistic.
	assert.Equal(t, []bool{false, true}, []bool{certain(t, build()), certain(t, builder(t, fmutest.Loop(t, fmutest.Able))())})
}

func finish(t *testing.T, s *dxex.Simulation, until core.Time) string {
	_, err := s.RunUntil(t.Context(), until)
	require.NoError(t, err)
	result, err := s.Result()
	require.NoError(t, err)
	return fmt.Sprint(result.Results, result.Warnings)
}

func TestARunGoesOnFromCheckpoints(t *testing.T) {
	var whole, pieces bytes.Buffer
	build := builder(t, fmutest.Loop(t, fmutest.Able))
	s, err := dxex.New(build(), dxex.Options{Trace: trace.NewWriter(&whole, trace.JSONLines)})
	require.NoError(t, err)
	want := finish(t, s, 3.1)

	options := dxex.Options{Nodes: 2, Saveable: true, Trace: trace.NewWriter(&pieces, trace.JSONLines)}
	s, err = dxex.New(build(), options)
	require.NoError(t, err)
	for i, protocol := range dxex.Protocols() {
		var file bytes.Buffer
		require.NoError(t, s.Save(&file))
		options.Protocol = protocol
		s, err = dxex.Restore(build(), options, &file)
		require.NoError(t, err)
		finish(t, s, 0.41*float64(i))
	}
	assert.Equal(t, want, finish(t, s, 3.1))
	assert.True(t, bytes.Equal(whole.Bytes(), pieces.Bytes()), "the traces differ")
}

// A change that fails this test breaks the checkpoints that users have stored.
func TestAStoredCheckpointGoesOnButOnlyWithItsOwnUnit(t *testing.T) {
	const path = "testdata/plant-1.checkpoint"
	build := func(abilities string, k float64) *core.Coupled {
		b := newBench(t, 3, abilities, params{"k": k, "n": 3})
		if *store { // so that it holds no temporary path
			require.NoError(t, os.WriteFile("plant.fmu", []byte(filetest.Read(t, b.File)), 0o600))
			t.Cleanup(func() { _ = os.Remove("plant.fmu") })
			b.File = "plant.fmu"
		}
		b.model.Result("area", func() any { return b.Value("area", b.model.Now()) })
		return b.model
	}
	if *store {
		s, err := dxex.New(build(fmutest.Able, 2), dxex.Options{Saveable: true})
		require.NoError(t, err)
		finish(t, s, 1.1)
		var file bytes.Buffer
		require.NoError(t, s.Save(&file))
		require.NoError(t, os.WriteFile(path, file.Bytes(), 0o644))
	}
	s, err := dxex.Restore(build(fmutest.Able, 2), dxex.Options{}, strings.NewReader(filetest.Read(t, path)))
	require.NoError(t, err)
	assert.Equal(t, 1.1, s.Now())
	assert.Equal(t, "map[area:6] []", finish(t, s, 2))
	for _, other := range []*core.Coupled{build(fmutest.Able, 3), build(fmutest.Able+fmutest.Once, 2)} {
		_, err = dxex.Restore(other, dxex.Options{}, strings.NewReader(filetest.Read(t, path)))
		assert.ErrorContains(t, err, "plant starts in another state")
	}
}

func TestRanksGiveTheOneBehaviour(t *testing.T) {
	count, build := unpacked(t), builder(t, fmutest.Loop(t, fmutest.Able+"   "))
	want, _ := behaviour(t, build(), dxex.Options{Until: 1.1})
	run := func(protocol dxex.Protocol) (got string, failure error) {
		wire.Job(2, 1, func(ranks *dxex.Ranks) {
			lines, result, err := filetest.Trace(t, build(), dxex.Options{Protocol: protocol, Until: 1.1, Nodes: 1, Ranks: ranks, Place: filetest.Scatter(2)})
			if ranks.Rank() == 0 {
				if failure = err; err == nil {
					got = lines + fmt.Sprint(result.Results, result.Warnings)
				}
			}
		})
		return got, failure
	}
	for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Optimistic} {
		got, err := run(protocol)
		require.NoError(t, err)
		assert.True(t, want == got, "%s differs", protocol)
		assert.Zero(t, count())
	}
	build = builder(t, fmutest.Loop(t, fmutest.Variable+fmutest.Saves))
	_, err := run(dxex.Conservative)
	assert.Regexp(t, `cannot run on several ranks: two: the FMU \S+ cannot serialize its state`, err)
}

func TestAUnitCanBeAddedDuringARun(t *testing.T) {
	build := func() (*core.Coupled, *fmu.Unit) {
		m, unit := core.NewCoupled("growing"), &fmu.Unit{File: filetest.Write(t, "plant.fmu", fmutest.Unit(t, 3, fmutest.Able))}
		core.Add(m, "maker", script.ChangeAt(0.3, func(s *core.Structure) { core.Add(s.Parent(), "plant", unit) }))
		return m, unit
	}
	m, unit := build()
	_, err := dxex.Run(t.Context(), m, dxex.Options{Protocol: dxex.Dynamic, Until: 1})
	require.NoError(t, err)
	assert.InDelta(t, 1, unit.Value("time", 1), 1e-14)
	assert.Equal(t, int64(3), unit.Value("steps", 1))

	m, _ = build()
	s, err := dxex.New(m, dxex.Options{Protocol: dxex.Dynamic, Saveable: true})
	require.NoError(t, err)
	finish(t, s, 1)
	assert.ErrorContains(t, s.Save(new(bytes.Buffer)), "was added during the run")
}

func TestASimulationThatIsDroppedGivesBackItsUnit(t *testing.T) {
	count := unpacked(t)
	s, err := dxex.New(newBench(t, 3, "    ", nil).model, dxex.Options{})
	require.NoError(t, err)
	finish(t, s, 1)
	require.Equal(t, 1, count())
	runtime.KeepAlive(s)
	for count() > 0 { // a leak ends at the tests' time limit
		runtime.GC()
	}
}

func TestTheModelCheckerFindsNoFault(t *testing.T) {
	assert.NoError(t, dxextest.Check(builder(t, fmutest.Loop(t, fmutest.Able)), 0.3))
}

func certain(t *testing.T, model *core.Coupled) bool {
	g, err := flatten.Model(model, graph.Settings{})
	require.NoError(t, err)
	return optimistic.Certain(g)
}
