package runcmd

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
)

func TestNoSpeedUpForARunTooShortToTime(t *testing.T) {
	var c comparison
	for _, seconds := range []float64{1, 0.5, 0.001} {
		c.add(comparedRun{summary: &summary{Stats: summaryStats{WallSeconds: seconds}}})
	}
	rows := c.rows()
	assert.Equal(t, []string{"1.00", "2.00", "-"}, []string{rows[1][3], rows[2][3], rows[3][3]})
	assert.Contains(t, c.verdict()[0], "too short to time")
}

func TestAnEndlessLookaheadLimitsNothing(t *testing.T) {
	y := explain(&dxex.Result{LimitLookahead: []dxex.Crossing{{From: "a", Lookahead: 2}, {From: "b", Lookahead: math.Inf(1)}}})
	assert.Equal(t, []crossing{{From: "a", Lookahead: []byte("2")}}, y.limits())
	text, _ := json.Marshal(y.LimitLookahead)
	assert.Contains(t, string(text), `"lookahead":null`)
}
