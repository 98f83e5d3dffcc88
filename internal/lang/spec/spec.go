// Package spec loads model files, and checks all that does not depend on the values of parameters.
package spec

import (
	"reflect"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

// Version is that of the format.
const Version = 1

// Limits on a model. Those on one file are in package document.
const (
	MaxFiles      = 1000
	MaxNesting    = 1000
	MaxRecords    = 1000
	MaxLoops      = 10
	MaxComponents = 5_000_000
	MaxCouplings  = 20_000_000
)

// A Model is a file with all that it imports. It does not change once it is loaded.
type Model struct {
	Doc         *document.Doc
	Description string
	// Top is a coupled type, or nil in a file of types alone.
	Top                       *Type
	Until, Resolution, Warmup *Value
	Quantum, Absolute         *Value
	Results                   []Result
	// Types has the files' own, in the order of declaration.
	Types   []*Type
	Records []Record
	// Files lists what was read, and Docs what each had.
	Files []string
	Docs  []*document.Doc
	// Warnings has those of loading it, for the result of each run.
	Warnings []string
}

// A Value is an expression and where it stands.
type Value struct {
	*expr.Expr
	At document.Place
}

// A Result is read where a run ends.
type Result struct {
	Name string
	*Value
}

// A Type is a state machine, an equation type, a coupled type or a Go atomic.
type Type struct {
	Name, Description string
	At                document.Place
	Layout            expr.Layout
	Params            []Param
	In, Out           []*Port

	// One of these is set.
	Machine   *Machine
	Equations *Equations
	Coupled   *Coupled
	Go        *library.Variant
	// Of is the type of a block's jobs, or Invalid.
	Of expr.Type

	named map[string]*expr.Ref // the parameters and variables
	ports map[portKey]*Port
}

type portKey struct {
	name  string
	input bool
}

// HasTables reports whether it is a coupled type that reads some.
func (t *Type) HasTables() bool { return t.Coupled != nil && t.Coupled.Tables != nil }

// Named returns a parameter or a variable of a type that a file declares, or nil.
func (t *Type) Named(name string) *expr.Ref { return t.named[name] }

// A Param is a parameter of a type that a file declares.
type Param struct {
	*expr.Ref
	Default any
	Packed  string // the default, if that is a list
	At      document.Place
}

// A Port is one of a type.
type Port struct {
	Name string
	// Type is that of its messages in Go, or nil after a mistake.
	Type reflect.Type
	// Record says which, if its messages are records.
	Record expr.Type
	// Count makes it an array, of a type that a file declares. Index then holds which one is receiving.
	Count  *Value
	Index  *expr.Ref
	Input  bool
	Number int // among the type's inputs, or its outputs
	At     document.Place
	// Implied says that it is the output of a state or a quantity, which the file has not declared.
	Implied bool
	// Message holds what an atomic is receiving on it.
	Message *expr.Ref
	Go      *library.Port
}

// A Machine is the behaviour of an atomic type.
type Machine struct {
	Vars []Var
	// Phases starts with the initial one.
	Phases        []*Phase
	Transitions   []*Transition
	ExternalFirst bool
	RandomTies    bool
	// Lookahead is over the parameters, or nil if none can be proved.
	Lookahead *expr.Expr
}

// PhaseNames lists those of its phases.
func (m *Machine) PhaseNames() []string {
	return names(m.Phases, func(p *Phase) string { return p.Name })
}

// A Var is a variable. Init has its first value, which is nil for an empty list.
type Var struct {
	*expr.Ref
	Init *expr.Expr
}

// A Phase is a state of a Machine.
type Phase struct {
	Name    string
	Number  int
	At      document.Place
	Advance *expr.Expr
	// Internal, and External by input, list the transitions from it in the order in which they are tried.
	Internal []*Transition
	External [][]*Transition
	// Draws are made on entering it. Output and Internal each choose the internal transition,
	// and Output can keep nothing, so what that choice needs of the random stream is drawn ahead.
	Draws []Draw
	// Tie is the draw among the internal transitions, or nil.
	Tie *expr.Ref
}

// Passive reports whether its time is never up.
func (p *Phase) Passive() bool { return p.Advance.Is(infinity) }

// A Draw is a random number for a call of a function, or for a tie if that is "".
type Draw struct {
	*expr.Ref
	Function string
}

// A Transition is internal if it has no Receive.
type Transition struct {
	Number   int
	At       document.Place
	From, To *Phase
	Receive  *Port
	When     *expr.Expr
	Send     []Send
	Do       []*expr.Expr
	Priority int64
	// Star, if its from is "*", is the first of its copies.
	Star *Transition
}

// Enters returns the phase that the transition enters, or nil.
func (t *Transition) Enters() *Phase {
	if t.To == nil && t.Receive == nil {
		return t.From
	}
	return t.To
}

// Tied returns how many at the start of a list compete with each other.
func (m *Machine) Tied(tried []*Transition) int {
	if !m.RandomTies {
		return 1
	}
	if n := slices.IndexFunc(tried, func(t *Transition) bool { return t.Priority != tried[0].Priority }); n >= 0 {
		return n
	}
	return len(tried)
}

// Expressions lists all that a transition evaluates.
func (t *Transition) Expressions() []*expr.Expr {
	all := append([]*expr.Expr{t.When}, t.Do...)
	for _, s := range t.Send {
		all = append(all, s.Index, s.Value)
	}
	return all
}

// Expressions lists all that a machine evaluates.
func (m *Machine) Expressions() (all []*expr.Expr) {
	for _, v := range m.Vars {
		all = append(all, v.Init)
	}
	for _, p := range m.Phases {
		all = append(all, p.Advance)
	}
	for _, t := range m.Transitions {
		all = append(all, t.Expressions()...)
	}
	return all
}

// Uses reports whether anything in the machine's expressions matches.
func (m *Machine) Uses(match func(*expr.Expr) bool) bool {
	return slices.ContainsFunc(m.Expressions(), func(e *expr.Expr) bool { return e.Has(match) })
}

// UsesElapsed reports whether the time of its last transition matters.
func (m *Machine) UsesElapsed() bool {
	return m.Uses(func(e *expr.Expr) bool { return e.Op == expr.Elapsed })
}

// A Send is a message of a transition.
type Send struct {
	At           document.Place
	Port         *Port
	Index, Value *expr.Expr // the index is nil unless the port is an array
}

// Coupled is the structure of a coupled type.
type Coupled struct {
	Tables     []*Table
	Components []*Component
	Couplings  []*Coupling
	Select     []Selected
	byName     map[string]*Component
}

// Component returns the one with a name, or nil.
func (c *Coupled) Component(name string) *Component { return c.byName[name] }

// A Component is one, or with a Count a row of them, or with Columns too a grid.
type Component struct {
	Name           string
	Number         int
	At             document.Place
	Type           *Type // nil after a mistake
	Count, Columns *Value
	// Index is i, or in a grid row.
	Index, Column *expr.Ref
	Args          []Arg

	// These are for reading it.
	variants []*Type // among which its type is still to be chosen
	params   *yaml.Node
	scope    expr.Scope
}

// An Arg is what a component gives for a parameter.
type Arg struct {
	Number int // of the parameter
	At     document.Place
	// Values has one, or the arguments of a distribution, or with a Job what gives each of its fields a value.
	Values []*expr.Expr
	Job    *expr.Ref
	Family string
	// Formula says that a distribution is of no family, and that its one value is evaluated for each draw.
	Formula bool
	// ByJob says that a formula needs a job's visit.
	ByJob bool
	// Columns has the header that each field of a Stream's record is read from, or "".
	Columns []string
	// Constants are the parameters that a formula names.
	Constants []*expr.Ref
}

// A Coupling is one, or many.
type Coupling struct {
	At document.Place
	Repeat
	From, To End
	Delay    *Value
	Map      *Value
	Value    *expr.Ref // what Map is given
}

// An End is a port of a component, or with no Component one of the coupled type.
type End struct {
	At                       document.Place
	Component                *Component
	Port                     *Port
	Index, Column, PortIndex *Value
}

// Selected is an entry of select: all of a component, or with an Index one of its row.
type Selected struct {
	Component *Component
	Index     *Value
}
