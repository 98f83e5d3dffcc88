package dynamic

import (
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/assemble"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// An Editor holds the structure of a model from its first change to the end of its run,
// whichever cores come and go. It implements kernel.Editor.
type Editor struct {
	core *sequential.Core // nil at a cut
	g    *graph.Graph
	wiring
	opened  bool  // the outlets have no legs, so messages must follow the wiring
	version int64 // rises with each change, and whenever the graph's lists move
	witness Witness
	asker   any // the restructurer that is being called

	builder *assemble.Builder
	members map[any]*member   // by atomic or *kernel.Coupled; nil until the first change
	atomics []*member         // by number
	alike   map[any][]*member // the atomics of size 0, to which Go may give one address

	added   []int32 // in this step
	removed bool    // an atomic has been, in this step
	ports   int32   // counts those added to coupled models
	gaps    int     // entries in the graph's lists for what is gone
	mail    int     // messages in flight at the last compaction
}

// A member is a component of the running model.
type member struct {
	*kernel.Component
	number   int32       // of an atomic; negative once it is removed
	fields   []*junction // the ports in an atomic's struct, which cannot be removed
	named    map[portName]*junction
	children map[string]*member
}

// junctions yields those of the member's ports, in no order.
func (m *member) junctions() iter.Seq[*junction] {
	return func(yield func(*junction) bool) {
		for _, j := range m.fields {
			if !yield(j) {
				return
			}
		}
		for _, j := range m.named {
			if !yield(j) {
				return
			}
		}
	}
}

type portName struct {
	name  string
	input bool
}

func refuse(format string, args ...any) { panic(kernel.Misuse(fmt.Sprintf(format, args...))) }

func check(err error) {
	if err != nil {
		panic(kernel.Misuse(err.Error()))
	}
}

// NewEditor returns the editor of a flattened graph.
func NewEditor(g *graph.Graph) *Editor { return &Editor{g: g} }

// Version returns a number that stays the same for as long as the graph's structure does.
func (e *Editor) Version() int64 { return e.version }

// takeOver enrols the declared structure, unless that has been done. It leaves the routes as they are.
func (e *Editor) takeOver() {
	if g := e.g; e.members == nil {
		e.members, e.alike, e.builder, e.wiring = map[any]*member{}, map[any][]*member{}, assemble.NewBuilder(g), newWiring()
		e.enrol(&g.Top.Component, 0, 0)
		g.Inputs, g.Outputs = e.inletsOf, e.outletsOf
	}
}

// begin comes before each change.
func (e *Editor) begin() {
	if e.version++; !e.opened {
		e.open()
	}
}

// enrol takes over a component that the graph has been given, with its ports from an
// inlet and an outlet on.
func (e *Editor) enrol(c *kernel.Component, inlet, outlet int) {
	e.fresh = e.fresh[:0]
	e.enrolMembers(c)
	for i, in := range e.g.Inlets[inlet:] {
		m := e.atomics[e.g.Receivers[inlet+i]]
		m.fields = append(m.fields, e.join(in.Port, in, nil))
		e.g.HandsOver = e.g.HandsOver || in.Port.Kind.Mutable
	}
	for _, out := range e.g.Outlets[outlet:] {
		m := e.atomics[out.Owner()]
		m.fields = append(m.fields, e.join(out.Port, nil, out))
	}
	e.linkDeclared()
}

func (e *Editor) enrolMembers(c *kernel.Component) {
	m := &member{Component: c}
	if c.Parent != nil {
		e.members[c.Parent.Coupled].children[c.Name] = m
	}
	if c.Coupled == nil {
		m.number, e.members[c.Atomic], e.atomics = int32(len(e.atomics)), m, append(e.atomics, m)
		if reflect.TypeOf(c.Atomic).Elem().Size() == 0 {
			e.alike[c.Atomic] = append(e.alike[c.Atomic], m)
		}
		return
	}
	m.children, e.members[c.Coupled] = map[string]*member{}, m
	for _, p := range c.Coupled.Ports {
		m.name(p.Name(), p.Input, e.join(p, nil, nil))
		e.ports = max(e.ports, p.Number)
	}
	for _, child := range c.Coupled.Children {
		e.enrolMembers(child)
	}
	c.Coupled.Children, c.Coupled.Ports = nil, nil // or they would keep what is removed
}

// member returns that of an atomic or a *kernel.Coupled.
func (e *Editor) member(part any) *member {
	e.begin()
	if coupled, ok := part.(*kernel.Coupled); ok && e.members[part] == nil {
		refuse("%s is not in the model", coupled.Path())
	} else if reflect.ValueOf(part).Kind() != reflect.Pointer || e.members[part] == nil {
		refuse("that %T is not in the model", part)
	} else if alike := e.alike[part]; len(alike) > 1 {
		refuse("%s and %s cannot be told apart, since a %T points to a struct of size 0: give it a field", alike[0].Path(), alike[1].Path(), part)
	}
	return e.members[part]
}

// Adopt implements kernel.Editor.
func (e *Editor) Adopt(c *kernel.Component) {
	g, parent := e.g, e.member(c.Parent.Coupled)
	if parent.children[c.Name] != nil {
		refuse("%s has two components named %s", parent.Path(), c.Name)
	}
	if v := reflect.ValueOf(c.Atomic); v.Kind() == reflect.Pointer && e.members[c.Atomic] != nil && v.Type().Elem().Size() > 0 {
		refuse("%s and %s are the same atomic", e.members[c.Atomic].Path(), c.Path())
	}
	e.reserve(assemble.Count(c))
	first, inlets, outlets := len(g.Atomics), len(g.Inlets), len(g.Outlets)
	check(e.builder.Add(c))
	for atomic := first; atomic < len(g.Atomics); atomic++ {
		e.added = append(e.added, int32(atomic))
	}
	e.enrol(c, inlets, outlets)
	e.reload()
}

// AddResult implements kernel.Editor.
func (e *Editor) AddResult(r kernel.Result) {
	m := e.member(r.Owner.Coupled).Coupled
	if slices.ContainsFunc(m.Results, func(o kernel.Result) bool { return o.Name == r.Name }) {
		refuse("%s has two results named %s", m.Path(), r.Name)
	}
	m.Results = append(m.Results, r)
	e.builder.AddResult(r)
}

// AddPort implements kernel.Editor.
func (e *Editor) AddPort(p *kernel.Port) {
	m := e.member(p.Owner.Coupled)
	e.ports = min(e.ports+1, 1<<30)
	p.Number = e.ports
	m.name(p.Name(), p.Input, e.join(p, nil, nil))
}

// AddInlet implements kernel.Editor.
func (e *Editor) AddInlet(atomic any, name string, in *kernel.Inlet, kind *kernel.Kind) {
	m := e.member(atomic)
	e.builder.Of(m.number).Input(&name, in, kind)
	m.name(name, true, e.join(in.Port, in, nil))
	e.g.HandsOver = e.g.HandsOver || kind.Mutable
	e.reload()
}

// AddOutlet implements kernel.Editor.
func (e *Editor) AddOutlet(atomic any, name string, out *kernel.Outlet) {
	m := e.member(atomic)
	e.builder.Of(m.number).Output(&name, out)
	m.name(name, false, e.join(out.Port, nil, out))
}

// name enters a port that can be removed.
func (m *member) name(name string, input bool, j *junction) {
	key := portName{name, input}
	if name == "" {
		refuse("%s has a port with no name", m.Path())
	}
	if m.named[key] != nil || slices.ContainsFunc(m.fields, func(f *junction) bool { return f.port.Name() == name && f.port.Input == input }) {
		refuse("%s has two ports named %s", m.Path(), name)
	}
	if m.named == nil {
		m.named = map[portName]*junction{}
	}
	m.named[key] = j
}

// Remove implements kernel.Editor.
func (e *Editor) Remove(part any) {
	if p, ok := part.(*kernel.Port); ok {
		e.removePort(p)
		return
	}
	m := e.member(part)
	if m.Parent == nil {
		refuse("the top model cannot be removed")
	}
	delete(e.members[m.Parent.Coupled].children, m.Name)
	e.retire(m)
}

func (e *Editor) removePort(p *kernel.Port) {
	j, owner := e.junctionOf(p), p.Owner.Atomic
	if owner == nil {
		owner = p.Owner.Coupled
	}
	m, key := e.members[owner], portName{p.Name(), p.Input}
	if m.named[key] != j {
		refuse("port %s is a field of its atomic, and cannot be removed: disconnect it", p.Path())
	}
	delete(m.named, key)
	e.close(j)
}

// retire removes a member and all in it. The order in which that happens leaves no trace.
func (e *Editor) retire(m *member) {
	for j := range m.junctions() {
		e.close(j)
	}
	for _, child := range m.children {
		e.retire(child)
	}
	if m.Removed, m.fields, m.named, m.children = true, nil, nil, nil; m.Coupled != nil {
		delete(e.members, m.Coupled)
		e.gaps += len(m.Coupled.Results)
		return
	}
	if delete(e.members, m.Atomic); e.witness != nil {
		e.witness.Died(m.Atomic, e.asker)
	}
	if alike := e.alike[m.Atomic]; len(alike) > 0 {
		if e.alike[m.Atomic] = slices.DeleteFunc(alike, func(o *member) bool { return o == m }); len(alike) > 1 {
			e.members[m.Atomic] = alike[0]
		}
	}
	a := &e.g.Atomics[m.number]
	a.Next, e.g.Gone, e.removed = kernel.Infinity, max(e.g.Gone, a.Last), true
	if e.core != nil {
		e.core.List(a, kernel.Infinity)
	}
	m.number = -1
	e.gaps++
}

func (e *Editor) close(j *junction) {
	// A blank takes the port's place in the graph's lists, since the model may use its memory for another.
	if number := j.port.Number; j.inlet != nil {
		j.inlet.Move(nil) // for good: its bag is empty
		e.g.Inlets[number], e.gaps = &kernel.Inlet{Port: j.port}, e.gaps+1
	} else if j.outlet != nil {
		blank := &kernel.Outlet{Port: j.port}
		blank.Bind(j.outlet.Owner(), number)
		j.outlet.Unbind()
		e.g.Outlets[number], e.gaps = blank, e.gaps+1
	}
	delete(e.g.Entries, j.port)
	e.leave(j)
}

// settle ends the changes of a step.
func (e *Editor) settle() {
	if e.removed {
		gone := func(atomic int32) bool { return e.atomics[atomic].Removed }
		e.added, e.removed = slices.DeleteFunc(e.added, gone), false
		e.core.Renumber(func(atomic int32) int32 { return e.atomics[atomic].number })
	}
	for i := 0; e.witness != nil && i < len(e.added); i++ {
		e.witness.Born(e.atomics[e.added[i]].Atomic)
	}
	if len(e.added) > 0 {
		e.core.Welcome(e.added)
		e.added = e.added[:0]
	}
}

// dropStrays drops the messages for inlets that have been removed.
func (e *Editor) dropStrays(mail []kernel.Envelope) []kernel.Envelope {
	if e.witness != nil {
		e.witness.Mail(mail)
	}
	if e.gaps == 0 {
		return mail
	}
	return slices.DeleteFunc(mail, func(m kernel.Envelope) bool { return !present(e.g.Inlets[m.To].Port) })
}

// outletsOf returns an atomic's outlets, in no order.
func (e *Editor) outletsOf(atomic int32) (outlets []*kernel.Outlet) {
	for j := range e.atomics[atomic].junctions() {
		if j.outlet != nil {
			outlets = append(outlets, j.outlet)
		}
	}
	return outlets
}

// inletsOf returns those of an atomic's inlets that hold messages.
func (e *Editor) inletsOf(atomic int32) (filled []*kernel.Inlet) {
	for j := range e.atomics[atomic].junctions() {
		if j.inlet != nil && j.inlet.Filled() {
			filled = append(filled, j.inlet)
		}
	}
	slices.SortFunc(filled, func(a, b *kernel.Inlet) int { return int(a.Port.Number - b.Port.Number) })
	return filled
}
