package sweep

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dxex-sim/dxex/internal/format/cell"
)

// An Outcome is what an experiment has given.
//
// Its values are as a file has them: a number is an int64, a uint64 or a float64, whichever
// first holds it, and what is no number, bool or nil is text.
type Outcome struct {
	// About is that of the Experiment, with the options that change a run's meaning.
	About map[string]string
	// Params names the parameters, and Results the results that are numbers or bools, in order.
	Params, Results []string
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
	// Imprecise says that it has not reached the experiment's Precision.
	Imprecise bool
}

// A Row is one run.
type Row struct {
	Seed    uint64
	Results map[string]any
	// Error is why the run failed, or "".
	Error string
}

// An Estimate is of a result's mean, from the N runs in which that was a number other than NaN. A bool counts as 0 or 1.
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

func estimate(rows []row, result string) Estimate {
	var values []float64
	for _, r := range rows {
		if value, ok := number(r.results[result]); ok && !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	e := Estimate{N: len(values), Mean: stat.Mean(values, nil), Margin: math.NaN()}
	if n := float64(e.N); n >= 2 && slices.Min(values) == slices.Max(values) {
		e.Mean, e.Margin = values[0], 0 // with no error of rounding
	} else if n >= 2 {
		e.Margin = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(stat.StdDev(values, nil), n)
	}
	return e
}

func (l *ledger) numeric() []string {
	return slices.DeleteFunc(slices.Clone(l.results), func(name string) bool {
		for _, r := range l.rows {
			if _, ok := number(r.results[name]); ok {
				return false
			}
		}
		return true
	})
}

func (l *ledger) outcome() *Outcome {
	o := &Outcome{About: l.plan.About, Warnings: l.plan.Warnings, Results: l.numeric(), Runs: len(l.rows), Reused: l.reused, Missing: len(l.missing())}
	for _, a := range l.plan.Axes {
		o.Params = append(o.Params, a.Name)
	}
	for keys := slices.SortedFunc(maps.Keys(l.rows), key.compare); len(keys) > 0; {
		n := 1
		for n < len(keys) && keys[n].point == keys[0].point {
			n++
		}
		o.add(l, keys[:n])
		keys = keys[n:]
	}
	return o
}

// add takes the runs of one point.
func (o *Outcome) add(l *ledger, keys []key) {
	p := Point{Params: map[string]any{}, Estimates: map[string]Estimate{}}
	for i, value := range l.plan.choices(keys[0].point) {
		p.Params[o.Params[i]] = cell.Value(l.plan.Axes[i].Cells[value])
	}
	var rows []row
	for _, k := range keys {
		r := l.rows[k]
		public := Row{Seed: l.plan.Seed + uint64(k.replication), Results: map[string]any{}}
		for name, text := range r.results {
			if text != "" {
				public.Results[name] = cell.Value(text)
			}
		}
		if r.failure != "" {
			public.Error, o.Failed = textOf(r.failure), o.Failed+1
		}
		rows, p.Rows = append(rows, r), append(p.Rows, public)
	}
	for _, name := range o.Results {
		p.Estimates[name] = estimate(rows, name)
	}
	if want := l.plan.Precision; want != nil {
		p.Imprecise = !want.met(estimate(rows, want.Result))
	}
	o.Points = append(o.Points, p)
}
