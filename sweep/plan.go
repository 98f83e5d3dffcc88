package sweep

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex"
)

const (
	formatVersion = 1
	maxRuns       = 10_000_000
)

// A plan is all that decides an experiment's rows. It is stored beside them, so its field names stay.
type plan struct {
	Version      int               `json:"dxex_sweep"`
	About        map[string]string `json:"about"`
	Axes         []axis            `json:"params"`
	Seed         uint64            `json:"seed"`
	Replications int               `json:"replications"`
	Precision    *Precision        `json:"precision"`
	Shard        int               `json:"shard"`
	Shards       int               `json:"shards"`
	// Results has the name of every result that the file may have.
	Results []string `json:"results"`
	// Warnings has those of the runs, for the commands that do not make them again.
	Warnings []string `json:"warnings,omitempty"`
}

// An axis is a parameter, with its values as cells.
type axis struct {
	Name  string   `json:"name"`
	Cells []string `json:"values"`
}

// A key names a run. Rows are in the order of their keys.
type key struct{ point, replication int }

func (a key) compare(b key) int { return cmp.Or(a.point-b.point, a.replication-b.replication) }

func (e *Experiment) plan() (plan, error) {
	o := &e.Options
	p := plan{
		Version: formatVersion, About: map[string]string{}, Axes: []axis{},
		Seed: o.Seed, Replications: cmp.Or(e.Replications, 1), Shard: e.Shard, Shards: cmp.Or(e.Shards, 1),
	}
	for name, value := range map[string]float64{"until": o.Until, "resolution": o.Resolution, "max-steps": float64(o.MaxSteps)} {
		if value != 0 {
			p.About[name] = fmt.Sprint(value)
		}
	}
	if o.Formalism == dxex.Classic {
		p.About["formalism"] = string(o.Formalism)
	}
	for name, text := range e.About {
		p.About[storable(name)] = storable(text)
	}
	for _, param := range e.Params {
		a := axis{Name: storable(param.Name)}
		for _, value := range param.Values {
			a.Cells = append(a.Cells, cellOf(value))
		}
		p.Axes = append(p.Axes, a)
	}
	if e.Precision != nil {
		p.Precision, p.Replications = new(*e.Precision), cmp.Or(e.Replications, min(10, cmp.Or(e.Precision.MaxReplications, 10)))
		p.Precision.MaxReplications = cmp.Or(p.Precision.MaxReplications, max(1000, p.Replications))
	}
	return p, p.check()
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
func (p *plan) most() int {
	if p.Precision != nil {
		return p.Precision.MaxReplications
	}
	return p.Replications
}

func (p *plan) points() int {
	n := 1
	for _, a := range p.Axes {
		n *= len(a.Cells)
	}
	return n
}

// choices returns which value of each parameter a point has.
func (p *plan) choices(point int) []int {
	chosen := make([]int, len(p.Axes))
	for i, a := range slices.Backward(p.Axes) {
		chosen[i], point = point%len(a.Cells), point/len(a.Cells)
	}
	return chosen
}

// shardOf deals out runs in turn. A precision needs all of a point's runs, so it has points dealt out.
func (p *plan) shardOf(k key) int {
	if p.Precision != nil {
		return k.point % p.Shards
	}
	return (k.point*p.Replications + k.replication) % p.Shards
}

// difference words the first way, shards aside, in which another plan differs. It is "" if there is none.
func (p *plan) difference(other *plan) string {
	mine, theirs := p.facts(), other.facts()
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(mine)), slices.Sorted(maps.Keys(theirs))) {
		if mine[name] != theirs[name] {
			return fmt.Sprintf("its %s is %.80s, and not %.80s", name, cmp.Or(theirs[name], "not set"), cmp.Or(mine[name], "unset"))
		}
	}
	return ""
}

func (p *plan) facts() map[string]string {
	facts := map[string]string{"first seed": fmt.Sprint(p.Seed), "number of replications": fmt.Sprint(p.Replications)}
	maps.Copy(facts, p.About)
	for _, a := range p.Axes {
		facts["list of parameters"] = strings.TrimSpace(facts["list of parameters"] + " " + a.Name)
		facts["list of values for "+a.Name] = fmt.Sprintf("%q", a.Cells)
	}
	if p.Precision != nil {
		text, _ := json.Marshal(p.Precision) // check has seen that it is finite
		facts["precision"] = string(text)
	}
	return facts
}
