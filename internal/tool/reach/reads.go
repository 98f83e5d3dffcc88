package reach

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// reads follows the values that only grow, such as a job's id and its time of arrival, from the blocks that
// make them. One that never comes to anything that could act on it is no part of a state.
type reads struct {
	from, to map[place][]place
	// read names, for each place that matters, something that reads it.
	read  map[place]string
	grows map[place]bool
	// blank has the fields of each record that grow and do not matter.
	blank map[expr.Type][]int
	// tallies has the statistics that conditions read, and for each the value beyond which they cannot tell.
	tallies map[place]int64
	// watched has the atomics that conditions read.
	watched map[*spec.Component]bool
}

// A place is where values can be: in a block under a name, at a port, or in a field of any record of a type.
type place struct {
	block  *spec.Component
	name   string
	port   *spec.Port
	record expr.Type
	field  int
}

// A flow is where an expression stands.
type flow struct {
	*reads
	reader string
	block  *spec.Component // or nil
	named  func(*expr.Ref) (place, bool)
}

// matters is the place of all that has an effect, and nowhere that of what has none.
var matters, nowhere = place{name: "matters"}, place{}

func newReads(file *spec.Model) *reads {
	r := &reads{
		from: map[place][]place{}, to: map[place][]place{}, read: map[place]string{}, grows: map[place]bool{},
		blank: map[expr.Type][]int{}, tallies: map[place]int64{}, watched: map[*spec.Component]bool{},
	}
	if file.Top != nil {
		r.addType(file.Top, map[*spec.Type]bool{})
	}
	return r
}

func (r *reads) addType(t *spec.Type, seen map[*spec.Type]bool) {
	if seen[t] {
		return
	} else if seen[t] = true; t.Machine != nil {
		f := flow{r, "the state machine " + t.Name, nil, func(ref *expr.Ref) (place, bool) {
			i := slices.IndexFunc(t.In, func(p *spec.Port) bool { return p.Message == ref })
			if i < 0 {
				return nowhere, false
			}
			return place{port: t.In[i]}, true
		}}
		for _, e := range t.Machine.Expressions() {
			f.follow(e, matters)
		}
	}
	if t.Coupled == nil {
		return
	}
	for _, c := range t.Coupled.Components {
		if r.addType(c.Type, seen); c.Type.Go != nil {
			r.addBlock(c, t.Coupled)
		}
	}
	for _, k := range t.Coupled.Couplings {
		from, to := placeOf(k.From.Component, k.From.Port), placeOf(k.To.Component, k.To.Port)
		f := flow{r, "the map at " + k.At.Site(), nil, func(ref *expr.Ref) (place, bool) { return from, ref == k.Value }}
		if k.Map == nil {
			f.link(from, to)
		} else {
			f.follow(k.Map.Expr, to)
		}
	}
}

func placeOf(c *spec.Component, p *spec.Port) place {
	if p.Go == nil {
		return place{port: p}
	} else if p.Go.Anything {
		return nowhere
	}
	return place{block: c, name: cmp.Or(carried[p.Name], "job")}
}

// carried has what the blocks' ports send, if that is no job.
var carried = map[string]string{"id": "number", "total": "number", "time": "now", "wait": "wait"}

func (r *reads) addBlock(c *spec.Component, within *spec.Coupled) {
	for _, name := range []string{"number", "now", "wait", "interruptions"} {
		r.grows[place{block: c, name: name}] = true
	}
	splits := slices.ContainsFunc(within.Couplings, func(k *spec.Coupling) bool { return k.From.Component == c && k.From.Port.Name == "parts" })
	for _, arg := range c.Args {
		name, to := c.Type.Go.Params[arg.Number].Name, matters
		f := flow{r, fmt.Sprintf("%s of %s", name, c.Name), c, func(ref *expr.Ref) (place, bool) { return place{block: c, name: ref.Name}, ref.Role == expr.Visit }}
		switch {
		case name == "set" || name == "amount":
			to = place{block: c, name: "job"}
		case name == "value" || name == "id" && !splits:
			to = nowhere
		}
		for _, e := range settings(c, &arg) {
			if e.Op == expr.Gives {
				f.follow(e.Args[0], place{record: c.Type.Of, field: e.Field()})
			} else {
				f.follow(e, to)
			}
		}
	}
}

func (f flow) link(from, to place) {
	if to == matters {
		f.read[from] = cmp.Or(f.read[from], f.reader)
	} else {
		f.from[to], f.to[from] = append(f.from[to], from), append(f.to[from], to)
	}
}

// follow links all that an expression reads to where its value goes.
func (f flow) follow(e *expr.Expr, to place) {
	if e == nil {
		return
	} else if e.Op == expr.With {
		f.follow(e.Args[0], to)
		for _, gives := range e.Args[1:] {
			f.follow(gives.Args[0], place{record: e.Type, field: gives.Field()})
		}
		return
	}
	if to != matters && e.Has(decides) {
		to = matters
	}
	switch e.Op {
	case expr.FieldOf:
		f.link(place{record: e.Args[0].Type, field: e.Field()}, to)
	case expr.Now:
		f.link(place{block: f.block, name: "now"}, to)
	case expr.Name:
		if from, ok := f.named(e.Ref); ok {
			f.link(from, to)
		}
	}
	for _, arg := range e.Args {
		f.follow(arg, to)
	}
}

// decides reports whether an operation could do more with its operands than to give a plain value: fail, draw, or pick a record.
func decides(e *expr.Expr) bool {
	switch e.Op {
	case expr.Literal, expr.Name, expr.Now, expr.FieldOf:
		return false
	case "+", "-", "*", expr.Negate, "float", "text", "min", "max", "abs", "cond", "!", "&&", "||", "==", "!=", "<", "<=", ">", ">=":
		return !e.Type.Plain()
	case "/":
		divisor, literal := e.Args[1].Value.(float64)
		return !literal || divisor == 0
	}
	return true
}

var (
	instant = []string{"length", "busy", "open"}
	counted = []string{"count", "passed", "lost", "arrived", "served", "gave_up", "interruptions", "batches"}
)

// addCondition refuses one that reads what a state cannot hold.
func (r *reads) addCondition(m *build.Model, top *spec.Type, c *build.Condition) error {
	flow{r, "the condition " + c.Text, nil, func(*expr.Ref) (place, bool) { return nowhere, false }}.follow(c.Expr, matters)
	bounds := map[*expr.Expr]int64{}
	for e := range c.All() {
		switch e.Op {
		case "==", "!=", "<", "<=", ">", ">=":
			bounds[e.Args[0]], bounds[e.Args[1]] = beyond(m, e.Args[1]), beyond(m, e.Args[0])
		case "matching":
			bounds[e.Args[0]] = beyond(m, e.Args[2])
		case "float", "floatsOf", "lowest", "highest":
			bounds[e.Args[0]] = bounds[e]
		}
		if e.Op != expr.Path {
			continue
		}
		part, last := &spec.Component{Type: top}, len(e.Hops)-1
		for _, hop := range e.Hops[:last] {
			if part = part.Type.Coupled.Component(hop.Name); part.HasClass(hop) {
				return fmt.Errorf("%s is a figure of one class, which no state has: count that class with a Router and a Counter", e.Name)
			}
		}
		name := e.Hops[last].Name
		switch r.watched[part] = true; {
		case part.Type.Go == nil || slices.Contains(instant, name):
		case slices.ContainsFunc(part.Type.Go.Readings, func(v library.Reading) bool { return v.Name == name && !v.Method }):
		case !slices.Contains(counted, name):
			return fmt.Errorf("%s is a figure of the whole run, which no state has: a condition can read a block's counts, and its length", e.Name)
		case warmsUp(m, part):
			return fmt.Errorf("%s counts from the warm-up, and a state has no absolute time: set warmup to 0", e.Name)
		default:
			at := place{block: part, name: name}
			r.tallies[at] = max(r.tallies[at], cmp.Or(bounds[e], math.MaxInt64))
		}
	}
	return nil
}

// beyond returns a count that is above a fixed number, or 0 for anything else.
func beyond(m *build.Model, e *expr.Expr) int64 {
	if !e.Fixed() {
		return 0
	}
	value, _ := m.Value(e) // one that fails does so in the condition too
	if n, ok := value.(int64); ok {
		value = float64(n)
	}
	if x, ok := value.(float64); ok && x < 1<<53 {
		return int64(max(x, 0)) + 1
	}
	return 0
}

func warmsUp(m *build.Model, block *spec.Component) bool {
	top := build.Declared(m.Coupled)
	return top.Warmup > 0 || slices.ContainsFunc(leavesOf(top), func(c *kernel.Component) bool {
		own, ok := c.Atomic.(*blocks.Statistics)
		return ok && own.Warmup > 0 && m.Declaration(c) == block
	})
}

// settle follows the links, once all are known.
func (r *reads) settle() {
	for _, start := range slices.SortedFunc(maps.Keys(r.read), func(a, b place) int { return cmp.Compare(r.read[a], r.read[b]) }) {
		spread(r.read, r.from, start)
	}
	for _, start := range slices.Collect(maps.Keys(r.grows)) {
		spread(r.grows, r.to, start)
	}
	for at := range r.grows {
		if at.record != expr.Invalid && r.read[at] == "" {
			r.blank[at.record] = append(r.blank[at.record], at.field)
		}
	}
}

func spread[T any](marks map[place]T, links map[place][]place, start place) {
	for open := []place{start}; len(open) > 0; open = open[1:] {
		for _, next := range links[open[0]] {
			if _, marked := marks[next]; !marked && next != nowhere {
				marks[next], open = marks[start], append(open, next)
			}
		}
	}
}

// reader names something that reads what a block has under a name, or is "".
func (r *reads) reader(block *spec.Component, name string) string {
	return r.read[place{block: block, name: name}]
}

// kept returns as much of a job or a message as matters.
func (r *reads) kept(value any, t expr.Type, at place) any {
	switch x, _ := value.(float64); {
	case at == nowhere:
		return t.Zero()
	case t.IsRecord() && r.blank[t] != nil:
		return value.(expr.Record).Without(r.blank[t])
	case !t.IsRecord() && r.grows[at] && r.read[at] == "" && math.Abs(x) <= 1e300: // more fails a Sink
		return t.Zero()
	}
	return value
}
