// Package assemble checks a model, and numbers and binds its atomics and ports. It
// finds no routes, so a simulator that keeps the hierarchy needs nothing more.
package assemble

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// maxMistakes keeps a mistake made in a loop from filling the screen.
const maxMistakes = 10

// A Builder adds components to a graph.
type Builder struct {
	g               *graph.Graph
	live            *kernel.Live
	coupleds        []*kernel.Coupled
	inlets, outlets int // the first of those being added
	mistakes        []error
	mark            int32 // the latest given to ports

	current  *kernel.Component // the atomic whose ports are being visited
	owner    int32             // its number
	types    map[reflect.Type]atomicType
	portless map[any]*kernel.Component
	root     *kernel.Component // of what is being added
	pointed  *pointed

	// Bare has atomics added with no ports and no checks, as when they come from a checkpoint.
	Bare bool
}

type atomicType struct {
	layout kernel.Layout
	shape  uint16
	points bool // it may keep ports behind pointers
	agenda bool // it embeds one
}

// Model returns a model's graph, with no routes. The atomics belong to it from then on.
func Model(model *core.Coupled, settings graph.Settings) (*graph.Graph, error) {
	if model == nil {
		return nil, errors.New("the model is nil")
	}
	top := (*kernel.Sealed[kernel.Coupled])(model).Open()
	switch {
	case top.Coupled == nil:
		return nil, errors.New("the model was not made by core.NewCoupled")
	case top.Live != nil:
		return nil, fmt.Errorf("model %s has been run already: build it anew for each run", top.Name)
	case top.Parent != nil:
		return nil, fmt.Errorf("model %s is a component of %s: run the top model", top.Name, top.Parent.Name)
	}
	if settings.Warmup = cmp.Or(settings.Warmup, top.Warmup); !(settings.Warmup >= 0 && settings.Warmup < kernel.Infinity) {
		return nil, fmt.Errorf("the warm-up is %v: it must be finite, and 0 or more", settings.Warmup)
	} else if err := top.Quanta.Validate(); err != nil {
		return nil, fmt.Errorf("the model's %w", err)
	}

	n := Count(&top.Component)
	g := &graph.Graph{
		Settings:   settings,
		Top:        top,
		Atomics:    make([]graph.Atomic, 0, n),
		Streams:    make([]kernel.Stream, 0, n),
		Drawn:      new(atomic.Bool),
		Components: make([]*kernel.Component, 0, n),
		Inlets:     make([]*kernel.Inlet, 0, n),
		Kinds:      make([]*kernel.Kind, 0, n),
		Receivers:  make([]int32, 0, n),
		Outlets:    make([]*kernel.Outlet, 0, n),
		Senders:    make([]int32, 0, n),
		Entries:    map[*kernel.Port]*kernel.Outlet{},
	}
	top.Live = new(kernel.Live)
	b := NewBuilder(g)
	for _, f := range top.Review() {
		if f.Fatal {
			b.mistake("%s: %s", f.Path(), f.Text)
		} else {
			g.Warnings.Add(f.Path(), f.Text)
		}
	}
	b.root = &top.Component
	b.addCoupled(top, seedPath(settings.Seed))
	if err := b.finish(0); err != nil {
		return nil, err
	}
	return g, nil
}

// NewBuilder returns a Builder that adds to the end of g.
func NewBuilder(g *graph.Graph) *Builder {
	return &Builder{g: g, live: g.Top.Live, types: map[reflect.Type]atomicType{}, portless: map[any]*kernel.Component{}}
}

// Add adds a new component of a running model, with all that it contains. The
// graph's Atomics must have room for them, since inlets point into it.
func (b *Builder) Add(c *kernel.Component) error {
	g := b.g
	b.coupleds, b.inlets, b.outlets = b.coupleds[:0], len(g.Inlets), len(g.Outlets)
	b.root, b.pointed = c, nil
	clear(b.portless)
	results, stops := len(g.Results), len(g.Stops)
	if b.add(c, b.pathOf(c.Parent).with(c.Name)); len(g.Stops) > stops {
		b.mistake(kernel.LateStop)
	}
	return b.finish(results)
}

// pathOf digests the start of the paths of a coupled model's components.
func (b *Builder) pathOf(c *kernel.Component) pathHash {
	if c.Parent == nil {
		return seedPath(b.g.Seed)
	}
	return b.pathOf(c.Parent).with(c.Name).with(".")
}

// finish checks what has been added, whose results start at an index.
func (b *Builder) finish(results int) error {
	calendar.Align(b.g.Logs)
	b.checkResults(b.g.Results[results:])
	if b.mistakes == nil {
		b.checkCouplings()
	}
	return b.err()
}

func (b *Builder) err() error { return errors.Join(b.mistakes...) }

func (b *Builder) mistake(format string, args ...any) {
	if len(b.mistakes) < maxMistakes {
		b.mistakes = append(b.mistakes, fmt.Errorf(format, args...))
	}
}

// Count returns how many atomics a component is or contains.
func Count(c *kernel.Component) int {
	if c.Coupled == nil {
		return 1
	}
	n := 0
	for _, child := range c.Coupled.Children {
		n += Count(child)
	}
	return n
}

func (b *Builder) add(c *kernel.Component, path pathHash) {
	if c.Name == "" || strings.Contains(c.Name, ".") {
		b.mistake("in %s: %q cannot name a component: a name is not empty and has no dot", c.Parent.Path(), c.Name)
	}
	if c.Coupled != nil {
		b.addCoupled(c.Coupled, path.with("."))
	} else {
		b.addAtomic(c, path)
	}
}

// AddResult adds a result, under the path of its model.
func (b *Builder) AddResult(result kernel.Result) {
	if result.Owner.Parent != nil {
		result.Name = result.Owner.Path() + "." + result.Name
	}
	b.g.Results = append(b.g.Results, result)
}

func (b *Builder) addCoupled(m *kernel.Coupled, path pathHash) {
	b.coupleds, m.Live = append(b.coupleds, m), b.live
	for _, err := range m.Mistakes {
		b.mistake("in %s: %w", m.Path(), err)
	}
	for _, text := range m.Warnings {
		b.g.Warnings.Add("", text)
	}
	b.checkPortNames(&m.Component, m.Ports)
	for _, result := range m.Results {
		b.AddResult(result)
	}
	b.g.Stops = append(b.g.Stops, m.Stops...)

	hashes := make([]pathHash, len(m.Children))
	for i, c := range m.Children {
		hashes[i] = path.with(c.Name)
		b.add(c, hashes[i])
	}
	if slices.Sort(hashes); len(slices.Compact(hashes)) < len(m.Children) {
		b.checkComponentNames(m)
	}
}

func (b *Builder) addAtomic(c *kernel.Component, path pathHash) {
	value := reflect.ValueOf(c.Atomic)
	if value.Kind() != reflect.Pointer || value.IsNil() || value.Elem().Kind() != reflect.Struct {
		b.mistake("%s is a %T: an atomic is a pointer to a struct, and not nil", c.Path(), c.Atomic)
		return
	}
	g := b.g
	a := graph.Atomic{Model: c.Atomic.(core.Atomic), Flags: b.flags(c)}
	a.Number, a.Slot, a.Next = int32(len(g.Atomics)), int32(len(g.Atomics)), kernel.Infinity
	if g.Wrap != nil {
		a.Model = g.Wrap(c)
	}
	if g.Traced {
		g.Sent = append(g.Sent, nil)
	}
	g.Atomics, g.Components = append(g.Atomics, a), append(g.Components, c)
	g.Streams = append(g.Streams, kernel.NewStream(uint64(path)))

	t := value.Type().Elem()
	info, known := b.types[t]
	_, lists := c.Atomic.(core.PortLister)
	if !known {
		for _, text := range misfits(value.Type()) {
			g.Warnings.Add("", text)
		}
		// The pointers of one that changes the structure are handles on what it will add.
		info = atomicType{kernel.LayoutOf(t), uint16(len(g.Shapes)), !lists && a.Flags&graph.Restructuring == 0 && kernel.PointsToPorts(t), b.checkAgenda(c, t)}
		b.types[t], g.Shapes = info, append(g.Shapes, graph.ShapeOf(reflect.TypeOf(a.Model).Elem()))
		if len(g.Shapes) > math.MaxUint16 {
			b.mistake("the model has more than %d types of atomic", math.MaxUint16)
		}
	}
	if info.agenda {
		kernel.HostOf(c.Atomic).Atomic = c.Atomic
	}
	if lists && kernel.TieOf(c.Atomic) != nil {
		tie := kernel.TieOf(c.Atomic)
		tie.Component, tie.Late = c, b.root != &g.Top.Component
		b.live.Ties.Add(tie)
	}
	if g.Atomics[a.Number].Shape = info.shape; b.Bare {
		return
	}
	inlets, outlets := len(g.Inlets), len(g.Outlets)
	b.current, b.owner = c, a.Number
	for _, name := range info.layout.Visit(c.Atomic, b) {
		b.mistake("%s lists %s as a port, but that is no *core.In or *core.Out", c.Path(), name)
	}
	if info.points {
		b.addPointed()
	}
	if info.agenda && inlets < len(g.Inlets) {
		b.checkReceives(c)
	}
	if lists || !known {
		b.checkPortNames(c, b.portsFrom(inlets, outlets))
	}
	if v, ok := c.Atomic.(core.Validator); ok {
		if err := v.Validate(); err != nil {
			b.mistake("%s: %w", c.Path(), err)
		}
	}
	if log := calendar.LogOf(c.Atomic); log != nil {
		g.Logs = append(g.Logs, log)
	}
	// An atomic with ports that is added twice shows in claim.
	if inlets == len(g.Inlets) && outlets == len(g.Outlets) && t.Size() > 0 && b.mistakes == nil {
		if first := b.portless[c.Atomic]; first != nil {
			b.mistake("%s and %s are the same atomic", first.Path(), c.Path())
		}
		b.portless[c.Atomic] = c
	}
}

func (b *Builder) flags(c *kernel.Component) graph.Flags {
	g, flags := b.g, graph.Every
	if _, ok := c.Atomic.(core.Confluenter); ok {
		flags |= graph.Confluent
	}
	// Rounding can bring an output forward by any amount, through no fault of the atomic's.
	if _, ok := c.Atomic.(core.Lookaheader); ok && !g.Grid.Rounds() {
		flags |= graph.Promising
	}
	if _, ok := c.Atomic.(core.Restructurer); ok {
		flags, g.Restructurer = flags|graph.Restructuring, cmp.Or(g.Restructurer, c)
	}
	if g.Traced && (g.Traces == nil || g.Traces(c.Path())) {
		flags |= graph.Traced
	}
	return flags
}

// Of returns the visitor that adds ports to an atomic.
func (b *Builder) Of(atomic int32) kernel.PortVisitor {
	b.current, b.owner = b.g.Components[atomic], atomic
	return b
}

// portsFrom returns the atomics' ports from the given inlet and outlet on.
func (b *Builder) portsFrom(inlet, outlet int) []*kernel.Port {
	var ports []*kernel.Port
	for _, in := range b.g.Inlets[inlet:] {
		ports = append(ports, in.Port)
	}
	for _, out := range b.g.Outlets[outlet:] {
		ports = append(ports, out.Port)
	}
	return ports
}

// Input implements kernel.PortVisitor.
func (b *Builder) Input(name *string, in *kernel.Inlet, kind *kernel.Kind) {
	g := b.g
	if owner := &g.Atomics[b.owner]; b.claim(in.Declared(), name, len(g.Inlets)) {
		in.Bind(&owner.Header, kind)
		g.Inlets, g.Kinds, g.Receivers = append(g.Inlets, in), append(g.Kinds, kind), append(g.Receivers, owner.Number)
	}
}

// Output implements kernel.PortVisitor.
func (b *Builder) Output(name *string, out *kernel.Outlet) {
	g := b.g
	if b.claim(out.Declared(), name, len(g.Outlets)) {
		out.Bind(b.owner, int32(len(g.Outlets)))
		g.Outlets, g.Senders = append(g.Outlets, out), append(g.Senders, b.owner)
	}
}

func (b *Builder) claim(p *kernel.Port, name *string, number int) bool {
	if p.Owner != nil {
		b.mistake("port %s.%s is also %s: an atomic, or a copy of it, is added to one model once", b.current.Path(), *name, p.Path())
		return false
	}
	p.Own(b.current, name)
	p.Number = int32(number)
	return true
}
