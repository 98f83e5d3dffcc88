// Package theory lets tests set a stochastic model beside a formula.
package theory

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Covers fails a test unless the 99% confidence interval from 20 seeds holds the
// wanted value, and is narrower than a tenth of it on each side.
func Covers(t *testing.T, want float64, sample func(seed uint64) float64) {
	t.Helper()
	values := make([]float64, 20)
	for i := range values {
		values[i] = sample(uint64(i + 1))
	}
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.995) * stat.StdErr(deviation, n)
	if t.Logf("%.5g ± %.2g, and in theory %.5g", mean, half, want); !(math.Abs(mean-want) <= half && half < math.Abs(want)/10) {
		t.Fail()
	}
}

// ErlangB returns the share of arrivals that find all servers busy and are lost.
// The load is the rate of arrivals times the mean service time.
func ErlangB(servers int, load float64) float64 {
	lost := 1.0
	for n := range servers {
		lost = load * lost / (float64(n+1) + load*lost)
	}
	return lost
}

// MeanWait returns that of an M/M/c queue, in mean service times.
func MeanWait(servers int, load float64) float64 {
	b, c := ErlangB(servers, load), float64(servers)
	return c * b / (c - load*(1-b)) / (c - load)
}
