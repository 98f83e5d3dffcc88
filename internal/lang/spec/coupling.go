package spec

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A segment is a name in a coupling's end, with any index. Its numbers are offsets in the scalar.
type segment struct {
	name    string
	from    int
	indexes []expr.Span
}

var namePattern = text.Pattern(`^\s*([\pL_][\pL\pN_]*)\s*`)

// segments splits some of a text, such as stage[i+1].job. It returns nil if that is no path.
func segments(text string, from, to int) (path []segment) {
	for ; ; from++ {
		m := namePattern().FindStringSubmatchIndex(text[from:to])
		if m == nil {
			return nil
		}
		s := segment{name: text[from+m[2] : from+m[3]], from: from + m[2]}
		for from += m[1]; from < to && text[from] == '['; from = to - len(strings.TrimLeft(text[from:to], " \t\n")) {
			end := from + 1 + outermost(text[from+1:to], ']')
			if end == to {
				return nil
			}
			s.indexes, from = append(s.indexes, expr.Span{From: from + 1, To: end}), end+1
		}
		if path = append(path, s); from == to {
			return path
		} else if text[from] != '.' {
			return nil
		}
	}
}

func (r reader) index(n *yaml.Node, s segment, i int, scope expr.Scope) *Value {
	if i >= len(s.indexes) {
		return nil
	}
	return r.part(n, s.indexes[i].From, s.indexes[i].To, scope, expr.Int)
}

// coupling reads one, or a group of them, within the loops of any groups that it is in.
func (c *coupledReader) coupling(n *yaml.Node, outer Repeat) {
	k, sound := &Coupling{At: c.doc.At(n), Repeat: outer}, false
	switch arrow := strings.Index(n.Value, "->"); {
	case document.Get(n, "couplings") != nil:
		c.group(n, outer)
		return
	case n.Kind == yaml.MappingNode:
		sound = c.longCoupling(k, n)
	case arrow < 0 || n.Kind != yaml.ScalarNode:
		c.errorf(n, "a coupling is written from -> to, as in arrivals.job -> server.job")
	default:
		from, to := c.end(k, n, 0, arrow, true), c.end(k, n, arrow+2, len(n.Value), false)
		sound = from && to
	}
	if c.vague = c.vague || !sound; sound {
		c.Couplings = append(c.Couplings, k)
	}
}

func (c *coupledReader) group(n *yaml.Node, r Repeat) {
	keys := c.fields(n, "a group of couplings", "for", "when", "couplings")
	if !c.repeat(&r, keys) {
		c.vague = true
		return
	}
	for _, inner := range c.list(keys.value("couplings"), "couplings") {
		c.coupling(inner, r)
	}
}

func (c *coupledReader) repeat(r *Repeat, keys fields) bool {
	if loops := keys.value("for"); loops != nil && !c.loops(r, loops) {
		return false
	}
	if c.neighbourhood(r, keys); keys["when"].Key != nil {
		r.When = append(slices.Clip(r.When), c.value(keys.value("when"), "when", r.scope, expr.Bool))
	}
	return true
}

func (c *coupledReader) longCoupling(k *Coupling, n *yaml.Node) bool {
	if len(n.Content) > 0 && strings.Contains(n.Content[0].Value, "->") {
		c.errorf(n.Content[0], "a coupling with more than its ends is written with from: and to:, and has no arrow")
		return false
	}
	keys := c.fields(n, "a coupling", "from", "to", "delay", "map", "for", "when", "neighbours", "radius", "wrap")
	if !c.repeat(&k.Repeat, keys) {
		return false
	}
	if delay := keys.value("delay"); delay != nil {
		k.Delay = c.value(delay, "delay", k.scope, expr.Float)
	}
	c.maps[k] = keys.value("map")
	sound := true
	for i, key := range []string{"from", "to"} {
		if value := keys.value(key); value == nil {
			c.errorf(n, "a coupling needs %s", key)
			sound = false
		} else if _, ok := c.text(value, key); !ok || !c.end(k, value, 0, len(value.Value), i == 0) {
			sound = false
		}
	}
	k.At = k.From.At
	return sound
}

// end reads where a coupling starts or ends, and reports whether its port is known.
func (c *coupledReader) end(k *Coupling, n *yaml.Node, from, to int, source bool) bool {
	e := &k.To
	if source {
		e = &k.From
	}
	text := strings.TrimSpace(n.Value[from:to])
	from += strings.Index(n.Value[from:to], text)
	e.At = c.doc.Within(n, from, from+len(text))
	path, owner := c.unitEnd(n.Value, from, to), c.t
	switch {
	case len(path) > 2:
		c.log.Errorf(e.At, "a coupling cannot reach inside a component: give %s a port of its own, and couple that within its type", path[0].name)
		return false
	case len(path) == 0:
		c.log.Errorf(e.At, "%q is no end of a coupling: write component.port, or the bare name of a port of %s", text, c.t.Name)
		return false
	case len(path) == 1 && k.Around != nil:
		c.log.Errorf(e.At, "with neighbours, each end is a port of a grid, as in cell.out")
		return false
	case len(path) == 2:
		if e.Component = c.findComponent(n, path[0]); e.Component == nil || e.Component.Type == nil {
			return false
		}
		owner = e.Component.Type
		c.place(e, k, n, path[0])
	}
	last := path[len(path)-1]
	ports, input := owner.Out, source == (e.Component == nil)
	if input {
		ports = owner.In
	}
	switch e.Port = owner.ports[portKey{last.name, input}]; {
	case e.Port != nil:
		e.PortIndex = c.index(n, last, 0, k.scope)
		c.checkIndex(e.At, last, e.Port.Array())
	case owner.Go != nil && owner.Go.Makes && last.name == "out":
		c.log.Errorf(e.At, "%s has the port out only if it makes records: name one with of, or couple its port id, time or value", e.Component.Name)
	case portless(owner, last.name, input) != nil:
		c.log.Errorf(e.At, "%v", portless(owner, last.name, input))
	case owner.ports[portKey{last.name, !input}] != nil:
		c.log.Errorf(e.At, "the coupling is in the wrong direction: %s is an %s, and a coupling leads from a component's output or the type's own input, to a component's input or the type's own output",
			text, map[bool]string{true: "input", false: "output"}[!input])
	case e.Component == nil && c.byName[last.name] != nil:
		c.log.Errorf(e.At, "%s is a component: add a dot and one of its ports", last.name)
	default:
		c.unknown(c.doc.Within(n, last.from, last.from+len(last.name)), "port", last.name, names(ports, portName))
	}
	return e.Port != nil
}

// place reads which of a row or a grid an end is at.
func (c *coupledReader) place(e *End, k *Coupling, n *yaml.Node, s segment) {
	switch a, isGrid := k.Around, e.Component.Columns != nil; {
	case a != nil && (!isGrid || len(s.indexes) > 0):
		c.log.Errorf(e.At, "with neighbours, each end is a port of a whole grid: give %s a grid, and no index", s.name)
	case a != nil && e == &k.From:
		e.Index, e.Column = &Value{expr.Use(a.FromRow), e.At}, &Value{expr.Use(a.FromColumn), e.At}
	case a != nil:
		e.Index, e.Column = &Value{expr.Use(a.Row), e.At}, &Value{expr.Use(a.Column), e.At}
	case isGrid && len(s.indexes) != 2:
		c.log.Errorf(e.At, "%s is a grid: write %[1]s[row][column] for one cell, or give the coupling neighbours", s.name)
	case isGrid:
		e.Index, e.Column = c.index(n, s, 0, k.scope), c.index(n, s, 1, k.scope)
	default:
		e.Index = c.index(n, s, 0, k.scope)
		c.checkIndex(e.At, s, e.Component.Count != nil)
	}
}

func (r reader) checkIndex(at document.Place, s segment, counted bool) {
	switch n := len(s.indexes); {
	case counted && n == 0:
		r.log.Errorf(at, "there are several of %s: write %[1]s[0] for one, or %[1]s[i] with for: i in 0..n-1", s.name)
	case !counted && n > 0:
		r.log.Errorf(at, "%s has no count, so it takes no index", s.name)
	case n > 1:
		r.log.Errorf(at, "%s is no grid, so it takes one index", s.name)
	}
}

// String names an end without its indexes.
func (e End) String() string {
	if e.Component == nil {
		return e.Port.Name
	}
	return e.Component.Name + "." + e.Port.Name
}

// mapScope returns what a coupling's map may use.
func (c *coupledReader) mapScope(k *Coupling) (expr.Scope, *expr.Ref) {
	return c.with(k.scope, "value", k.From.Port.Scalar(), expr.Message)
}

// checkCouplings does what needs each component's type to be settled.
func (c *coupledReader) checkCouplings() {
	type pair struct {
		from, to     *Component
		source, sink *Port
	}
	lines := map[pair]int{}
	for _, k := range c.Couplings {
		c.checkTypes(k)
		single := k.Loops == nil && k.When == nil && k.Around == nil && k.From.Index == nil && k.To.Index == nil
		if k.From.Component == nil && k.To.Component == nil {
			c.log.Errorf(k.At, "an input of %s cannot be coupled straight to its output: put a component between them", c.t.Name)
		} else if single && k.From.Component == k.To.Component && (k.Delay == nil || k.Delay.Is(0.0)) {
			c.log.Errorf(k.At, SelfCoupling, k.From.Component.Name)
		}
		if key := (pair{k.From.Component, k.To.Component, k.From.Port, k.To.Port}); single && k.From.PortIndex == nil && k.To.PortIndex == nil {
			if line, twice := lines[key]; twice {
				c.log.Errorf(k.At, Twice, fmt.Sprint(k.From, " -> ", k.To), line)
			}
			lines[key] = k.At.Line
		}
	}
}

// The errors that may show only once a model is built.
const (
	SelfCoupling = "%s is coupled to itself, which needs a delay above 0"
	Twice        = "coupling %s is declared twice: it is on line %d too"
)

func (c *coupledReader) checkTypes(k *Coupling) {
	from, to := k.From.Port, k.To.Port
	if from.Type == nil || to.Type == nil {
		return
	}
	want, anything := to.Scalar(), to.Go != nil && to.Go.Anything
	if to.Type == Signal {
		want = expr.Float
	}
	hint := ": convert it with map"
	switch n := c.maps[k]; {
	case n != nil && (from.Scalar() == expr.Invalid || want == expr.Invalid):
		c.errorf(n, "map works on ints, floats, bools, strings and records, and this coupling leads from a %s to a %s", from.Carried(), to.Carried())
		return
	case n != nil:
		var scope expr.Scope
		if scope, k.Value = c.mapScope(k); anything {
			want = expr.Invalid
		}
		k.Map = c.value(n, "map", scope, want)
		return
	case from.Type == to.Type && from.Scalar() == to.Scalar(), from.Scalar() != expr.Invalid && (anything || from.Scalar() == want || from.Scalar() == expr.Int && want == expr.Float):
		return
	case from.Type == Signal:
		hint = ": read a signal with a Sampler or a Crossing"
	case from.Scalar().IsRecord() && want.Plain():
		hint = ": pick a field with map, as in map: value." + append(from.Record.Record().FieldNames(), "x")[0]
	case from.Scalar() == expr.Float && want == expr.Int:
		hint += ": round(value)"
	case from.Scalar() == expr.Invalid || want == expr.Invalid:
		hint = ""
	}
	c.log.Errorf(k.At, "type mismatch: %v sends %s, but %v takes %s%s", k.From, from.Carried(), k.To, to.Carried(), hint)
}
