package spec

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A segment is a name in a coupling's end, with any index. Its numbers are offsets in the scalar.
type segment struct {
	name               string
	from               int
	indexed            bool
	indexFrom, indexTo int
}

var segmentPattern = text.Pattern(`^\s*([\pL_][\pL\pN_]*)\s*(?:\[([^\[\]]*)\])?\s*(\.|$)`)

// segments splits some of a text, such as stage[i+1].job. It returns nil if that is no path.
func segments(text string, from, to int) (path []segment) {
	for {
		m := segmentPattern().FindStringSubmatchIndex(text[from:to])
		if m == nil {
			return nil
		}
		path = append(path, segment{text[from+m[2] : from+m[3]], from + m[2], m[4] >= 0, from + m[4], from + m[5]})
		if from += m[1]; m[6] == m[7] {
			return path
		}
	}
}

func (c *coupledReader) index(n *yaml.Node, s segment, scope expr.Scope) *Value {
	if !s.indexed {
		return nil
	}
	return c.part(n, s.indexFrom, s.indexTo, scope, expr.Int)
}

func (c *coupledReader) coupling(n *yaml.Node) {
	k, sound := &Coupling{At: c.doc.At(n)}, false
	if arrow := strings.Index(n.Value, "->"); n.Kind == yaml.MappingNode {
		sound = c.longCoupling(k, n)
	} else if arrow < 0 || n.Kind != yaml.ScalarNode {
		c.errorf(n, "a coupling is written from -> to, as in arrivals.job -> server.job")
	} else {
		from, to := c.end(&k.From, n, 0, arrow, c.scope, true), c.end(&k.To, n, arrow+2, len(n.Value), c.scope, false)
		sound = from && to
	}
	if c.vague = c.vague || !sound; sound {
		c.Couplings = append(c.Couplings, k)
	}
}

var loopPattern = text.Pattern(`^\s*([\pL_][\pL\pN_]*)\s+in\s+(.+?)\.\.(.+)$`)

func (c *coupledReader) longCoupling(k *Coupling, n *yaml.Node) bool {
	if len(n.Content) > 0 && strings.Contains(n.Content[0].Value, "->") {
		c.errorf(n.Content[0], "a coupling with more than its ends is written with from: and to:, and has no arrow")
		return false
	}
	keys, scope := c.fields(n, "a coupling", "from", "to", "delay", "map", "for"), c.scope
	if loop := keys.value("for"); loop != nil {
		m := loopPattern().FindStringSubmatchIndex(loop.Value)
		if m == nil {
			c.errorf(loop, "for is written as in for: i in 0..n-1, and takes in both ends")
			return false
		}
		k.Loop = &Loop{First: c.part(loop, m[4], m[5], scope, expr.Int), Last: c.part(loop, m[6], m[7], scope, expr.Int)}
		scope, k.Loop.Ref = c.with(scope, loop.Value[m[2]:m[3]], expr.Int, expr.Parameter)
	}
	if delay := keys.value("delay"); delay != nil {
		k.Delay = c.value(delay, "delay", scope, expr.Float)
	}
	c.maps[k] = keys.value("map")
	sound := true
	for i, end := range []*End{&k.From, &k.To} {
		key := []string{"from", "to"}[i]
		if value := keys.value(key); value == nil {
			c.errorf(n, "a coupling needs %s", key)
			sound = false
		} else if _, ok := c.text(value, key); !ok || !c.end(end, value, 0, len(value.Value), scope, i == 0) {
			sound = false
		}
	}
	k.At = k.From.At
	return sound
}

// end reads where a coupling starts or ends, and reports whether its port is known.
func (c *coupledReader) end(e *End, n *yaml.Node, from, to int, scope expr.Scope, source bool) bool {
	text := strings.TrimSpace(n.Value[from:to])
	from += strings.Index(n.Value[from:to], text)
	e.At = c.doc.Within(n, from, from+len(text))
	path, owner := segments(n.Value, from, to), c.t
	switch {
	case len(path) > 2:
		c.log.Errorf(e.At, "a coupling cannot reach inside a component: give %s a port of its own, and couple that within its type", path[0].name)
		return false
	case len(path) == 0:
		c.log.Errorf(e.At, "%q is no end of a coupling: write component.port, or the bare name of a port of %s", text, c.t.Name)
		return false
	case len(path) == 2:
		if e.Component = c.findComponent(n, path[0]); e.Component == nil || e.Component.Type == nil {
			return false
		}
		e.Index, owner = c.index(n, path[0], scope), e.Component.Type
		c.checkIndex(e.At, path[0], e.Component.Count != nil)
	}
	last := path[len(path)-1]
	ports, input := owner.Out, source == (e.Component == nil)
	if input {
		ports = owner.In
	}
	switch e.Port = owner.ports[portKey{last.name, input}]; {
	case e.Port != nil:
		e.PortIndex = c.index(n, last, scope)
		c.checkIndex(e.At, last, e.Port.Go != nil && e.Port.Go.Count != "")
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

func (c *coupledReader) checkIndex(at document.Place, s segment, counted bool) {
	if counted && !s.indexed {
		c.log.Errorf(at, "there are several of %s: write %[1]s[0] for one, or %[1]s[i] with for: i in 0..n-1", s.name)
	} else if !counted && s.indexed {
		c.log.Errorf(at, "%s has no count, so it takes no index", s.name)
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
	scope := c.scope
	if k.Loop != nil {
		scope, _ = c.with(scope, k.Loop.Name, expr.Int, expr.Parameter)
	}
	return c.with(scope, "value", k.From.Port.Scalar(), expr.Message)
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
		single := k.Loop == nil && k.From.Index == nil && k.To.Index == nil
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
		c.errorf(n, "map works on ints, floats, bools and strings, and this coupling leads from a %s to a %s", TypeName(from.Type), TypeName(to.Type))
		return
	case n != nil:
		var scope expr.Scope
		if scope, k.Value = c.mapScope(k); anything {
			want = expr.Invalid
		}
		k.Map = c.value(n, "map", scope, want)
		return
	case from.Type == to.Type, from.Scalar() != expr.Invalid && (anything || from.Scalar() == want || from.Scalar() == expr.Int && want == expr.Float):
		return
	case from.Type == Signal:
		hint = ": read a signal with a Sampler or a Crossing"
	case from.Scalar() == expr.Float && want == expr.Int:
		hint += ": round(value)"
	case from.Scalar() == expr.Invalid || want == expr.Invalid:
		hint = ""
	}
	c.log.Errorf(k.At, "type mismatch: %v sends %s, but %v takes %s%s", k.From, TypeName(from.Type), k.To, TypeName(to.Type), hint)
}
