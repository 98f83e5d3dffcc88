package assemble

import (
	"reflect"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// pointed adds the ports that an atomic keeps behind pointers. A pointer to a port that
// is a field of some atomic, or that has been met before, is only a handle.
type pointed struct {
	*Builder
	fields map[*kernel.Port]bool // of the atomics being added
}

// addPointed does so for the current atomic.
func (b *Builder) addPointed() {
	if b.pointed == nil {
		b.pointed = &pointed{b, map[*kernel.Port]bool{}}
		b.pointed.listFields(b.root)
	}
	kernel.VisitPointed(b.current.Atomic, b.pointed)
}

func (p *pointed) listFields(c *kernel.Component) {
	if v := reflect.ValueOf(c.Atomic); c.Coupled != nil {
		for _, child := range c.Coupled.Children {
			p.listFields(child)
		}
	} else if v.Kind() == reflect.Pointer && !v.IsNil() {
		kernel.LayoutOf(v.Type().Elem()).Visit(c.Atomic, portSet(p.fields))
	}
}

func (p *pointed) Input(name *string, in *kernel.Inlet, kind *kernel.Kind) {
	if port := in.Declared(); port.Owner == nil && !p.fields[port] {
		p.Builder.Input(name, in, kind)
	}
}

func (p *pointed) Output(name *string, out *kernel.Outlet) {
	if port := out.Declared(); port.Owner == nil && !p.fields[port] {
		p.Builder.Output(name, out)
	}
}

type portSet map[*kernel.Port]bool

func (s portSet) Input(_ *string, in *kernel.Inlet, _ *kernel.Kind) { s[in.Declared()] = true }
func (s portSet) Output(_ *string, out *kernel.Outlet)              { s[out.Declared()] = true }
