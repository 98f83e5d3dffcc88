package kernel

import (
	"fmt"
	"slices"
	"strings"
)

// Sealed lets a public type be defined on top of an internal one without
// exposing its fields or methods.
type Sealed[T any] struct{ inner T }

// Open returns the sealed value.
func (s *Sealed[T]) Open() *T { return &s.inner }

// NoGroup is the group of a component that has no placement hint.
const NoGroup = -1

// A Component is an atomic or a coupled model, as declared.
type Component struct {
	Name    string
	Parent  *Component
	Atomic  any      // nil for a coupled model
	Coupled *Coupled // nil for an atomic
	Group   int32
	Mark    int32 // scratch for flattening and for changes, which a map would make three times slower
	Removed bool  // during the run
}

// Path names the component below the top model, such as "shop.server".
func (c *Component) Path() string {
	names := []string{c.Name}
	for ; c.Parent != nil && c.Parent.Parent != nil; c = c.Parent {
		names = append(names, c.Parent.Name)
	}
	slices.Reverse(names)
	return strings.Join(names, ".")
}

// A Look reads an atomic just after a transition, on its node. What it returns is called if that is committed.
type Look func(atomic any, now float64) (commit func())

// Coupled is a coupled model, as declared.
type Coupled struct {
	Component
	Children []*Component
	spare    []Component
	Ports    []*Port
	Results  []Result
	Stops    []Stop
	Select   func(due []string) string
	Until    float64
	Mistakes []error // made while declaring, reported when the model is run
	Warnings []string
	reviewed bool
	Live     *Live // set once a run has taken the atomics
	Self     any   // the *core.Coupled

	Resolution, Warmup float64
	Quanta             Quanta

	// Looks has what reads more of some traced atomics than their events show. If States is not nil,
	// only the events of those in it have a state. Only the top model's count, and only on rank 0.
	Looks  map[*Component]Look
	States map[*Component]bool

	// Fields names, by output port, the fields of its messages that get columns of their own in
	// a table. An empty list stands for all those of the port's struct. Only the top model's count.
	Fields map[string][]string
	// Blanks has a zero message for each input whose Go type does not say what fields it has. Only the top model's count.
	Blanks map[string]any
	// Tables lists the files that were read to build the model.
	Tables []string
}

// SetBlank adds to Blanks.
func (m *Coupled) SetBlank(input string, zero any) {
	if m.Blanks == nil {
		m.Blanks = map[string]any{}
	}
	m.Blanks[input] = zero
}

// NewComponent returns an empty component. Those of one model lie side by side.
func (m *Coupled) NewComponent() *Component {
	if m.Live != nil {
		return new(Component) // a slab would outlive those that are removed
	}
	return &Carve(&m.spare, 1, min(len(m.Children)+1, 1024))[0]
}

// Choose returns the index of the one that Select picks among the components that are due.
func (m *Coupled) Choose(due []string) (chosen int, err error) {
	if len(due) == 1 {
		return 0, nil
	}
	defer func() {
		if value := recover(); value != nil {
			chosen, err = 0, fmt.Errorf("in Select: %w", Recovered(value))
		}
	}()
	name := m.Select(slices.Clone(due))
	if chosen = slices.Index(due, name); chosen < 0 {
		return 0, fmt.Errorf("its Select returned %q, which is not among the components that are due", name)
	}
	return chosen, nil
}

// Carve takes n elements from a slab, which it renews when it runs out.
func Carve[T any](slab *[]T, n, size int) []T {
	if len(*slab) < n {
		*slab = make([]T, max(n, size))
	}
	piece := (*slab)[:n:n]
	*slab = (*slab)[n:]
	return piece
}

// Append is append, but it doubles a slice however large it is. That leaves a
// quarter of the garbage.
func Append[T any](s []T, v T) []T {
	if len(s) == cap(s) {
		s = append(make([]T, 0, max(2*len(s), 1)), s...)
	}
	return append(s, v)
}

// A Result is a named value that is read when a run ends.
type Result struct {
	Name  string
	Read  func() any
	Owner *Component
	// Doubts, if set, says why the value may not be the one that was meant.
	Doubts func() []string
}

// A Stop is a condition that ends a run, and the interval at which it is checked.
type Stop struct {
	Every float64
	Holds func() bool
	Owner *Component
}

// A Port is the declared side of a port: its name and its couplings. What a run
// touches for every message is in Inlet and Outlet.
type Port struct {
	Owner *Component // nil until flattening finds the port in an atomic
	name  *string    // shared by the atomics of a type
	Kind  *Kind      // nil for an atomic's output
	couplings
	degree int32 // how many couplings start here
	Fed    int32 // couplings that end here and that flattening has not yet met
	Number int32 // among the atomics' inputs, their outputs, or a coupled model's ports
	Mark   int32 // scratch for flattening and for changes
	Input  bool
}

// Name returns the port's name, once it has an owner.
func (p *Port) Name() string { return *p.name }

// Own gives the port its owner and its name.
func (p *Port) Own(owner *Component, name *string) { p.Owner, p.name = owner, name }

// Path names the port below the top model, such as "shop.server.Done".
func (p *Port) Path() string { return p.Owner.Path() + "." + p.Name() }
