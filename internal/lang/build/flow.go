package build

import (
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// This file follows jobs through the standard blocks, for mistakes that no one block can see.

// A placed is a standard block, and the component that it is made for.
type placed struct {
	*spec.Component
	block reflect.Value
}

func (p *placed) port(field string) *kernel.Port { return portOf(p.block.FieldByName(field)) }

func (p *placed) ports(inputs bool, each func(name string, port *kernel.Port)) {
	for _, port := range p.Type.Go.Ports {
		if field := p.block.FieldByIndex(port.Field.Index); port.Input == inputs && port.Count == "" {
			each(port.Name, portOf(field))
		} else if port.Input == inputs {
			for _, one := range field.Seq2() {
				each(port.Name, portOf(one))
			}
		}
	}
}

// given returns the argument for a parameter, or nil.
func (p *placed) given(name string) *spec.Arg {
	if i := slices.IndexFunc(p.Args, func(a spec.Arg) bool { return p.Type.Go.Params[a.Number].Name == name }); i >= 0 {
		return &p.Args[i]
	}
	return nil
}

// A flow has the block behind each input that takes jobs, and nil for its other inputs.
type flow map[*kernel.Port]*placed

func (a *advice) flows() flow {
	if a.flow == nil {
		a.flow = flow{}
		for _, p := range a.blocks {
			p.ports(true, func(name string, port *kernel.Port) {
				if a.flow[port] = nil; name == "in" || name == "split" {
					a.flow[port] = p
				}
			})
		}
	}
	return a.flow
}

// follow goes downstream from a port, but not past one that feeds the goal, nor through a block that is not to be entered.
// It reports whether it has come to the goal, and whether it has lost sight of a job in some other atomic.
func (f flow) follow(from, goal *kernel.Port, enter func(*placed) bool) (reached, lost bool) {
	seen := map[*placed]bool{}
	for open := []*kernel.Port{from}; len(open) > 0; open = open[1:] {
		ends := ends(open[0], nil)
		if slices.Contains(ends, goal) {
			reached = true
			continue
		}
		for _, end := range ends {
			p, standard := f[end]
			if lost = lost || !standard && end.Owner == nil; p != nil && !seen[p] {
				if seen[p] = true; enter(p) {
					p.ports(false, func(_ string, port *kernel.Port) { open = append(open, port) })
				}
			}
		}
	}
	return reached, lost
}

// ends appends the ports at which a port's couplings end.
func ends(p *kernel.Port, all []*kernel.Port) []*kernel.Port {
	for _, c := range p.Couplings() {
		if c.To != nil && c.To.Degree() == 0 {
			all = append(all, c.To)
		} else if c.To != nil {
			all = ends(c.To, all)
		}
	}
	return all
}

// leak finds a way out for jobs that have left a block, by which they never get to the port that is to hear of their end.
func (f flow) leak(owner *placed, from, goal *kernel.Port) (port string) {
	outside, asked := func(p *placed) bool { return p != owner }, map[*spec.Component]bool{}
	reaches := func(from *kernel.Port, perhaps bool) bool {
		reached, lost := f.follow(from, goal, outside)
		return reached || lost && perhaps
	}
	f.follow(from, goal, func(p *placed) bool {
		if !isServer(p.Component) || p == owner || asked[p.Component] {
			return p != owner
		}
		waits := p.block.FieldByName("Full").String() == "wait"
		if asked[p.Component] = true; waits && reaches(p.port("Entered"), true) {
			return false
		}
		drops := p.given("balk") != nil || p.given("room") != nil && !waits || p.block.FieldByName("Interrupted").String() == "drop"
		switch {
		case port != "" || !drops && p.given("patience") == nil || !reaches(p.port("Out"), false):
		case drops && !reaches(p.port("Dropped"), true):
			port = p.Name + ".dropped"
		case p.given("patience") != nil && !reaches(p.port("GivenUp"), true):
			port = p.Name + ".gave_up"
		}
		return true
	})
	return port
}

func isServer(c *spec.Component) bool { return c.Type.Name == "Server" || c.Type.Name == "Resource" }

// numbers reports whether a block is a Source that gives its jobs their numbers as ids.
func (p *placed) numbers() bool {
	set := p.given("set")
	return p.Type.Name == "Source" && set != nil && set.Job != nil && slices.ContainsFunc(set.Values, func(e *expr.Expr) bool {
		return e.Field() == p.Type.Of.Record().Field("id") && e.Args[0].Op == expr.Name && e.Args[0].Ref.Name == "number"
	})
}

// matching returns the parameter by which a block tells jobs apart by their ids without having been asked to, or "".
func (p *placed) matching() string {
	name := map[string]string{"Join": "by", "Batch": "id"}[p.Type.Name]
	if name == "" || !p.Type.Of.IsRecord() || name == "id" && p.port("Parts").Degree() == 0 {
		return ""
	} else if arg := p.given(name); arg == nil || arg.At != p.At {
		return ""
	}
	return name
}

// adviseIDs warns where jobs of two Sources, which have the same ids, would be taken for each other.
func (b *builder) adviseIDs() {
	a := &b.advice
	if !slices.ContainsFunc(a.blocks, func(p *placed) bool { return p.matching() != "" }) {
		return
	}
	first, followed := map[*placed]*placed{}, map[*spec.Component]int{}
	for _, source := range a.blocks {
		if followed[source.Component]++; followed[source.Component] > 2 || !source.numbers() { // two of a count tell of all
			continue
		}
		a.flows().follow(source.port("Out"), nil, func(p *placed) bool {
			if other := first[p]; other == nil {
				first[p] = source
			} else if name := p.matching(); name != "" {
				b.warnf(p.At, "%s tells jobs by their ids, and gets the same ids from more than one Source (%s): give each its own, as with set: {id: 10 * number + 1}, "+
					"or write %s: job.id if they are meant to match", p.Name, strings.Join(slices.Compact([]string{other.Name, source.Name}), " and "), name)
			}
			return p.Type.Of == source.Type.Of && (p.given("set") == nil || !p.sets("id"))
		})
	}
}

// sets reports whether a block with a set may change a field.
func (p *placed) sets(field string) bool {
	set := p.given("set")
	return set.Job == nil || slices.ContainsFunc(set.Values, func(e *expr.Expr) bool { return e.Field() == p.Type.Of.Record().Field(field) })
}
