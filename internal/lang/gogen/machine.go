package gogen

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// An atomicWriter prints the methods of one type.
type atomicWriter struct {
	*generator
	*typeNames
}

type machineWriter struct {
	atomicWriter
	*spec.Machine
	t       *spec.Type
	p       *expr.Printer
	entries map[*spec.Phase]string // the methods that enter each
}

func site(at document.Place) string {
	return oneLine(filepath.Base(at.Doc.Path)) + ":" + strconv.Itoa(at.Line)
}

func (g *generator) machine(t *spec.Type) {
	w := &machineWriter{atomicWriter: atomicWriter{g, g.types[t]}, Machine: t.Machine, t: t, entries: map[*spec.Phase]string{}}
	w.p = g.printer(t, "a.Params.", newNamespace())
	for _, phase := range w.Phases {
		w.entries[phase] = w.fields.local("enter_" + phase.Name)
	}
	w.declare(w.phaseType())
	w.arrays()
	w.start()
	w.line("func (a *%s) TimeAdvance() core.Time { return a.sigma }\n", w.name)
	w.method("Output(c *core.Context)", func() { w.due(w.send) })
	w.method("Internal(c *core.Context)", func() {
		w.due(w.fire)
		w.stamp()
	})
	w.external()
	for _, phase := range w.Phases {
		w.enter(phase)
	}
}

func (w atomicWriter) method(signature string, body func()) {
	w.line("func (a *%s) %s {", w.name, signature)
	body()
	w.line("}\n")
}

func (w *machineWriter) phaseType() string {
	name := w.global.exported(w.name + "Phase")
	w.line("// %s is a phase of %s.\ntype %[1]s int\n\nconst (", name, w.name)
	var names []string
	for i, p := range w.Phases {
		if names = append(names, strconv.Quote(p.Name)); i == 0 {
			w.line("%s %s = iota", w.of[p], name)
		} else {
			w.line("%s", w.of[p])
		}
	}
	w.line(")\n\nfunc (p %s) String() string { return [...]string{%s}[p] }\n", name, strings.Join(names, ", "))
	w.line("// MarshalText puts the name in traces.\nfunc (p %s) MarshalText() ([]byte, error) { return []byte(p.String()), nil }\n", name)
	return name
}

func (w *machineWriter) declare(phaseType string) {
	name := w.name
	w.line("// %s is the state machine at %s.\n%stype %[1]s struct {", name, site(w.t.At), comment(w.t.Description))
	for _, p := range slices.Concat(w.t.In, w.t.Out) {
		w.line("%s %s `dxex:\"name=%s\"`", w.of[p], w.portType(p), p.Name)
	}
	if len(w.t.Params) > 0 {
		w.line("\nParams %s `json:\"-\"`", w.params)
	}
	w.line("\nPhase %s `json:\"phase\"`", phaseType)
	for _, v := range w.Vars {
		w.line("%s %s `json:%q`", w.of[v.Ref], w.typeOf(v.Type), v.Name)
	}
	if w.line("\nsigma core.Time `json:\"-\"`"); w.UsesElapsed() {
		w.line("last core.Time `json:\"-\"` // the time of the last transition")
	}
	if w.Lookahead != nil && w.Lookahead.Op != expr.Literal {
		w.line("lookahead core.Time `json:\"-\"`")
	}
	for _, p := range w.Phases {
		for _, d := range p.Draws {
			_, goType := expr.GoDraw(d.Function)
			w.line("%s %s `json:\"-\"` // drawn ahead, so that Output and Internal choose alike", w.of[d.Ref], goType)
		}
	}
	w.line("}\n")
}

func (g *generator) portType(p *spec.Port) string {
	return map[bool]string{true: "[]"}[p.Count != nil] + "core." + map[bool]string{true: "In", false: "Out"}[p.Input] + "[" + g.message(p) + "]"
}

// arrays prints the constructor of a machine that has arrays of ports.
func (w *machineWriter) arrays() {
	if !hasArrays(w.t) {
		return
	}
	w.line("// %s makes one, with its ports.\nfunc %[1]s(a *%s) *%[2]s {", w.constructor, w.name)
	for _, p := range slices.Concat(w.t.In, w.t.Out) {
		if p.Count != nil {
			w.line("a.%s = make(%s, %s)", w.of[p], w.portType(p), w.p.Value(p.Count.Expr))
		}
	}
	w.line("return a\n}\n")
}

func hasArrays(t *spec.Type) bool {
	return slices.ContainsFunc(slices.Concat(t.In, t.Out), (*spec.Port).Array)
}

func (w *machineWriter) start() {
	w.method("Init(c *core.Context)", func() {
		for _, v := range w.Vars {
			if v.Init == nil {
				continue
			} else if value := w.p.Rounded(v.Init); v.Type.IsList() && v.Init.Op != expr.List {
				w.line("a.%s = slices.Clone(%s)", w.of[v.Ref], value)
			} else if !slices.Contains([]string{"0", "0.0", "false", `""`}, value) {
				w.line("a.%s = %s", w.of[v.Ref], value)
			}
		}
		if w.Lookahead != nil && w.Lookahead.Op != expr.Literal {
			w.line("a.lookahead = proved(func() float64 { return %s })", w.p.Value(w.Lookahead))
		}
		w.line("a.%s(c)", w.entries[w.Phases[0]])
	})
	if w.Lookahead != nil {
		value := "a.lookahead"
		if w.Lookahead.Op == expr.Literal {
			value = w.p.Value(w.Lookahead)
		}
		w.line("// Lookahead follows from the phases.\nfunc (a *%s) Lookahead() core.Time { return %s }\n", w.name, value)
	}
}

func (w *machineWriter) stamp() {
	if w.UsesElapsed() {
		w.line("a.last = c.Now()")
	}
}

// byPhase prints the choice among the transitions that each phase has of one kind.
func (w *machineWriter) byPhase(tried func(*spec.Phase) []*spec.Transition, body func(*spec.Transition), none func(*spec.Phase)) {
	phases := slices.DeleteFunc(slices.Clone(w.Phases), func(p *spec.Phase) bool { return len(tried(p)) == 0 })
	// An atomic is due only in a phase that has an internal transition.
	certain := len(w.Phases) == 1 || len(phases) == 1 && none != nil
	if !certain && len(phases) > 0 {
		w.line("switch a.Phase {")
		defer w.line("}")
	}
	for _, p := range phases {
		if !certain {
			w.line("case %s:", w.of[p])
		}
		w.choose(tried(p), body, func() {
			if none != nil {
				w.line("default:")
				none(p)
			}
		})
	}
}

// choose prints a switch whose cases are the transitions, in the order in which they are tried.
func (w *machineWriter) choose(tried []*spec.Transition, body func(*spec.Transition), otherwise func()) {
	if w.Tied(tried) == 1 && tried[0].When == nil {
		body(tried[0])
		return
	}
	defer w.line("}")
	if n := w.Tied(tried); n > 1 {
		w.tie(tried[:n], body)
		tried = tried[n:]
	} else {
		for w.line("switch {"); len(tried) > 0 && w.Tied(tried) == 1 && tried[0].When != nil; tried = tried[1:] {
			w.line("case %s: // %s", w.p.Value(tried[0].When), site(tried[0].At))
			body(tried[0])
		}
	}
	if len(tried) == 0 {
		otherwise()
		return
	}
	w.line("default:")
	w.choose(tried, body, otherwise)
}

func (w *machineWriter) tie(tied []*spec.Transition, body func(*spec.Transition)) {
	draw, _ := expr.GoDraw("")
	if tied[0].Receive == nil {
		draw = "a." + w.of[tied[0].From.Tie]
	}
	args := []string{draw}
	for _, t := range tied {
		args = append(args, w.p.Value(cmp.Or(t.When, expr.Constant(true))))
	}
	w.line("switch pick(%s) {", strings.Join(args, ", "))
	for i, t := range tied {
		w.line("case %d: // %s", i, site(t.At))
		body(t)
	}
}

func (w *machineWriter) due(body func(*spec.Transition)) {
	w.byPhase(func(p *spec.Phase) []*spec.Transition { return p.Internal }, body, func(p *spec.Phase) {
		w.line("c.Fail(errors.New(%q))", fmt.Sprintf("the time of phase %s is up, but no internal transition is enabled (%s)", p.Name, site(p.At)))
	})
}

func (w *machineWriter) send(t *spec.Transition) {
	for _, s := range t.Send {
		if s.Index != nil {
			w.line("a.%s[%s].Send(c, %s)", w.of[s.Port], w.p.Value(s.Index), w.p.Value(s.Value))
		} else {
			w.line("a.%s.Send(c, %s)", w.of[s.Port], w.p.Value(s.Value))
		}
	}
}

func (w *machineWriter) fire(t *spec.Transition) {
	for _, statement := range t.Do {
		w.line("%s", w.p.Statement(statement))
	}
	if t.Enters() != nil {
		w.line("a.%s(c)", w.entries[t.Enters()])
	}
	if t.Enters() != nil && t.Receive != nil {
		w.line("entered = true")
	}
}

func (w *machineWriter) external() {
	if !slices.ContainsFunc(w.Transitions, func(t *spec.Transition) bool { return t.Receive != nil }) && (len(w.t.In) == 0 || !w.ExternalFirst) {
		w.method("External(c *core.Context, _ core.Time)", func() {
			w.line("c.KeepSchedule()")
			w.stamp()
		})
		return
	}
	w.method("External(c *core.Context, _ core.Time)", func() {
		if w.ExternalFirst {
			w.line("entered := a.receive(c)")
		} else {
			w.line("entered := false")
			w.bags()
		}
		w.line("if !entered {\nc.KeepSchedule()\n}")
		w.stamp()
	})
	if !w.ExternalFirst {
		return
	}
	w.line("// Confluent handles the messages first. The internal transition follows only if none has entered a phase.")
	w.method("Confluent(c *core.Context)", func() {
		w.line("var chosen int")
		var possible []*spec.Transition
		w.due(func(t *spec.Transition) {
			w.line("chosen = %d", t.Number)
			possible = append(possible, t)
		})
		w.line("if !a.receive(c) {\nswitch chosen {")
		for _, t := range possible {
			w.line("case %d: // %s", t.Number, site(t.At))
			w.fire(t)
		}
		w.line("}\n}")
		w.stamp()
	})
	w.method("receive(c *core.Context) (entered bool)", func() {
		w.bags()
		w.line("return entered")
	})
}

func (w *machineWriter) bags() {
	received := map[*spec.Port]bool{}
	for _, t := range w.Transitions {
		received[t.Receive] = true
	}
	for _, port := range w.t.In {
		if !received[port] {
			continue
		}
		// Go refuses a variable that is not used, and a transition that cannot fire is not printed.
		name, used, outer := w.p.Name, false, w.Builder
		w.p.Name = func(ref *expr.Ref) string {
			used = used || ref == port.Message
			return name(ref)
		}
		w.Reset()
		w.byPhase(func(p *spec.Phase) []*spec.Transition { return p.External[port.Number] }, w.fire, nil)
		body, head := w.String(), "for range"
		if w.p.Name = name; used {
			head = "for _, " + name(port.Message) + " := range"
		}
		w.Builder = outer
		if port.Count != nil {
			w.line("for %s := range int64(len(a.%s)) {\n%s a.%[2]s[%[1]s].Bag() {\n%[4]s}\n}", name(port.Index), w.of[port], head, body)
		} else {
			w.line("%s a.%s.Bag() {\n%s}", head, w.of[port], body)
		}
	}
}

func (w *machineWriter) enter(p *spec.Phase) {
	w.method(w.entries[p]+"(c *core.Context)", func() {
		w.line("a.Phase, a.sigma = %s, %s", w.of[p], w.p.Value(p.Advance))
		for _, d := range p.Draws {
			draw, _ := expr.GoDraw(d.Function)
			w.line("a.%s = %s", w.of[d.Ref], draw)
		}
	})
}
