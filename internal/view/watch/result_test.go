package watch

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/modelfile"
)

// Jobs come at 1, 2, 3, ... and take 2.5 each, so the line at time t is known.
const shop = `dxex: 1
top: M
records: {Job: {id: int, arrived: float}}
types:
  M:
    components:
      door: {type: Source, of: Job}
      desk: {type: Server, params: {service: 2.5}}
      done: {type: Sink, params: {by: 'cond(job.id % 2 == 1, "r.e,d", "blue")'}}
      till: {type: Server, grid: [2, 2], params: {service: 1.5 + 100 * row}}
      ramp: Ramp
      area: Integrator
      twice: {type: Gain, params: {gain: 2}}
      lag: TransferFunction
    couplings:
      - {from: door.out, to: desk.in, delay: 0.25}
      - {from: desk.out, to: done.in, delay: 0.25}
      - {from: door.id, to: "till[div(i, 2)][i % 2].in", for: i in 0..3}
      - ramp.out -> area.in
      - ramp.out -> twice.in
      - ramp.out -> lag.in
`

func shopModel(t *testing.T) *core.Coupled {
	file, err := modelfile.Load(filetest.Write(t, "a.yaml", shop))
	require.NoError(t, err)
	m, err := file.Build(nil)
	require.NoError(t, err)
	return m
}

func follow(t *testing.T, m *core.Coupled, w *Watcher, options dxex.Options) {
	options.Trace, options.TraceOnly = w, w.Paths()
	s, err := dxex.New(m, options)
	require.NoError(t, err)
	w.Start()
	_, err = s.RunUntil(t.Context(), 10)
	require.NoError(t, err)
}

func TestResultsAreThoseOfEachTransitionUnderEveryProtocol(t *testing.T) {
	var first []curve.Point
	for _, protocol := range dxex.Protocols() {
		m := shopModel(t)
		w, err := NewOrGrid(build.Declared(m), []string{`desk.length,done["r.e,d"].mean`, "area.value,twice.value,lag.value"}, Layout{})
		require.NoError(t, err)
		assert.Equal(t, "desk.length", w.Result())
		options := dxex.Options{Protocol: protocol}
		if protocol == dxex.Optimistic || protocol == dxex.Conservative {
			options.Nodes, options.Place = 2, filetest.Scatter(2)
		}
		follow(t, m, w, options)
		c, blank := w.Chart("", 10)
		require.Empty(t, blank)
		last := func(panel, line int) float64 {
			points := c.Panels[panel].Lines[line].Points
			return points[len(points)-1].Y
		}
		// Jobs 1 and 3 have taken 3 and 6.
		assert.InDeltaSlice(t, []float64{5, 4.5, 50, 20, 9}, []float64{last(0, 0), last(0, 1), last(1, 0), last(1, 1), last(1, 2)}, 0.01, protocol)
		if line := c.Panels[0].Lines[0].Points; first == nil {
			first = line
			assert.Subset(t, line, []curve.Point{{X: 0, Y: 0}, {X: 2.25, Y: 1}, {X: 3.25, Y: 2}, {X: 3.75, Y: 1}})
		} else {
			assert.Equal(t, first, line, protocol)
		}
	}
}

func TestAResultOfAWholeGrid(t *testing.T) {
	m := shopModel(t)
	w, err := NewOrGrid(build.Declared(m), []string{"till.length"}, Layout{})
	require.NoError(t, err)
	follow(t, m, w, dxex.Options{})
	c, _ := w.Chart("", 10)
	var ends []string
	for _, line := range c.Panels[0].Lines {
		ends = append(ends, fmt.Sprint(line.Name, " ", line.Points[len(line.Points)-1].Y))
	}
	assert.Equal(t, []string{"highest 9", "mean 6", "lowest 3"}, ends)
}

func TestAWrongNameIsAnsweredWithResultsAndNoInnerFields(t *testing.T) {
	for name, want := range map[string]string{"desk.lenght": "length", `done["blue"].meen`: "mean", `desk["blue"].mean`: "component", "desk.zzz": "utilization"} {
		_, err := New(build.Declared(shopModel(t)), []string{name})
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "refused")
	}
}
