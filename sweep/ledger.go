package sweep

import (
	"iter"
	"path/filepath"
	"slices"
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
		l.extend() // first, so that runs which end meanwhile add none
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
