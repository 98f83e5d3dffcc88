package watch

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/qss"
)

// A throw has signals for variables, and renews them once in each unit of time. Its port leads out after a delay.
type throw struct {
	Out           core.Out[qss.Signal]
	Height, Reach qss.Signal
}

func (b *throw) TimeAdvance() core.Time            { return 1 }
func (b *throw) External(*core.Context, core.Time) {}
func (b *throw) Init(c *core.Context)              { b.Internal(c) }

func (b *throw) Output(c *core.Context) {
	b.Out.Send(c, qss.Signal{Value: c.Now() + 1.5, Terms: [3]float64{1}})
}

func (b *throw) Internal(c *core.Context) {
	t := c.Now()
	b.Height, b.Reach = qss.Signal{Value: t * (5 - t), Terms: [3]float64{5 - 2*t, -1}}, qss.Signal{Value: t, Terms: [3]float64{1}}
}

func TestAVariableThatIsASignalIsACurve(t *testing.T) {
	for layout, from := range map[Layout]float64{{}: 0, {Against: "ball.Reach"}: 0, {Against: "late"}: 2.5, {X: curve.Axis{Log: true}}: -2} {
		m := core.NewCoupled("m")
		core.Connect(&core.Add(m, "ball", &throw{}).Out, core.Output[qss.Signal](m, "late"), core.Delay(1.5))
		w, err := NewOrGrid(build.Declared(m), []string{"ball.Height"}, layout)
		require.NoError(t, err)
		s, err := dxex.New(m, dxex.Options{Trace: w, Output: func(o dxex.Output) error { w.Output(o); return nil }})
		require.NoError(t, err)
		w.Start()
		_, err = s.RunUntil(t.Context(), 4.75)
		require.NoError(t, err)

		c, blank := w.Chart("", s.Now())
		assert.Empty(t, blank)
		line, top := c.Panels[0].Lines[0].Points, 0.0
		assert.Greater(t, len(line), 20)
		assert.InDelta(t, from, line[0].X, 1e-12, layout)
		for _, p := range line {
			if top = max(top, p.Y); layout.X.Log {
				p.X = math.Pow(10, p.X)
			}
			require.InDelta(t, p.X*(5-p.X), p.Y, 1e-5, layout)
		}
		assert.Equal(t, 6.25, top)
	}
}

func TestOnlyTheLastSignalOfTheStartIsDrawn(t *testing.T) {
	o := new(overTime)
	s := series{track: o, names: new([]string)}
	for _, value := range []string{`{"value":9,"terms":[0,0,0]}`, `{"value":1,"terms":[2,0,0]}`} {
		s.add(0, 0, []byte(value))
	}
	assert.Equal(t, []curve.Point{{X: 0, Y: 1}, {X: 1, Y: 3}}, o.drawing(0, 1, curve.Axis{}).Points)
}
