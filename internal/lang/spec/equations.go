package spec

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/ode"
)

// MaxStates limits the states and the quantities of one type. The implicit method takes time as the cube of the states.
const MaxStates = 1000

// Equations are the behaviour of an equation type. All but its first values and what its
// events do are rewritten by an expr.Switches.
type Equations struct {
	Vars               []Var
	States, Quantities []*Curve
	// Ordered has the quantities, each after those that it uses.
	Ordered []*Curve
	Signals []*Port // among the inputs
	// Conditions are the events that have no Receive, and Receipts the others.
	Conditions, Receipts      []*Transition
	Switches                  int
	Quantum, Absolute, Method *Value
}

// A Curve is a state or a named quantity.
type Curve struct {
	*expr.Ref
	At     document.Place
	Number int        // among the states and then the quantities
	Init   *expr.Expr // of a state
	Is     *expr.Expr // a state's rate, or a quantity's value
	Port   *Port      // nil if the user has one of that name for messages
}

// Curves lists the states and then the quantities.
func (q *Equations) Curves() []*Curve { return slices.Concat(q.States, q.Quantities) }

// Curve returns the one with a name, or nil.
func (q *Equations) Curve(name string) *Curve {
	if i := slices.IndexFunc(q.Curves(), func(c *Curve) bool { return c.Name == name }); i >= 0 {
		return q.Curves()[i]
	}
	return nil
}

// Shape is what a solver needs to know, but for the settings.
func (q *Equations) Shape() ode.Shape {
	name := func(c *Curve) string { return c.Name }
	return ode.Shape{
		States: names(q.States, name), Quantities: names(q.Quantities, name),
		Inputs: len(q.Signals), Switches: q.Switches, Conditions: len(q.Conditions),
	}
}

var equationKeys = []string{"states", "equations", "events", "vars", "quantum", "absolute", "method"}

// hasEquations tells an equation type from a state machine whose writer has called its phases states.
func hasEquations(n *yaml.Node) bool {
	has := func(key string) bool { return document.Get(n, key) != nil }
	return !has("phases") && !has("components") && (has("equations") || has("states") && !has("transitions"))
}

// impliedPorts gives each state and quantity an output, unless the type declares one of that name.
func (r reader) impliedPorts(t *Type, keys fields) {
	for _, e := range slices.Concat(document.Entries(keys.value("states")), document.Entries(keys.value("equations"))) {
		if name := e.Key.Value; expr.IsName(name) && t.ports[portKey{name, false}] == nil {
			t.addPort(Port{Name: name, Type: Signal, At: r.doc.At(e.Key), Implied: true})
		}
	}
}

type equationReader struct {
	*machineReader // for the variables and the events
	*Equations
	switches expr.Switches
	flowing  map[*expr.Ref]bool
	pending  map[string]document.Entry // the quantities that are yet to be checked
	open     []string                  // those that wait for another
}

func (r reader) equations(t *Type, keys fields) {
	m := &machineReader{reader: r, Machine: new(Machine), t: t}
	q := &equationReader{machineReader: m, Equations: t.Equations, flowing: map[*expr.Ref]bool{}, pending: map[string]document.Entry{}}
	m.scope = expr.Scope{Names: t.refs(), Index: t.named, Running: true, Records: r.records, Elsewhere: map[string]string{}}
	q.switches.Continuous = func(ref *expr.Ref) bool { return q.flowing[ref] }
	q.settings(keys)
	states, equations := r.named(keys.value("states"), "states"), r.entries(keys.value("equations"), "equations")
	if len(equations) == 0 {
		r.log.Errorf(t.At, "%s needs equations: write one for each state, such as x': -x", t.Name)
		return
	} else if len(equations) > MaxStates {
		r.errorf(equations[MaxStates].Key, "%s has more than the limit of %d equations: make it several components that exchange signals", t.Name, MaxStates)
		return
	}
	for _, name := range slices.Concat(names(t.In, portName), names(slices.Concat(states, equations), func(e document.Entry) string { return e.Key.Value })) {
		m.scope.Elsewhere[name] = name + " has no value yet: a first value can use the parameters, the variables and the states before it"
	}
	for _, e := range r.named(keys.value("vars"), "vars") {
		m.variable(e)
	}
	q.Vars = m.Vars
	for _, e := range states {
		first := q.plain(e.Value, "a state's first value", m.scope, expr.Float)
		q.States = append(q.States, &Curve{Ref: q.declare(e.Key.Value, r.doc.At(e.Key), expr.Float, expr.Variable), At: r.doc.At(e.Key), Init: first})
		q.flowing[q.States[len(q.States)-1].Ref] = true
	}
	q.inputs()
	errors := q.log.Errors()
	q.rates(errors, q.quantities(equations))
	for _, n := range r.list(keys.value("events"), "events") {
		q.event(n)
	}
	q.Switches = q.switches.Count()
	q.outputs()
}

func (q *equationReader) settings(keys fields) {
	fixed := expr.Scope{Names: q.t.refs(), Index: q.t.named}
	if n := keys.value("quantum"); n != nil {
		q.Quantum = q.value(n, "quantum", fixed, expr.Float)
	}
	if n := keys.value("absolute"); n != nil {
		q.Absolute = q.value(n, "absolute", fixed, expr.Float)
	}
	if n := keys.value("method"); n != nil && q.t.named[n.Value] != nil {
		q.Method = q.value(n, "method", fixed, expr.String)
	} else if n != nil {
		name, _ := q.text(n, "method")
		if err := (ode.Shape{Method: ode.Method(name)}).Validate(); err != nil {
			q.errorf(n, "%v", err)
		}
		q.Method = &Value{expr.Constant(name), q.doc.At(n)}
	}
}

func (q *equationReader) declare(name string, at document.Place, t expr.Type, role expr.Role) *expr.Ref {
	if expr.Reserved(name) {
		q.log.Errorf(at, "%s has a meaning of its own in expressions: choose another name", name)
	} else if q.t.named[name] != nil {
		q.log.Errorf(at, "%s has another meaning in %s already: parameters, variables, states, inputs and quantities each need a name of their own", name, q.t.Name)
	}
	ref := q.t.Layout.Declare(name, t, role)
	if q.t.named[name] == nil {
		q.scope.Names, q.t.named[name] = append(q.scope.Names, ref), ref
	}
	return ref
}

// inputs lets the equations read each: a signal as it flows, and any other as its last message.
func (q *equationReader) inputs() {
	for _, p := range q.t.In {
		if p.Type != Signal {
			p.Message = q.declare(p.Name, p.At, p.Scalar(), expr.Message)
			continue
		}
		p.Message = q.declare(p.Name, p.At, expr.Float, expr.Message)
		q.Signals, q.flowing[p.Message] = append(q.Signals, p), true
	}
	for _, p := range slices.Concat(q.t.In, q.t.Out) {
		if p.Count != nil {
			q.log.Errorf(p.At, "an equation type cannot have an array of ports: give each a name, such as left and right")
		}
	}
}

// plain checks an expression that is evaluated once, at an event.
func (q *equationReader) plain(n *yaml.Node, what string, scope expr.Scope, want expr.Type) *expr.Expr {
	e := q.value(n, what, scope, want).Expr
	q.refuseElapsed(n, e)
	return e
}

func (q *equationReader) refuseElapsed(n *yaml.Node, all ...*expr.Expr) {
	if slices.ContainsFunc(all, func(e *expr.Expr) bool { return e.Has(func(x *expr.Expr) bool { return x.Op == expr.Elapsed }) }) {
		q.errorf(n, "an equation type has no elapsed: keep the time of an event in a variable, and take that from now")
	}
}

// followed checks an expression that the solver follows.
func (q *equationReader) followed(n *yaml.Node, what string, want expr.Type) *expr.Expr {
	e := q.plain(n, what, q.scope, want)
	if e.Has(func(x *expr.Expr) bool { return x.Random() || x.Op == "stream" }) {
		q.errorf(n, "%s cannot draw random numbers, since it has a value at all times: draw into a variable at an event, and use that", what)
	} else if e.Type != expr.Invalid {
		e = q.switches.Rewrite(e)
	}
	return e
}

var (
	identifiers = text.Pattern(`"(\\.|[^"])*"|\.?[\pL_][\pL\d_]*(\s*\()?`)
	derivative  = text.Pattern(`^(?:der|d|D|diff|dot)\((\w+)(?:, *t)?\)(?: */ *dt)?$|^d(\w+) */ *dt$`)
)

// quantities checks those among the equations, and returns the others.
func (q *equationReader) quantities(equations []document.Entry) (primed []document.Entry) {
	var order []string
	for _, e := range equations {
		switch name, other := e.Key.Value, derivative().FindStringSubmatch(e.Key.Value); {
		case strings.TrimRight(name, primes) != name:
			primed = append(primed, e)
		case other != nil:
			q.errorf(e.Key, "a derivative is written with a prime, as %s': ...", cmp.Or(other[1], other[2]))
		case !expr.IsName(name):
			q.errorf(e.Key, "%q cannot be a name: the left of an equation is a state with a prime, or the name of a new quantity", name)
		case q.Curve(name) != nil:
			q.errorf(e.Key, "%s is a state, so its equation gives its rate: write %[1]s'", name)
		default:
			q.pending[name], order = e, append(order, name)
		}
	}
	for _, name := range order {
		q.quantity(name)
	}
	q.Quantities = slices.SortedFunc(slices.Values(q.Ordered), func(a, b *Curve) int { return slices.Index(order, a.Name) - slices.Index(order, b.Name) })
	return primed
}

// quantity checks one after those that it uses, whose types it needs.
func (q *equationReader) quantity(name string) {
	e, waiting := q.pending[name]
	if !waiting {
		return
	} else if i := slices.Index(q.open, name); i >= 0 {
		q.errorf(e.Key, "%s needs %s, which is an algebraic loop: solve it for one of them, or make one a state", strings.Join(q.open[i:], " needs "), name)
		q.Ordered = append(q.Ordered, &Curve{Ref: q.declare(name, q.doc.At(e.Key), expr.Invalid, expr.Message), Is: new(expr.Expr)})
		delete(q.pending, name)
		return
	}
	q.open = append(q.open, name)
	for _, used := range identifiers().FindAllString(e.Value.Value, -1) {
		q.quantity(used)
	}
	if q.open = q.open[:len(q.open)-1]; q.pending[name].Key == nil {
		return
	}
	is := q.followed(e.Value, "an equation", expr.Invalid)
	if !is.Type.Numeric() && is.Type != expr.Bool && is.Type != expr.Invalid {
		q.errorf(e.Value, "a quantity is a number or a bool, and this is %s", is.Type.Noun())
	}
	c := &Curve{Ref: q.declare(name, q.doc.At(e.Key), is.Type, expr.Message), At: q.doc.At(e.Key), Is: is}
	q.Ordered, q.flowing[c.Ref] = append(q.Ordered, c), is.Type == expr.Float && q.switches.Flows(is)
	delete(q.pending, name)
}

const primes = "'’′ "

// rates says nothing of a missing one once there are more than some errors, since it may be among those.
func (q *equationReader) rates(errors int, primed []document.Entry) {
	for _, e := range primed {
		name := strings.TrimRight(e.Key.Value, primes)
		i := slices.IndexFunc(q.States, func(c *Curve) bool { return c.Name == name })
		switch {
		case len([]rune(strings.ReplaceAll(e.Key.Value[len(name):], " ", ""))) > 1:
			q.errorf(e.Key, "an equation gives a first derivative: add a state v, and write %s': v and v': ...", name)
		case i < 0:
			q.errorf(e.Key, "%s: declare each under states, with its first value", unknown("state", name, q.Shape().States))
		case q.States[i].Is != nil:
			q.errorf(e.Key, "the rate of %s is given twice", name)
		default:
			q.States[i].Is = q.followed(e.Value, "an equation", expr.Float)
		}
	}
	for _, c := range q.States {
		if c.Is == nil && q.log.Errors() == errors {
			q.log.Errorf(c.At, "state %s has no equation: add %[1]s': ..., or if only events change it, put it under vars", c.Name)
			errors++
		}
	}
}

func (q *equationReader) event(n *yaml.Node) {
	keys := q.fields(n, "an event", "when", "receive", "send", "do")
	t, receive, when := &Transition{At: q.doc.At(n)}, keys.value("receive"), keys.value("when")
	switch {
	case receive != nil:
		if t.Receive, _ = q.findPort(receive, true); t.Receive != nil && t.Receive.Type == Signal {
			q.errorf(receive, "%s is a signal, which has a value at all times: write a condition on it, as in when: %[1]s > 1", t.Receive.Name)
		}
		if q.Receipts = append(q.Receipts, t); when != nil {
			t.When = q.plain(when, "when", q.scope, expr.Bool)
		}
	case when != nil:
		if t.When, q.Conditions = q.followed(when, "a condition", expr.Bool), append(q.Conditions, t); t.When.Type == expr.Bool && t.When.Fixed() {
			q.log.Warnf(q.doc.At(when), "this event can never fire: it waits for its condition to come to hold, and that never changes")
		}
	case n.Kind == yaml.MappingNode || document.IsNull(n):
		q.errorf(n, "an event needs when, with a condition, or receive, with an input")
	}
	for _, e := range document.Entries(keys.value("send")) {
		if p := q.t.ports[portKey{e.Key.Value, false}]; p != nil && p.Type == Signal {
			q.errorf(e.Key, "%s is a signal, which sends itself: for a message at an event, declare a port such as out: {hit: float}", p.Name)
			return
		}
	}
	q.actions(t, keys, q.scope)
	q.refuseElapsed(n, t.Expressions()[1:]...)
}

// outputs ties the curves to their ports, and looks for ports that do nothing.
func (q *equationReader) outputs() {
	for i, c := range q.Curves() {
		if c.Number, c.Port = i, q.t.ports[portKey{c.Name, false}]; c.Port != nil && c.Port.Type != Signal {
			c.Port = nil
		}
	}
	for _, p := range q.t.Out {
		sent := slices.ContainsFunc(slices.Concat(q.Conditions, q.Receipts), func(t *Transition) bool {
			return slices.ContainsFunc(t.Send, func(s Send) bool { return s.Port == p })
		})
		switch curve := q.Curve(p.Name); {
		case p.Implied || sent || p.Type == nil:
		case p.Type == Signal && curve == nil:
			q.log.Errorf(p.At, "output %s is a signal, so it needs a state or an equation of that name, as in %[1]s: 2 * x", p.Name)
		case p.Type != Signal && curve != nil:
			q.log.Errorf(p.At, "%s has a value at all times, so its port is a signal: write %[1]s: signal, and read it through a Sampler where a number is wanted", p.Name)
		case p.Type != Signal:
			q.log.Warnf(p.At, "no event sends on port %s", p.Name)
		}
	}
}
