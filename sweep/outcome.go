package sweep

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/format/cell"
)

// An Outcome is what an experiment has given.
//
// Its values are as a file has them: a number is an int64, a uint64 or a float64, whichever
// first holds it, and what is no number, bool or nil is text.
type Outcome struct {
	// About is that of the Experiment, with the options that change a run's meaning.
	About map[string]string
	// Seed is that of each point's first run.
	Seed uint64
	// Params names the parameters, and Results the results that are numbers or bools, in order.
	Params, Results []string
	// Base has the values that the points are compared with, or is nil. PrecisionBase has those that
	// the Precision was about, or is nil if it was about means. Only a Merge can have them differ.
	Base, PrecisionBase map[string]any
	// Points has those with any run that has ended, in order.
	Points []Point
	// Runs counts those that have ended, of which some may have Failed, and some were Reused from a file.
	Runs, Failed, Reused int
	// Missing counts the runs that are planned and have not ended.
	Missing int
	// MissingShards lists, after a Merge, the shards that those belong to.
	MissingShards []int
	// Warnings has those of the runs. One that many give, if with other figures, is listed once.
	Warnings []string
}

// A Point is a value for each parameter, and its runs.
type Point struct {
	Params    map[string]any
	Rows      []Row
	Estimates map[string]Estimate
	// Differences estimates each result less that of the point's base, from the runs with the same seed.
	// It is nil if the point is itself a base, or there is none.
	Differences map[string]Estimate
	// Imprecise says that it has not reached the experiment's Precision.
	Imprecise bool
	// Runs counts those that have ended, whether or not Rows has them.
	Runs int
}

// A Row is one run.
type Row struct {
	Seed    uint64
	Results map[string]any
	// Error is why the run failed, or "".
	Error string
}

// briefRows is how many failed runs a brief outcome lists.
const briefRows = 10_000

// A summer gathers an outcome from the rows, in their order.
type summer struct {
	*Outcome
	ledger *ledger
	plan   *plan
	brief  bool
	// These are of the last point.
	point, against     int     // against is its base, or itself
	last               int     // replication
	means, differences []tally // by result
}

func (l *ledger) outcome(brief bool) *Outcome {
	o := &Outcome{About: l.plan.About, Seed: l.plan.Seed, Warnings: l.plan.Warnings, Reused: l.reused, Missing: l.countMissing()}
	o.Results = slices.DeleteFunc(slices.Clone(l.results), func(name string) bool { return !l.numeric[name] })
	o.Params, o.Base, o.PrecisionBase = l.plan.names(), l.plan.baseValues(l.plan.shown), l.plan.baseValues(l.plan.paired)
	s := summer{Outcome: o, ledger: l, plan: &l.plan, brief: brief}
	for k, e := range l.rows.entries() {
		if e.counts() {
			s.add(k, l.rows.row(e))
		}
	}
	s.endPoint()
	return o
}

func (s *summer) add(k key, r row) {
	if len(s.Points) == 0 || k.point != s.point {
		s.endPoint()
		s.beginPoint(k.point)
	}
	p := &s.Points[len(s.Points)-1]
	s.last = k.replication
	if p.Runs, s.Runs = p.Runs+1, s.Runs+1; r.failure != "" {
		s.Failed++
	}
	for i, name := range s.Results {
		s.means[i].add(r.results[name])
	}
	if s.against != s.point {
		other := s.ledger.resultsAt(key{s.against, k.replication})
		for i, name := range s.Results {
			s.differences[i].addDifference(r.results[name], other[name])
		}
	}
	if s.brief && (r.failure == "" || s.Failed > briefRows) {
		return
	}
	public := Row{Seed: s.Seed + uint64(k.replication), Results: map[string]any{}, Error: textOf(r.failure)}
	for name, text := range r.results {
		if text != "" {
			public.Results[name] = cell.Value(text)
		}
	}
	p.Rows = append(p.Rows, public)
}

func (s *summer) beginPoint(point int) {
	p := Point{Params: map[string]any{}}
	for i, value := range s.plan.choices(point) {
		p.Params[s.Params[i]] = cell.Value(s.plan.Axes[i].Cells[value])
	}
	s.Points, s.point, s.against = append(s.Points, p), point, s.plan.baseOf(s.plan.shown, point)
	s.means, s.differences = make([]tally, len(s.Results)), make([]tally, len(s.Results))
}

func (s *summer) endPoint() {
	if len(s.Points) == 0 {
		return
	}
	p := &s.Points[len(s.Points)-1]
	if p.Estimates = s.estimates(s.means); s.against != s.point {
		p.Differences = s.estimates(s.differences)
	}
	switch want, against := s.plan.Precision, s.plan.baseOf(s.plan.paired, s.point); {
	case want == nil:
	case s.plan.paired == nil:
		e, numeric := p.Estimates[want.Result]
		p.Imprecise = !numeric || !want.met(e)
	case against != s.point: // which need not be the base that is shown
		var t tally
		for replication := range s.last + 1 {
			t.addDifference(s.ledger.resultsAt(key{s.point, replication})[want.Result], s.ledger.resultsAt(key{against, replication})[want.Result])
		}
		p.Imprecise = !want.met(t.estimate())
	}
}

func (s *summer) estimates(tallies []tally) map[string]Estimate {
	all := make(map[string]Estimate, len(s.Results))
	for i, name := range s.Results {
		all[name] = tallies[i].estimate()
	}
	return all
}
