package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dxex-sim/dxex/internal/format/cell"
)

// An Estimate is of a result's mean, from the N runs in which that was a number other than NaN. A bool counts as 0 or 1.
// For a difference, N counts the seeds for which both points have such a number.
type Estimate struct {
	N    int
	Mean float64
	// Margin is half the width of the 95% confidence interval, by Student's t. It is NaN if N is below 2.
	Margin float64
}

func number(text string) (float64, bool) {
	switch v := cell.Value(text).(type) {
	case int64:
		return float64(v), true
	case uint64:
		return float64(v), true
	case float64:
		return v, true
	case bool:
		return map[bool]float64{true: 1}[v], true
	}
	return 0, false
}

const batchSize = 4096

// A tally takes a result's cells, and sums them up a batch at a time.
type tally struct {
	batch                   []float64
	n                       int
	mean, variance, lo, top float64
}

func (t *tally) add(text string) {
	if value, ok := number(text); ok {
		t.addNumber(value)
	}
}

func (t *tally) addNumber(value float64) {
	if !math.IsNaN(value) {
		if t.batch = append(t.batch, value); len(t.batch) == batchSize {
			t.fold()
		}
	}
}

func (t *tally) fold() {
	if len(t.batch) == 0 {
		return
	}
	mean, variance := stat.MeanVariance(t.batch, nil)
	lo, top := slices.Min(t.batch), slices.Max(t.batch)
	if a, b := float64(t.n), float64(len(t.batch)); a > 0 {
		squares := t.variance*(a-1) + (mean-t.mean)*(mean-t.mean)*a*b/(a+b)
		if b > 1 {
			squares += variance * (b - 1)
		}
		mean, variance, lo, top = (a*t.mean+b*mean)/(a+b), squares/(a+b-1), min(lo, t.lo), max(top, t.top)
	}
	*t = tally{t.batch[:0], t.n + len(t.batch), mean, variance, lo, top}
}

func (t *tally) estimate() Estimate {
	switch t.fold(); {
	case t.n == 0:
		return Estimate{0, math.NaN(), math.NaN()}
	case t.n == 1:
		return Estimate{1, t.mean, math.NaN()}
	case t.lo == t.top:
		return Estimate{t.n, t.lo, 0} // with no error of rounding
	}
	n := float64(t.n)
	return Estimate{t.n, t.mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(math.Sqrt(t.variance), n)}
}
