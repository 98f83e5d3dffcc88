package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// ErrCodeChanged is matched by the error for files that differ only in their experiment's Code.
var ErrCodeChanged = errors.New("the program has changed, and the model's code may have")

// difference words the first way in which an old design is no part of a plan. It is "" if there is none.
// About is what the old one must have, unless the plan has grown from it before.
func (p *plan) difference(old *design, about map[string]string) string {
	if old.Seed != p.Seed {
		return fmt.Sprintf("its first seed is %d, and not %d", old.Seed, p.Seed)
	} else if old.Precision == nil && old.Replications > p.most() {
		return fmt.Sprintf("its number of replications is %d, and a sweep cannot shrink to %d", old.Replications, p.most())
	} else if text := p.lostValue(old); text != "" {
		return text
	} else if slices.ContainsFunc(p.Earlier, func(d design) bool { return maps.Equal(d.About, old.About) && reflect.DeepEqual(d.Axes, old.Axes) }) {
		return ""
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(about)), slices.Sorted(maps.Keys(old.About))) {
		if about[name] != old.About[name] {
			return fmt.Sprintf("its %s is %.80s, and not %.80s", name, cmp.Or(old.About[name], "not set"), cmp.Or(about[name], "unset"))
		}
	}
	return ""
}

// lostValue words the first value of a parameter that an old design has, and the plan has not.
func (p *plan) lostValue(old *design) string {
	for _, a := range old.Axes {
		if p.axis(a.Name) < 0 {
			return fmt.Sprintf("its list of parameters has %s, which is not given here", a.Name)
		}
	}
	places := p.places()
	for i, a := range p.Axes {
		cells := p.cellsIn(old, a.Name)
		if cells == nil {
			return fmt.Sprintf("its list of parameters does not have %s", a.Name)
		}
		for _, value := range cells {
			if _, kept := places[i][value]; !kept {
				return fmt.Sprintf("its list of values for %s has %.80s, which is not given here", a.Name, textOf(value))
			}
		}
	}
	return ""
}

// cellsIn returns the values that a parameter had in an old design, or nil if they are not known.
func (p *plan) cellsIn(old *design, name string) []string {
	if i := old.axis(name); i >= 0 {
		return old.Axes[i].Cells
	} else if value, known := p.Defaults[name]; known {
		return []string{value}
	}
	return nil
}

// aboutPart returns the About that the experiment would have with the values of an old design.
func (e *Experiment) aboutPart(p *plan, old *design) map[string]string {
	if e.AboutPart == nil || reflect.DeepEqual(old.Axes, p.Axes) || p.lostValue(old) != "" {
		return p.About
	}
	params, places := []Param{}, p.places()
	for _, a := range old.Axes {
		i, part := p.axis(a.Name), Param{}
		for _, value := range a.Cells {
			part.Name, part.Values = e.Params[i].Name, append(part.Values, e.Params[i].Values[places[i][value]])
		}
		params = append(params, part)
	}
	return e.about(e.AboutPart(params))
}

// sameCode is true too where either is not known, as for a file of an earlier release.
func (p *plan) sameCode(other *plan) bool {
	return p.Code == other.Code || p.Code == "" || other.Code == ""
}

// inherit takes over what is known of a plan whose rows become this one's.
func (p *plan) inherit(old *plan) {
	p.Code, p.Warnings = cmp.Or(p.Code, old.Code), joinWarnings(p.Warnings, old.Warnings)
	p.Results = slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.Results, old.Results))))
	for _, d := range append(slices.Clone(old.Earlier), old.design) {
		if !reflect.DeepEqual(d, p.design) && !p.grewFrom(d) {
			p.Earlier = append(p.Earlier, d)
		}
	}
	p.deals = nil
}

func (p *plan) grewFrom(d design) bool {
	return slices.ContainsFunc(p.Earlier, func(known design) bool { return reflect.DeepEqual(known, d) })
}

// outgrows reports whether a plan is the likelier of two to have all the other's runs.
func (p *plan) outgrows(other *plan) bool {
	if later := p.grewFrom(other.design); later != other.grewFrom(p.design) {
		return later
	}
	size := func(p *plan) []int { return []int{p.points(), p.most(), len(p.Earlier), p.Shards} }
	return slices.Compare(size(p), size(other)) > 0
}

// owns reports whether a run is this shard's to make.
func (p *plan) owns(k key) bool { return p.Shards == 1 || p.shardOf(k, p.Shards) == p.Shard }

// shardOf deals out runs. Shards that cannot see each other's rows leave each run where the
// first design that had it dealt it.
func (p *plan) shardOf(k key, shards int) int {
	k.point = p.baseOf(p.paired, k.point) // whose runs the precision needs too
	if !p.Pooled {
		for len(p.deals) < len(p.Earlier) {
			p.deals = append(p.deals, p.Earlier[len(p.deals)].places())
		}
		for i, d := range p.Earlier {
			// A precision needs all of a point's runs in one shard.
			if point, had := p.pointIn(&d, p.deals[i], k.point); had && (d.Precision != nil || p.Precision == nil && k.replication < d.Replications) {
				return d.deal(key{point, k.replication}) % shards
			}
		}
	}
	return p.deal(k) % shards
}

// deal numbers the runs, to be dealt out in turn. A precision needs all of a point's runs, so it has groups of points dealt out.
func (d *design) deal(k key) int {
	if d.Precision != nil {
		return d.group(k.point)
	}
	return k.point*d.Replications + k.replication
}

// pointIn returns the number that a point had in an old design.
func (p *plan) pointIn(old *design, places []map[string]int, point int) (number int, had bool) {
	chosen := p.choices(point)
	for i, a := range p.Axes {
		if old.axis(a.Name) < 0 && a.Cells[chosen[i]] != p.Defaults[a.Name] {
			return 0, false
		}
	}
	for j, a := range old.Axes {
		i := p.axis(a.Name)
		if i < 0 {
			return 0, false
		}
		place, known := places[j][p.Axes[i].Cells[chosen[i]]]
		if number = number*len(a.Cells) + place; !known {
			return 0, false
		}
	}
	return number, true
}
