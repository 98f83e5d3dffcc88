package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex"
)

const (
	formatVersion = 1
	maxRuns       = 10_000_000
)

// A design is all that decides an experiment's rows.
type design struct {
	About        map[string]string `json:"about"`
	Axes         []axis            `json:"params"`
	Seed         uint64            `json:"seed"`
	Replications int               `json:"replications"`
	Precision    *Precision        `json:"precision"`
	// PrecisionBase is set if the precision is that of differences. No other base decides any row.
	PrecisionBase map[string]string `json:"precision_base,omitempty"`
}

// A plan says what a file's rows are. It is stored beside them, so its field names stay.
type plan struct {
	Version int `json:"dxex_sweep"`
	design
	Shard  int `json:"shard"`
	Shards int `json:"shards"`
	// Results has the name of every result that the file may have.
	Results []string `json:"results"`
	// Warnings has those of the runs, for the commands that do not make them again.
	Warnings []string `json:"warnings,omitempty"`
	Code     string   `json:"code,omitempty"`
	// Defaults has the cells of the parameters' own values, where they are known.
	Defaults map[string]string `json:"defaults,omitempty"`
	// Earlier has the designs that it has grown from, the oldest first.
	Earlier []design `json:"earlier,omitempty"`
	// Pooled says that the shards read each other's files, and Mixed that this one holds rows of others.
	Pooled bool               `json:"pooled,omitempty"`
	Mixed  bool               `json:"mixed,omitempty"`
	deals  [][]map[string]int // the places of Earlier, once they are needed
	// These are the bases of the outcome's differences, and of the precision's.
	shown, paired base
}

// An axis is a parameter, with its values as cells.
type axis struct {
	Name  string   `json:"name"`
	Cells []string `json:"values"`
}

// A key names a run. Rows are in the order of their keys.
type key struct{ point, replication int }

// about adds the options that change a run's meaning.
func (e *Experiment) about(given map[string]string) map[string]string {
	o, about := &e.Options, map[string]string{}
	for name, value := range map[string]float64{"until": o.Until, "resolution": o.Resolution, "warmup": o.Warmup, "max-steps": float64(o.MaxSteps)} {
		if value != 0 {
			about[name] = fmt.Sprint(value)
		}
	}
	if o.Formalism == dxex.Classic {
		about["formalism"] = string(o.Formalism)
	}
	for name, text := range given {
		about[storable(name)] = storable(text)
	}
	return about
}

func (e *Experiment) plan() (plan, error) {
	p := plan{
		Version: formatVersion, design: design{About: e.about(e.About), Axes: []axis{}, Seed: e.Options.Seed, Replications: cmp.Or(e.Replications, 1)},
		Shard: e.Shard, Shards: cmp.Or(e.Shards, 1), Code: storable(e.Code), Defaults: map[string]string{}, Pooled: e.Shards > 1 && len(e.Beside) > 0,
	}
	for _, param := range e.Params {
		a := axis{Name: storable(param.Name)}
		for _, value := range param.Values {
			a.Cells = append(a.Cells, cellOf(value))
		}
		if p.Axes = append(p.Axes, a); e.Defaults[param.Name] != nil {
			p.Defaults[a.Name] = cellOf(e.Defaults[param.Name])
		}
	}
	if e.Precision != nil {
		p.PrecisionBase = p.baseCells(e.Base)
		p.Precision, p.Replications = new(*e.Precision), cmp.Or(e.Replications, min(10, cmp.Or(e.Precision.MaxReplications, 10)))
		p.Precision.MaxReplications = cmp.Or(p.Precision.MaxReplications, max(1000, p.Replications))
	}
	if err := p.check(); err != nil {
		return p, err
	}
	return p, p.findBases(e.Base)
}

// findBases has the outcome compare with some values, or else with those that the precision does.
func (p *plan) findBases(values map[string]any) (err error) {
	if p.paired, err = p.findBase(p.PrecisionBase); err != nil || len(values) == 0 {
		p.shown = p.paired
		return err
	}
	p.shown, err = p.findBase(p.baseCells(values))
	return err
}

func (p *plan) check() error {
	switch want := p.Precision; {
	case p.Replications < 1:
		return fmt.Errorf("replications is %d: it must be 1 or more", p.Replications)
	case p.Shard < 0 || p.Shard >= p.Shards || p.Shards > maxRuns:
		return fmt.Errorf("there is no shard %d of %d: shards count from 0", p.Shard, p.Shards)
	case want == nil:
	case !(want.Margin > 0) || math.IsInf(want.Margin, 0):
		return fmt.Errorf("the precision is %v: it must be finite and above 0", want.Margin)
	case p.Replications < 2:
		return errors.New("a precision needs at least 2 replications to start from")
	case want.MaxReplications < p.Replications:
		return fmt.Errorf("the most replications, %d, are fewer than the %d to start from", want.MaxReplications, p.Replications)
	}
	runs := float64(p.most())
	for i, a := range p.Axes {
		sorted := slices.Sorted(slices.Values(a.Cells))
		for j := 1; j < len(sorted); j++ {
			if sorted[j] == sorted[j-1] {
				return fmt.Errorf("parameter %s has the value %s twice", a.Name, sorted[j])
			}
		}
		if runs *= float64(len(a.Cells)); len(a.Cells) == 0 {
			return fmt.Errorf("parameter %s has no values", a.Name)
		} else if slices.ContainsFunc(p.Axes[:i], func(b axis) bool { return b.Name == a.Name }) {
			return fmt.Errorf("parameter %s is given twice: list all its values at once", a.Name)
		}
	}
	if runs > maxRuns {
		return fmt.Errorf("the sweep may have %.0f runs, which is more than the limit of %d", runs, maxRuns)
	}
	return nil
}

// most returns how many replications a point can come to have.
func (d *design) most() int {
	if d.Precision != nil {
		return d.Precision.MaxReplications
	}
	return d.Replications
}

func (d *design) points() int {
	n := 1
	for _, a := range d.Axes {
		n *= len(a.Cells)
	}
	return n
}

// choices returns which value of each parameter a point has.
func (d *design) choices(point int) []int {
	chosen := make([]int, len(d.Axes))
	for i, a := range slices.Backward(d.Axes) {
		chosen[i], point = point%len(a.Cells), point/len(a.Cells)
	}
	return chosen
}

func (d *design) names() (names []string) {
	for _, a := range d.Axes {
		names = append(names, a.Name)
	}
	return names
}

// axis returns the place of a parameter, or -1.
func (d *design) axis(name string) int {
	return slices.IndexFunc(d.Axes, func(a axis) bool { return a.Name == name })
}

// places returns, for each parameter, the place of each value.
func (d *design) places() []map[string]int {
	places := make([]map[string]int, len(d.Axes))
	for i, a := range d.Axes {
		places[i] = map[string]int{}
		for j, value := range a.Cells {
			places[i][value] = j
		}
	}
	return places
}
