package sweep

import (
	"maps"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A row is a run that has ended, as its cells.
type row struct {
	results  map[string]string
	failure  string
	warnings []string
}

// A ledger has the rows of a plan.
type ledger struct {
	plan    plan
	rows    map[key]row
	results []string // the names that any row has, sorted
	// With retry, stale has the failed rows of an earlier attempt. They stay on disk until they are made anew.
	retry  bool
	stale  map[key]row
	reused int
	file   *file // nil if it is only in memory
}

func newLedger(p plan) *ledger { return &ledger{plan: p, rows: map[key]row{}, stale: map[key]row{}} }

// put reports whether the row has a result that none had before.
func (l *ledger) put(k key, r row) (wider bool) {
	l.rows[k] = r
	delete(l.stale, k)
	for name := range r.results {
		if i, found := slices.BinarySearch(l.results, name); !found {
			l.results, wider = slices.Insert(l.results, i, name), true
		}
	}
	return wider
}

// missing lists the runs of this shard that are planned by now, and have not ended.
func (l *ledger) missing() (keys []key) {
	for point := range l.plan.points() {
		for replication := range l.wanted(point) {
			k := key{point, replication}
			if _, ended := l.rows[k]; !ended && l.plan.shardOf(k) == l.plan.Shard {
				keys = append(keys, k)
			}
		}
	}
	return keys
}

// wanted returns how many replications a point needs, as far as its rows tell.
func (l *ledger) wanted(point int) int {
	n, want := l.plan.Replications, l.plan.Precision
	for want != nil && n < want.MaxReplications {
		rows := l.rowsOf(point, n)
		e := estimate(rows, want.Result)
		if len(rows) < n || want.met(e) || !slices.ContainsFunc(rows, func(r row) bool { return r.failure == "" }) {
			break
		}
		// The margin falls as the root of n. An early estimate is rough, so n at most doubles.
		needed := math.Ceil(float64(n) * math.Pow(e.Margin/want.bound(e), 2))
		if !(needed < float64(2*n)) { // or NaN, for too few values
			needed = float64(2 * n)
		}
		n = min(max(int(needed), n+max(n/10, 1)), want.MaxReplications)
	}
	return n
}

func (p *Precision) met(e Estimate) bool { return e.Margin <= p.bound(e) }

func (p *Precision) bound(e Estimate) float64 {
	if p.Relative {
		return p.Margin * math.Abs(e.Mean)
	}
	return p.Margin
}

// rowsOf returns those of a point's first n replications that have ended.
func (l *ledger) rowsOf(point, n int) (rows []row) {
	for replication := range n {
		if r, ended := l.rows[key{point, replication}]; ended {
			rows = append(rows, r)
		}
	}
	return rows
}

// checkPrecision refuses one for a result that the runs do not have.
func (l *ledger) checkPrecision() error {
	if l.plan.Precision == nil || len(l.results) == 0 || slices.Contains(l.results, l.plan.Precision.Result) {
		return nil
	}
	return invalid.Mark(suggest.Unknown("result", l.plan.Precision.Result, l.results))
}

func (l *ledger) keys() []key {
	return slices.SortedFunc(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(l.rows)), maps.Keys(l.stale))), key.compare)
}
