package sweep

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// wanted returns how many replications a point needs, as of the last call of extend.
func (l *ledger) wanted(point int) int { return max(l.plan.Replications, l.reached[point]) }

// extend finds how many replications the precision needs, as far as the rows tell.
// A base needs as many as the point that needs the most of those compared with it.
func (l *ledger) extend() {
	want := l.plan.Precision
	for point := 0; want != nil && point < l.plan.points(); point++ {
		against := l.plan.baseOf(l.plan.paired, point)
		if l.plan.paired != nil && against == point {
			continue
		}
		for n := l.wanted(point); n < want.MaxReplications; {
			e, known := l.estimate(point, against, n, want.Result)
			if !known || want.met(e) {
				break
			}
			// The margin falls as the root of n. An early estimate is rough, so n at most doubles.
			needed := math.Ceil(float64(n) * math.Pow(e.Margin/want.bound(e), 2))
			if !(needed < float64(2*n)) { // or NaN, for too few values
				needed = float64(2 * n)
			}
			n = min(max(int(needed), n+max(n/10, 1)), want.MaxReplications)
			l.reached[point], l.reached[against] = n, max(l.reached[against], n)
		}
	}
}

// estimate is from a point's first n replications: of its difference from another point, or of its mean if that is itself.
// It is known once all have ended, and not all have failed.
func (l *ledger) estimate(point, against, n int, result string) (_ Estimate, known bool) {
	var t tally
	for replication := range n {
		e, other := l.rows.entry(key{point, replication}), l.rows.entry(key{against, replication})
		if !e.counts() || !other.counts() {
			return Estimate{}, false
		}
		if known = known || e.sound() && other.sound(); against == point {
			t.add(l.rows.row(e).results[result])
		} else {
			t.addDifference(l.rows.row(e).results[result], l.rows.row(other).results[result])
		}
	}
	return t.estimate(), known
}

func (p *Precision) met(e Estimate) bool { return e.Margin <= p.bound(e) }

func (p *Precision) bound(e Estimate) float64 {
	if p.Relative {
		return p.Margin * math.Abs(e.Mean)
	}
	return p.Margin
}

// checkPrecision refuses one for a result that the runs do not have.
func (l *ledger) checkPrecision() error {
	if l.plan.Precision == nil || len(l.results) == 0 || slices.Contains(l.results, l.plan.Precision.Result) {
		return nil
	}
	return invalid.Mark(suggest.Unknown("result", l.plan.Precision.Result, l.results))
}
