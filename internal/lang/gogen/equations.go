package gogen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

type equationWriter struct {
	atomicWriter
	*spec.Equations
	t *spec.Type
	p *expr.Printer
}

// solverNames are those that an atomic has from ode.Solver, or for it.
var solverNames = []string{
	"Solver", "Reactor", "Vars", "Start", "Fire", "Receive", "Value", "Steps", "After", "At", "Cancel", "Due",
	"Shape", "Equations", "SignalIn", "SignalOut", "Event", "Messages", "MarshalJSON",
}

func (g *generator) christenEquations(t *spec.Type) {
	n, vars := g.types[t], newNamespace()
	for _, name := range solverNames {
		n.fields.taken[name] = true
	}
	for _, v := range t.Equations.Vars {
		n.of[v.Ref] = "Vars." + vars.exported(v.Name)
	}
	for _, p := range t.In {
		if p.Type != spec.Signal {
			n.of[p.Message] = "a." + n.fields.local("last_"+p.Name)
		}
	}
}

func (g *generator) equations(t *spec.Type) {
	w := &equationWriter{atomicWriter{g, g.types[t]}, t.Equations, t, g.printer(t, "a.Params.", newNamespace("i", "condition", "ode", "message"))}
	name, locals := w.p.Name, newNamespace()
	for _, c := range w.States { // which are variables to the statements, and locals here
		w.of[c.Ref] = name(&expr.Ref{Name: c.Name, Role: expr.Message})
		locals.taken[w.of[c.Ref]] = true
	}
	w.p.Name = func(ref *expr.Ref) string {
		if ref.Role == expr.Variable && locals.taken[w.of[ref]] {
			return w.of[ref]
		}
		return name(ref)
	}
	w.declare()
	w.start()
	w.rates()
	w.events()
	w.messages()
}

func (w *equationWriter) declare() {
	w.line("// %s is the equation type at %s.\n%stype %[1]s struct {\node.Solver\n", w.name, site(w.t.At), comment(w.t.Description))
	for _, p := range slices.Concat(w.t.In, w.t.Out) {
		w.line("%s %s `dxex:\"name=%s\"`", w.of[p], w.portType(p), p.Name)
	}
	if len(w.t.Params) > 0 {
		w.line("\nParams %s", w.params)
	}
	w.line("Vars struct {")
	for _, v := range w.Vars {
		w.line("%s %s `json:%q`", strings.TrimPrefix(w.of[v.Ref], "Vars."), w.typeOf(v.Type), v.Name)
	}
	w.line("}")
	for _, p := range w.t.In {
		if p.Type != spec.Signal {
			w.line("%s %s", strings.TrimPrefix(w.of[p.Message], "a."), w.message(p))
		}
	}
	w.line("}\n")

	shape := w.Shape()
	w.method("Shape() ode.Shape", func() {
		w.line("return ode.Shape{\nStates: %#v, Quantities: %#v,", shape.States, shape.Quantities)
		w.line("Inputs: %d, Switches: %d, Conditions: %d,", shape.Inputs, shape.Switches, shape.Conditions)
		for i, v := range []*spec.Value{w.Quantum, w.Absolute, w.Method} {
			if v != nil {
				w.line([]string{"Quantum: %s,", "Absolute: %s,", "Method: ode.Method(%s),"}[i], w.p.Value(v.Expr))
			}
		}
		w.line("}")
	})
	var in, out []string
	for _, p := range w.Signals {
		in = append(in, "&a."+w.of[p])
	}
	for _, c := range w.Curves() {
		if out = append(out, "nil"); c.Port != nil {
			out[c.Number] = "&a." + w.of[c.Port]
		}
	}
	w.method("SignalIn(i int) *core.In[qss.Signal]", func() { w.line("return []*core.In[qss.Signal]{%s}[i]", strings.Join(in, ", ")) })
	w.method("SignalOut(i int) *core.Out[qss.Signal]", func() { w.line("return []*core.Out[qss.Signal]{%s}[i]", strings.Join(out, ", ")) })
	w.line("func (a *%s) MarshalJSON() ([]byte, error) { return ode.JSON(a, a.Vars), nil }\n", w.name)
}

func (w *equationWriter) start() {
	w.method("Init(c *core.Context)", func() {
		for _, v := range w.Vars {
			if v.Init != nil {
				w.line("%s", w.p.Statement(&expr.Expr{Op: expr.Assign, Args: []*expr.Expr{expr.Use(v.Ref), v.Init}}))
			}
		}
		args := []string{"c"}
		for _, c := range w.States {
			w.line("%s := %s", w.p.Name(c.Ref), w.p.Rounded(c.Init))
			args = append(args, w.p.Name(c.Ref))
		}
		w.line("a.Start(%s)", strings.Join(args, ", "))
	})
}

// unpack declares the locals that some expressions use. Go refuses any other.
func (w *equationWriter) unpack(all []*expr.Expr, quantities bool) {
	local := func(ref *expr.Ref, value string) {
		if slices.ContainsFunc(all, func(e *expr.Expr) bool { return e.Has(func(x *expr.Expr) bool { return x.Ref == ref }) }) {
			w.line("%s := %s", w.p.Name(ref), value)
		}
	}
	for i, c := range w.States {
		local(c.Ref, fmt.Sprintf("p.States[%d]", i))
	}
	for i, p := range w.Signals {
		local(p.Message, fmt.Sprintf("p.Inputs[%d]", i))
	}
	for i, c := range w.Quantities {
		if form := map[expr.Type]string{expr.Float: "%s", expr.Int: "int64(math.Round(%s))", expr.Bool: "%s >= 0.5"}[c.Type]; quantities {
			local(c.Ref, fmt.Sprintf(form, fmt.Sprintf("p.Quantities[%d]", i)))
		}
	}
}

func (w *equationWriter) rates() {
	var all []*expr.Expr
	for _, c := range w.Curves() {
		all = append(all, c.Is)
	}
	for _, e := range w.Conditions {
		all = append(all, e.When)
	}
	w.method("Equations(p *ode.Point)", func() {
		w.unpack(all, false)
		for _, c := range w.Ordered {
			value := w.p.Rounded(c.Is)
			if c.Type == expr.Int {
				value = w.p.Typed(c.Is)
			}
			form := map[expr.Type]string{expr.Float: "%s", expr.Int: "float64(%s)", expr.Bool: "cond(%s, 1.0, 0.0)"}[c.Type]
			w.line("%s := %s\np.Quantities[%d] = %s", w.p.Name(c.Ref), value, c.Number-len(w.States), fmt.Sprintf(form, w.p.Name(c.Ref)))
		}
		for i, c := range w.States {
			w.line("p.Rates[%d] = %s", i, w.p.Rounded(c.Is))
		}
		for i, e := range w.Conditions {
			w.line("p.Conditions[%d] = %s // %s", i, w.p.Value(e.When), site(e.At))
		}
	})
}

// changing prints a body between what unpacks the point for some events, and what puts back the states that they set.
func (w *equationWriter) changing(events []*spec.Transition, body func()) {
	var all []*expr.Expr
	for _, e := range events {
		if all = append(all, e.Expressions()[1:]...); e.Receive != nil {
			all = append(all, e.When)
		}
	}
	w.unpack(all, true)
	body()
	for i, c := range w.States {
		if slices.ContainsFunc(all, func(e *expr.Expr) bool { return e != nil && e.Op == expr.Assign && e.Args[0].Ref == c.Ref }) {
			w.line("p.States[%d] = %s", i, w.p.Name(c.Ref))
		}
	}
}

func (w *equationWriter) fire(e *spec.Transition) {
	for _, s := range e.Send {
		w.line("a.%s.SendAfter(c, 0, %s)", w.of[s.Port], w.p.Value(s.Value))
	}
	for _, statement := range e.Do {
		w.line("%s", w.p.Statement(statement))
	}
}

func (w *equationWriter) events() {
	if len(w.Conditions) == 0 {
		return
	}
	w.method("Event(c *core.Context, condition int, p *ode.Point)", func() {
		w.changing(w.Conditions, func() {
			w.line("switch condition {")
			for i, e := range w.Conditions {
				w.line("case %d: // %s", i, site(e.At))
				w.fire(e)
			}
			w.line("}")
		})
	})
}

func (w *equationWriter) messages() {
	w.method("Messages(c *core.Context, p *ode.Point)", func() {
		w.changing(w.Receipts, func() {
			for _, port := range w.t.In {
				if port.Type != spec.Signal {
					w.bag(port)
				}
			}
		})
	})
}

func (w *equationWriter) bag(port *spec.Port) {
	w.line("for _, %s = range a.%s.Bag() {", w.of[port.Message], w.of[port])
	for _, e := range w.Receipts {
		if e.Receive == port && e.When != nil {
			w.line("if %s {", w.p.Value(e.When))
			w.fire(e)
			w.line("}")
		} else if e.Receive == port {
			w.fire(e)
		}
	}
	w.line("}")
}

// curve prints what reads a state or a quantity.
func curve(c *spec.Curve, at string) string {
	if c.Type == expr.Bool {
		return fmt.Sprintf("(%s.Value(%d, m.Model.Now()) >= 0.5)", at, c.Number)
	}
	return fmt.Sprintf("%s.Value(%d, m.Model.Now())", at, c.Number)
}
