package sweep

import (
	"iter"
	"math"
	"path/filepath"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A ledger has the rows of a plan.
type ledger struct {
	plan    plan
	rows    store
	results []string        // the names that any row has, sorted
	numeric map[string]bool // those that any row has as a number or a bool
	// With retry, the failed rows of an earlier attempt are set aside. They stay on disk until they are made anew.
	retry   bool
	reused  int
	reached map[int]int // by point, the replications that a precision is known to need
	file    *file       // nil if there is none
}

// newLedger returns one whose rows are to go to a path, if that is not "". Close its rows after use.
func newLedger(p plan, path string) *ledger {
	l := &ledger{plan: p, rows: store{stride: p.most(), pages: map[int]*[pageSize]entry{}}, numeric: map[string]bool{}, reached: map[int]int{}}
	if path != "" { // the system's folder may lie in memory
		l.rows.folder = filepath.Dir(path)
	}
	return l
}

// put reports whether the row has a result that none had before.
func (l *ledger) put(k key, r row, marks entry) (wider bool) {
	l.rows.put(k, r, marks)
	for name, text := range r.results {
		if i, found := slices.BinarySearch(l.results, name); !found {
			l.results, wider = slices.Insert(l.results, i, name), true
		}
		if !l.numeric[name] {
			_, l.numeric[name] = number(text)
		}
	}
	return wider
}

// reuse takes a row from a file, unless the run has a sound one already.
func (l *ledger) reuse(k key, r row) {
	switch {
	case l.rows.entry(k).sound():
	case !l.plan.owns(k) || l.retry && r.failure != "":
		l.put(k, r, aside)
	default:
		l.put(k, r, 0)
	}
}

// count returns how many runs have an entry that passes a test.
func (l *ledger) count(test func(entry) bool) (n int) {
	for _, e := range l.rows.entries() {
		if test(e) {
			n++
		}
	}
	return n
}

// missing yields the runs of this shard that are planned by now, and have not ended.
func (l *ledger) missing() iter.Seq[key] {
	return func(yield func(key) bool) {
		for point := range l.plan.points() {
			for replication := range l.wanted(point) {
				if k := (key{point, replication}); !l.rows.entry(k).counts() && l.plan.owns(k) && !yield(k) {
					return
				}
			}
		}
	}
}

func (l *ledger) countMissing() (n int) {
	for range l.missing() {
		n++
	}
	return n
}

// wanted returns how many replications a point needs, as far as its rows tell.
func (l *ledger) wanted(point int) int {
	n, want := max(l.plan.Replications, l.reached[point]), l.plan.Precision
	for want != nil && n < want.MaxReplications {
		e, known := l.estimate(point, n, want.Result)
		if !known || want.met(e) {
			break
		}
		// The margin falls as the root of n. An early estimate is rough, so n at most doubles.
		needed := math.Ceil(float64(n) * math.Pow(e.Margin/want.bound(e), 2))
		if !(needed < float64(2*n)) { // or NaN, for too few values
			needed = float64(2 * n)
		}
		n = min(max(int(needed), n+max(n/10, 1)), want.MaxReplications)
		l.reached[point] = n
	}
	return n
}

// estimate is from a point's first n replications. It is known once all have ended, and not all have failed.
func (l *ledger) estimate(point, n int, result string) (_ Estimate, known bool) {
	var t tally
	for replication := range n {
		e := l.rows.entry(key{point, replication})
		if !e.counts() {
			return Estimate{}, false
		}
		known = known || e.sound()
		t.add(l.rows.row(e).results[result])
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
