// Package build makes a model from a checked file and the values of its parameters.
package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/grid"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/equations"
	"github.com/dxex-sim/dxex/internal/lang/machine"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Options change how a model is built.
type Options struct {
	// Params has values for the top type's, each of the right type.
	Params map[string]any
	// Folder is where a path among Params starts. By default that is the working folder.
	Folder string
	// Allow, if set, is asked before a block is given a file.
	Allow func(path string) error
	// Choose, if set, makes the choices of the standard blocks, and of the state machines, which are then machine.Scripted.
	Choose func(f *expr.Frame, n uint64) uint64
}

// A Model is built, and has yet to be run.
type Model struct {
	*core.Coupled
	// Size counts what it is made of.
	Size
	// Warnings are those that depend on the parameters. Its run gives them too.
	Warnings document.Problems
	// Choosers has the path of the atomic behind each frame that Choose can be given.
	Choosers map[*expr.Frame]string
	// Heard has the texts and the packed records that come from outside, which a condition may then name.
	Heard []string

	top   instance
	spec  *spec.Model
	frame expr.Frame
	// classes has those that the expression last compiled reads.
	classes classes
}

// An instance is a component that has been made.
type instance struct {
	atomic   core.Atomic
	children [][]instance            // by the type's components
	ports    [][]*kernel.Port        // of a coupled model: its inputs, and then its outputs
	widths   map[*spec.Component]int // of its grids, whose cells are listed row by row
}

type builder struct {
	Options
	log      document.Log
	compiler expr.Compiler
	programs map[*spec.Type]*machine.Program
	systems  map[*spec.Type]*equations.Program
	codes    map[*expr.Expr]expr.Code[any]
	texts    map[*expr.Expr]expr.Code[string]
	settings map[*spec.Arg]*setting
	read     map[reading][]string
	files    []string       // that tables were read from
	within   *spec.Coupling // that is being made
	frame    *expr.Frame    // of that
	advice   advice
	maps     map[*spec.Coupling]*mapping
	failed   map[document.Place]bool
	sources  []origin
	choosers map[*expr.Frame]string
	path     []string // of the coupled model that is being made
}

// New builds a model. An error that has a place in a file is a document.Problems.
func New(file *spec.Model, o Options) (*Model, error) {
	if file.Top == nil {
		return nil, fmt.Errorf("%s has no model to run: name its type with top", file.Doc.Path)
	}
	b := &builder{
		Options: o, compiler: expr.Compiler{Choose: o.Choose}, programs: map[*spec.Type]*machine.Program{},
		codes: map[*expr.Expr]expr.Code[any]{}, maps: map[*spec.Coupling]*mapping{}, failed: map[document.Place]bool{},
		texts: map[*expr.Expr]expr.Code[string]{}, settings: map[*spec.Arg]*setting{}, read: map[reading][]string{},
		systems: map[*spec.Type]*equations.Program{}, choosers: map[*expr.Frame]string{},
	}
	m := &Model{Coupled: core.NewCoupled(file.Top.Name), Choosers: b.choosers, spec: file, frame: defaults(file.Top)}
	var known []string
	for _, p := range file.Top.Params {
		if value, given := o.Params[p.Name]; given {
			m.frame.Set(p.Ref, value)
		}
		known = append(known, p.Name)
	}
	for name := range o.Params {
		if !slices.Contains(known, name) {
			return nil, suggest.Unknown("parameter", name, known)
		}
	}
	if b.measure(file.Top, &m.frame, &m.Size); b.log.Errors() == 0 {
		m.top = b.coupled(file.Top, m.Coupled, &m.frame)
		b.times(m)
		b.measureRoutes()
	}
	if b.log.Errors() == 0 {
		b.results(m)
		b.adviseCoupled()
		b.review(m)
	}
	if b.log.Errors() > 0 {
		return nil, b.log.Problems()
	}
	top := Declared(m.Coupled)
	m.Warnings, top.Tables = b.log.Problems(), b.files
	top.Warnings = slices.Concat(file.Warnings, m.Warnings.Warnings(), top.Warnings)
	return m, nil
}

// errorf reports only the first error at a place, which a count or a loop would repeat.
func (b *builder) errorf(at document.Place, format string, args ...any) {
	if !b.failed[at] {
		if b.failed[at] = true; b.within != nil {
			format, args = format+"%s", append(args, turn(b.within, b.frame))
		}
		b.log.Errorf(at, format, args...)
	}
}

func defaults(t *spec.Type) expr.Frame {
	f := t.Layout.NewFrame()
	for _, p := range t.Params {
		if p.Type.IsList() {
			f.SetText(p.Ref, p.Packed)
		} else {
			f.Set(p.Ref, p.Default)
		}
	}
	return f
}

// evaluate returns an expression's value, or after a fault the zero of its type.
func (b *builder) evaluate(e *expr.Expr, at document.Place, f *expr.Frame) any {
	if e.Op == expr.Literal {
		return e.Value
	}
	if b.codes[e] == nil {
		b.codes[e] = b.compiler.Any(e)
	}
	value, err := expr.Evaluate(b.codes[e], f)
	if err != nil {
		b.errorf(at, "%v", err)
		return e.Type.Zero()
	}
	return value
}

func (b *builder) int(v *spec.Value, f *expr.Frame) int64 { return b.evaluate(v.Expr, v.At, f).(int64) }

func (b *builder) bool(v *spec.Value, f *expr.Frame) bool { return b.evaluate(v.Expr, v.At, f).(bool) }

// packed evaluates a list without unpacking it, so that any number of components can share a long one.
func (b *builder) packed(e *expr.Expr, at document.Place, f *expr.Frame) string {
	if b.texts[e] == nil {
		b.texts[e] = b.compiler.String(e)
	}
	list, err := expr.Evaluate(b.texts[e], f)
	if err != nil {
		b.errorf(at, "%v", err)
	}
	return list
}

// howMany returns a count, which is 1 if it is not given.
func (b *builder) howMany(count *spec.Value, name string, f *expr.Frame) int64 {
	if count == nil {
		return 1
	}
	n := b.int(count, f)
	if n < 0 {
		b.errorf(count.At, "the count of %s is %d: it must be 0 or more", name, n)
	}
	return min(max(n, 0), spec.MaxComponents+1)
}

func (b *builder) count(c *spec.Component, f *expr.Frame) int64 {
	return b.howMany(c.Count, c.Name, f) * b.howMany(c.Columns, c.Name, f)
}

// arguments returns the frame of a component, given that of its coupled model.
func (b *builder) arguments(c *spec.Component, i int64, f *expr.Frame) expr.Frame {
	if c.Columns != nil {
		columns := b.int(c.Columns, f)
		f.SetWord(c.Column, uint64(i%columns))
		i /= columns
	}
	if c.Index != nil {
		f.SetWord(c.Index, uint64(i))
	}
	if c.Type.Go != nil {
		return expr.Frame{}
	}
	own := defaults(c.Type)
	for _, arg := range c.Args {
		if p := c.Type.Params[arg.Number]; p.Type.IsList() {
			own.SetText(p.Ref, b.packed(arg.Values[0], arg.At, f))
		} else {
			own.Set(p.Ref, b.evaluate(arg.Values[0], arg.At, f))
		}
	}
	return own
}

func indexed(name string, i int64) string { return name + "[" + strconv.FormatInt(i, 10) + "]" }

func (b *builder) coupled(t *spec.Type, m *core.Coupled, f *expr.Frame) instance {
	self := instance{children: make([][]instance, len(t.Coupled.Components))}
	b.tables(t, f)
	for _, p := range slices.Concat(t.In, t.Out) {
		self.ports = append(self.ports, b.ports(m, p, f))
	}
	for n, c := range t.Coupled.Components {
		if self.children[n] = make([]instance, b.count(c, f)); c.Columns != nil {
			if self.widths == nil {
				self.widths = map[*spec.Component]int{}
			}
			self.widths[c] = int(b.int(c.Columns, f))
		}
		for i := range self.children[n] {
			name := self.name(c, i)
			b.path = append(b.path, name)
			self.children[n][i] = b.component(c, m, name, b.arguments(c, int64(i), f), f)
			b.path = b.path[:len(b.path)-1]
		}
	}
	w := wiring{builder: b, t: t, self: &self, frame: f, lines: map[[2]*kernel.Port]int32{}}
	for _, k := range t.Coupled.Couplings {
		w.couplings(k)
	}
	w.rank(m)
	return self
}

// name returns that of a child.
func (in *instance) name(c *spec.Component, i int) string {
	if c.Columns != nil {
		return grid.Name(c.Name, i/in.widths[c], i%in.widths[c])
	} else if c.Count != nil {
		return indexed(c.Name, int64(i))
	}
	return c.Name
}

// child finds one by its indexes, of which it takes as many as it needs.
func (in *instance) child(c *spec.Component, index, column int64) (int, error) {
	n, width := len(in.children[c.Number]), in.widths[c]
	if c.Columns == nil {
		return int(index), checkIndex(c.Name, index, n)
	} else if rows := n / max(width, 1); index < 0 || index >= int64(rows) || column < 0 || column >= int64(width) {
		return 0, fmt.Errorf("there is no %s: the grid is %d by %d, and its rows and columns count from 0", grid.Name(c.Name, int(index), int(column)), rows, width)
	}
	return int(index)*width + int(column), nil
}

// ports gives a coupled model one, or an array of them.
func (b *builder) ports(m *core.Coupled, p *spec.Port, f *expr.Frame) []*kernel.Port {
	ports := make([]*kernel.Port, b.howMany(p.Count, p.Name, f))
	for i := range ports {
		name := p.Name
		if p.Count != nil {
			name = indexed(name, int64(i))
		}
		if ports[i] = kernel.PortOf(messageTypes[p.Type].newPort(m, name, p.Input)); len(b.path) == 0 && !p.Input && p.Scalar().IsRecord() {
			core.Columns(m, name, p.Record.Record().FieldNames()...)
		} else if len(b.path) == 0 && p.Scalar().IsRecord() {
			Declared(m).SetBlank(name, p.Record.Zero())
		}
	}
	return ports
}

func (b *builder) component(c *spec.Component, parent *core.Coupled, name string, own expr.Frame, f *expr.Frame) instance {
	switch t := c.Type; {
	case t.Coupled != nil:
		return b.coupled(t, core.Nest(parent, core.NewCoupled(name)), &own)
	case t.Go != nil:
		return instance{atomic: core.Add(parent, name, b.block(c, f))}
	case t.Equations != nil:
		return instance{atomic: core.Add(parent, name, b.system(t, own))}
	default:
		if b.programs[t] == nil {
			b.programs[t] = machine.Compile(t, &b.compiler)
		}
		m := b.programs[t].New(own, func(p *spec.Port) int { return int(b.howMany(p.Count, p.Name, &own)) })
		if b.Choose != nil {
			b.chooser(&m.Self().Frame)
			core.Add(parent, name, &machine.Scripted{Machine: m.Self()})
		} else {
			core.Add(parent, name, m)
		}
		return instance{atomic: m}
	}
}

// chooser notes a frame of the atomic that is being made.
func (b *builder) chooser(f *expr.Frame) *expr.Frame {
	if b.Choose != nil {
		b.choosers[f] = strings.Join(b.path, ".")
	}
	return f
}

func (b *builder) times(m *Model) {
	q := b.quanta(m.spec.Quantum, m.spec.Absolute, &m.frame)
	m.SetQuantum(q.Relative, q.Absolute)
	if v := m.spec.Resolution; v != nil {
		resolution := b.evaluate(v.Expr, v.At, &m.frame).(float64)
		if !kernel.IsResolution(resolution) {
			b.errorf(v.At, "the resolution is %v: it must be finite and above 0, or 0 for none", resolution)
		}
		m.SetResolution(resolution)
	}
	if v := m.spec.Warmup; v != nil {
		warmup := b.evaluate(v.Expr, v.At, &m.frame).(float64)
		if !(warmup >= 0) || math.IsInf(warmup, 0) {
			b.errorf(v.At, "warmup is %v: it must be finite, and 0 or more", warmup)
		}
		m.SetWarmup(math.Abs(warmup))
	}
	if v := m.spec.Until; v != nil {
		until := b.evaluate(v.Expr, v.At, &m.frame).(float64)
		if !(until >= 0) {
			b.errorf(v.At, "until is %v: it must be 0 or more", until)
		}
		m.SetUntil(math.Abs(until))
	}
}

func (b *builder) results(m *Model) {
	for _, result := range m.spec.Results {
		m.classes = nil
		code, err := m.compile(result.Expr)
		if err != nil {
			b.errorf(result.At, "%v", err)
		}
		// One result that has no value must not cost a run all the others.
		m.Result(result.Name, func() any {
			value, _ := code()
			return value
		})
		if declared := Declared(m.Coupled).Results; m.classes != nil {
			declared[len(declared)-1].Doubts = m.classes.absent
		}
	}
}

// rank gives a coupled model its select function.
func (w *wiring) rank(m *core.Coupled) {
	if len(w.t.Coupled.Select) == 0 {
		return
	}
	ranks := map[string]int{} // below 0, which the unlisted have
	for i, s := range slices.Backward(w.t.Coupled.Select) {
		rank, row := i-len(w.t.Coupled.Select), w.self.children[s.Component.Number]
		if s.Index != nil {
			ranks[indexed(s.Component.Name, w.index(s.Index, s.Component.Name, len(row)))] = rank
		} else if ranks[s.Component.Name] = rank; s.Component.Count != nil {
			for j := range row {
				ranks[w.self.name(s.Component, j)] = rank
			}
		}
	}
	m.Select(func(due []string) string {
		return slices.MinFunc(due, func(a, b string) int { return cmp.Compare(ranks[a], ranks[b]) })
	})
}
