package estimates

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/sweep"
)

func TestABaseIsDrawnAtZeroOnlyIfItHasAValue(t *testing.T) {
	base := func(n int64, e sweep.Estimate) sweep.Point {
		return sweep.Point{Params: map[string]any{"n": n}, Estimates: map[string]sweep.Estimate{"wait": e}}
	}
	o := &sweep.Outcome{Params: []string{"n"}, Points: []sweep.Point{base(1, sweep.Estimate{N: 2, Mean: 5}), base(2, sweep.Estimate{Mean: math.NaN()})}}
	c, _ := Of{o}.Along("").Chart("wait", true)
	points := c.Panels[0].Lines[0].Points
	assert.Zero(t, points[0].Y)
	assert.True(t, math.IsNaN(points[1].Y))
}
