package fmu_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/fmu"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	. "github.com/dxex-sim/dxex/internal/testkit/fmutest" //nolint:revive // its constants read best bare
	"github.com/dxex-sim/dxex/qss"
)

type params = map[string]any

func eachVersion(t *testing.T, test func(t *testing.T, version int)) {
	for _, version := range []int{2, 3} {
		t.Run(fmt.Sprint("FMI", version), func(t *testing.T) { test(t, version) })
	}
}

// A bench is a model of one unit.
type bench struct {
	*testing.T
	*fmu.Unit
	model *core.Coupled
	times map[string][]core.Time
	sent  map[string][]any
	err   error
}

func newBench(t *testing.T, version int, abilities string, p params) *bench {
	m := core.NewCoupled("bench")
	unit := &fmu.Unit{File: filetest.Write(t, "plant.fmu", Unit(t, version, abilities)), Params: p}
	return &bench{t, core.Add(m, "plant", unit), m, map[string][]core.Time{}, map[string][]any{}, nil}
}

func tap[T any](b *bench, name string) {
	core.Connect(fmu.Out[T](b.Unit, name), core.Output[T](b.model, name))
}

// A sender sends one message.
type sender[T any] struct {
	core.Reactor
	Out     core.Out[T]
	when    core.Time
	message T
}

func (s *sender[T]) Init(c *core.Context)  { s.Out.SendAfter(c, s.when, s.message) }
func (s *sender[T]) Receive(*core.Context) {}

func give[T any](b *bench, name string, at core.Time, message T) {
	s := core.Add(b.model, strings.ReplaceAll(fmt.Sprint(name, " at ", at), ".", ","), &sender[T]{when: at, message: message})
	core.Connect(&s.Out, fmu.In[T](b.Unit, name))
}

func (b *bench) try(until core.Time) (*dxex.Result, error) {
	return dxex.Run(b.Context(), b.model, dxex.Options{Until: until, Output: func(o dxex.Output) error {
		b.times[o.Port], b.sent[o.Port] = append(b.times[o.Port], o.Time), append(b.sent[o.Port], o.Message)
		return nil
	}})
}

func (b *bench) run(until core.Time) *dxex.Result {
	result, err := b.try(until)
	require.NoError(b, err)
	return result
}

func (b *bench) fails(until core.Time, text string) {
	_, b.err = b.try(until)
	assert.ErrorContains(b, b.err, text)
}

func TestOutputsLeaveAtTheStartAndAtEachStep(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		b := newBench(t, version, "", params{"k": 2, "x": 3.0})
		b.Step, b.Outputs = 0.1, []string{"der(x)"}
		tap[float64](b, "x")
		tap[float64](b, "der_x")
		tap[int64](b, "count")
		assert.Empty(t, b.run(0.7).Warnings)
		require.Equal(t, []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}, b.times["x"])
		for i, at := range b.times["x"] {
			assert.InDelta(t, 3*math.Exp(-2*at), b.sent["x"][i], 1e-14)
			assert.InDelta(t, -6*math.Exp(-2*at), b.sent["der_x"][i], 1e-14)
		}
		assert.Equal(t, []float64{0}, b.times["count"], "a discrete output is sent only when it changes")
		assert.Equal(t, 42.0, b.Value("resource", 0.7))
		assert.Equal(t, -1.0, b.Value("accuracy", 0.7))
	})
}

func TestTheSettingsReachTheUnit(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		b := newBench(t, version, Able, params{"gear": "top gear", "label": "é", "on": true, "step_": 4})
		b.StartTime, b.Tolerance = new(100.0), 1e-7
		b.run(1)
		for name, want := range (params{"time": 101.0, "accuracy": 1e-7, "steps": int64(4), "geared": int64(5), "echo": "é", "lit": true, "step": 4.0}) {
			assert.Equal(t, want, b.Value(name, 1), name)
		}
	})
}

func TestAContinuousInputIsSampledAtTheStartOfEachStep(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		b := newBench(t, version, Able, nil)
		b.Outputs = []string{"u"}
		give(b, "u", 0, qss.Signal{Value: 5, Terms: [3]float64{4}})
		give(b, "u", 0.6, qss.Signal{Value: -1})
		tap[float64](b, "u")
		b.run(1)
		assert.Equal(t, []float64{0, 0.25, 0.5, 0.75, 1}, b.times["u"])
		assert.Equal(t, []any{5.0, 5.0, 6.0, 7.0, -1.0}, b.sent["u"], "the first is there at initialisation")
	})
}

func TestADiscreteInputTakesEffectAtOnceIfTheStepCanVary(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		for abilities, want := range map[string]struct {
			area  float64
			times []float64
		}{Variable: {2*0.4 + 3*0.5, []float64{0, 0.1, 0.25, 0.5, 0.75, 1}}, "": {2*0.25 + 3*0.5, []float64{0, 0.25, 0.5, 0.75, 1}}} {
			b := newBench(t, version, abilities, nil)
			give(b, "n", 0.1, int64(2))
			give(b, "n", 0.2, int64(2))
			give(b, "n", math.Nextafter(0.5, 1), int64(3)) // no step is made for a rounding error
			tap[float64](b, "x")
			b.run(1)
			assert.InDelta(t, want.area, b.Value("area", 1), 1e-12)
			assert.Equal(t, want.times, b.times["x"])
		}
	})
}

func TestAChainStartsInOrder(t *testing.T) {
	b := newBench(t, 3, "", nil)
	first := core.Add(b.model, "first", &fmu.Unit{File: b.File})
	source := core.Add(b.model, "source", &sender[int64]{message: 7})
	core.Connect(&source.Out, fmu.In[int64](first, "n"))
	core.Connect(fmu.Out[int64](first, "count"), fmu.In[int64](b.Unit, "n"))
	tap[int64](b, "count")
	b.run(0.1)
	assert.Equal(t, []any{int64(7)}, b.sent["count"])
}

func TestEveryTypeGoesInAndComesOut(t *testing.T) {
	b := newBench(t, 3, Able, params{"size": 3, "a": []float64{1, 2, 3}})
	wholes := map[string]int64{"Int8": -128, "Int16": -32768, "Int64": math.MinInt64, "UInt8": 255, "UInt16": 65535, "UInt32": math.MaxUint32, "UInt64": -1}
	for name, n := range wholes {
		give(b, name, 0.1, n)
		tap[int64](b, name+"_out")
	}
	give(b, "Float32", 0.1, qss.Signal{Value: 0.1})
	give(b, "bytes", 0.1, "00ff10")
	give(b, "on", 0.1, true)
	give(b, "v[2]", 0.1, qss.Signal{Value: 5})
	tap[float64](b, "Float32_out")
	tap[string](b, "bytes_out")
	tap[bool](b, "lit")
	tap[float64](b, "w[2]")
	b.run(0.25)
	for name, n := range wholes {
		assert.Equal(t, []any{int64(0), n}, b.sent[name+"_out"], name)
	}
	assert.Equal(t, []any{0.0, float64(float32(0.1))}, b.sent["Float32_out"])
	assert.Equal(t, []any{"", "00ff10"}, b.sent["bytes_out"])
	assert.Equal(t, []any{false, true}, b.sent["lit"])
	assert.Equal(t, []any{0.0, 0.0, 15.0}, b.sent["w[2]"])
	assert.Equal(t, []float64{0, 0, 15}, b.Value("w", 0.25))

	b = newBench(t, 3, Able, nil)
	give(b, "UInt8", 0.1, int64(256))
	b.fails(1, "plant at time 0.1: input UInt8: 256 is out of range for its type, UInt8")
}

func TestResultsIncludeALastPartialStep(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		for abilities, reached := range map[string]float64{Able: 0.6, Variable: 0.6, Saves: 0.5} {
			b := newBench(t, version, abilities, nil)
			b.model.Result("x", func() any { return b.Value("x", b.model.Now()) })
			result := b.run(0.6)
			assert.InDelta(t, math.Exp(-reached), result.Results["x"], 1e-14)
			assert.Equal(t, reached < 0.6, strings.Contains(fmt.Sprint(result.Warnings), "plant: the unit takes only whole steps, so its results are those of time 0.5"))
		}
	})
}

func TestReadingBetweenPointsChangesNothing(t *testing.T) {
	for abilities, reached := range map[string]float64{Able: 0.6, Variable + Saves: 0.6, Variable: 0.5} {
		b := newBench(t, 2, abilities, params{"x": 2})
		s, err := dxex.New(b.model, dxex.Options{})
		require.NoError(t, err)
		assert.Equal(t, 2.0, b.Value("x", 0))
		_, err = s.RunUntil(t.Context(), 0.6)
		require.NoError(t, err)
		assert.InDelta(t, reached, b.Value("time", 0.6), 1e-14)
		_, err = s.RunUntil(t.Context(), 1)
		require.NoError(t, err)
		assert.Equal(t, int64(4), b.Value("steps", 1))
	}
}

func TestAUnitThatAsksToEndStandsStill(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		b := newBench(t, version, "", params{"stop_at": 0.6})
		tap[bool](b, "ended")
		give(b, "n", 2, int64(1))
		result := b.run(10)
		assert.Equal(t, dxex.Exhausted, result.StopReason)
		assert.Equal(t, []float64{0.75}, b.times["ended"])
		assert.Equal(t, true, b.Value("ended", 10))
		assert.InDelta(t, math.Exp(-0.6), b.Value("x", 10), 1e-14)
		assert.Contains(t, fmt.Sprint(result.Warnings), "plant: the unit asked to end the simulation at time 0.6,")
	})
}

func TestADiscardedStepIsMadeInPieces(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		b := newBench(t, version, Variable+Saves, params{"longest": 0.1})
		tap[float64](b, "x")
		assert.Empty(t, b.run(0.5).Warnings)
		assert.Equal(t, []float64{0, 0.25, 0.5}, b.times["x"])
		assert.Equal(t, int64(8), b.Value("steps", 0.5))

		newBench(t, version, Saves, params{"longest": 0.1}).fails(1, "discarded the step of 0.25 from 0, so try a smaller step: fmi"+fmt.Sprint(version)+"DoStep returned Discard: too long a step")
		newBench(t, version, Able, params{"longest": 1e-6}).fails(1, "discarded the step of 0.000244140625")
	})
	newBench(t, 3, Variable, params{"longest": 0.1}).run(1)
	newBench(t, 2, Variable, params{"longest": 0.1}).fails(1, "discarded")
}

func TestAnEarlyReturnIsSentAtItsOwnTime(t *testing.T) {
	for abilities, times := range map[string][]float64{Able: {0, 0.25, 0.26, 0.3, 0.5}, Variable: {0, 0.25, 0.26, 0.5}} {
		b := newBench(t, 3, abilities+Early, params{"event_at": 0.3})
		give(b, "n", 0.26, int64(1)) // after the step has been tried
		tap[float64](b, "x")
		b.run(0.5)
		assert.Equal(t, times, b.times["x"])
		assert.InDelta(t, math.Exp(-0.5)+math.Exp(-0.2), b.Value("x", 0.5), 1e-14)
		assert.InDelta(t, 0.24, b.Value("area", 0.5), 1e-14)
	}
}

func TestAResolutionDelaysOnlyTheOutputs(t *testing.T) {
	b := newBench(t, 3, "", nil)
	b.model.SetResolution(0.1)
	tap[float64](b, "x")
	b.run(1)
	assert.Equal(t, []float64{0, 0.3, 0.5, 0.8, 1}, b.times["x"])
	assert.InDelta(t, math.Exp(-0.25), b.sent["x"][1], 1e-14)
}

func TestErrorsNameTheUnitTheTimeAndItsWords(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		for _, until := range []float64{0.45, 1} {
			b := newBench(t, version, Able, params{"fail_at": 0.4})
			b.fails(until, fmt.Sprintf("plant.fmu: fmi%dDoStep returned Error: the pump has seized", version))
			var fault *dxex.Fault
			require.ErrorAs(t, b.err, &fault)
			assert.Equal(t, []any{"plant", min(until, 0.5)}, []any{fault.Path, fault.Time})
		}
		newBench(t, version, Able, params{"fatal_at": 0.4}).fails(1, "returned Fatal: all is lost")
		newBench(t, version, Able, nil).run(1)

		description := Description(version, "")
		for text, further := range map[string][]string{
			"gave no instance: that is not my token":           {"modelDescription.xml", strings.Replace(description, `="plant">`, `="other">`, 1)},
			"its library cannot be loaded: " + Binary(version): {Binary(version), "no library"},
			"it lacks binaries/":                               {"modelDescription.xml", strings.Replace(description, `Identifier="plant"`, `Identifier="other"`, 1)},
		} {
			b := newBench(t, version, "", nil)
			b.File = filetest.Write(t, "plant.fmu", Unit(t, version, "", further...))
			b.fails(1, text)
		}
	})
}

func TestTheLogReachesTheUser(t *testing.T) {
	var log strings.Builder
	fmu.SetLog(&log)
	defer fmu.SetLog(nil)
	warnings := newBench(t, 2, "", params{"warn_at": 0.3}).run(10).Warnings
	assert.Equal(t, []string{
		"plant: the unit warns: x is hot: -80% of 2.50, 1e-07, 1099511627776, z #4", "plant: the unit gave more than 10 warnings: log: true shows them all",
	}, warnings)
	assert.Empty(t, log.String())

	b := newBench(t, 3, Able+Early, params{"warn_at": 0.3})
	b.Log = true
	assert.Equal(t, []string{"plant: the unit warns: it is hot"}, b.run(0.5).Warnings)
	assert.Equal(t, "plant at time 0.25: stepping\nplant at time 0.5: it is hot\nplant at time 0.5: stepping\n", log.String(), "nothing of a step that was only tried")
}

func TestMistakesRefuseTheRun(t *testing.T) {
	for text, slip := range map[string]func(*bench){
		`unknown variable "kk": did you mean "k"?`:                  func(b *bench) { b.Params = params{"kk": 1} },
		"der(x) cannot be set":                                      func(b *bench) { b.Params = params{"der(x)": 1} },
		"parameter k: 0 is below its minimum, 0.1":                  func(b *bench) { b.Params = params{"k": 0} },
		"parameter n: a float64 is no value for its type, Int32":    func(b *bench) { b.Params = params{"n": 1.5} },
		"parameter UInt64: -1 is out of range":                      func(b *bench) { b.Params = params{"UInt64": -1} },
		"parameter gear: 3 is none of its items":                    func(b *bench) { b.Params = params{"gear": 3} },
		"parameter a has 2 elements, and is given 3":                func(b *bench) { b.Params = params{"a": []int{1, 2, 3}} },
		"its array a has more than the limit":                       func(b *bench) { b.Params = params{"size": 1 << 40} },
		"its step is -1":                                            func(b *bench) { b.Step = -1 },
		"it needs a file":                                           func(b *bench) { b.File = "" },
		"its port x is a core.Out[float64], and not a core.Out[int": func(b *bench) { tap[int64](b, "x") },
		"area is no output: name it in Outputs":                     func(b *bench) { tap[float64](b, "area") },
		"w is an array of 2":                                        func(b *bench) { tap[float64](b, "w[2]") },
		`unknown input "uu"`:                                        func(b *bench) { give(b, "uu", 1, true) },
		"its description suggests no step": func(b *bench) {
			b.File = filetest.Write(t, "a.fmu", Archive(t, "modelDescription.xml", strings.Replace(Description(3, ""), "stepSize", "stopTime", 1)))
		},
	} {
		b := newBench(t, 3, "", nil)
		slip(b)
		b.fails(1, text)
		assert.ErrorIs(t, b.err, dxex.ErrInvalid)
	}
}

// unpacked returns what counts the folders of units. Spaces among its abilities give a test a unit that no other has loaded.
func unpacked(t *testing.T) func() int {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	return func() int {
		left, err := filepath.Glob(filepath.Join(folder, "dxex-fmu-*"))
		require.NoError(t, err)
		return len(left)
	}
}

func TestARunGivesBackAllThatItTook(t *testing.T) {
	eachVersion(t, func(t *testing.T, version int) {
		for failure, want := range map[float64]string{9: "terminated\nfreed with 0 states\n", 0.6: "freed with 0 states\n"} {
			count, ledger := unpacked(t), filepath.Join(t.TempDir(), "ledger")
			b := newBench(t, version, Variable+Saves+Early+" ", params{"ledger": ledger, "fail_at": failure})
			var during int
			core.Connect(fmu.Out[float64](b.Unit, "x"), core.Output[float64](b.model, "x"))
			_, err := dxex.Run(t.Context(), b.model, dxex.Options{Until: 2.1, Protocol: dxex.Optimistic, Nodes: 1, Output: func(dxex.Output) error {
				during = count()
				return nil
			}})
			assert.Equal(t, failure < 2, err != nil, err)
			assert.Equal(t, []int{1, 0}, []int{during, count()})
			written, _ := os.ReadFile(ledger)
			assert.True(t, strings.HasSuffix(string(written), want), string(written))
		}
	})
}

func TestAUnitThatAllowsOneInstanceGetsACopyForEach(t *testing.T) {
	for abilities, neighbours := range map[string]int64{"  ": 1, Once: 0} {
		b := newBench(t, 2, abilities, nil)
		core.Add(b.model, "second", &fmu.Unit{File: b.File})
		b.run(1)
		assert.Equal(t, neighbours, b.Value("neighbours", 1))
	}
	file := filetest.Write(t, "a.fmu", Unit(t, 2, Once, strings.Replace(Binary(2), "plant", "solver", 1), ""))
	for range 2 { // one after the other will do
		b := newBench(t, 2, "", nil)
		b.File = file
		core.Add(b.model, "second", &fmu.Unit{File: file})
		b.fails(1, "second at time 0: "+file+": it can be instantiated only once in a process")
	}
}
