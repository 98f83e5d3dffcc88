package build

import (
	"strings"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// review reports what only the whole model shows, once for each place in the file.
func (b *builder) review(m *Model) {
	type doubt struct {
		at    document.Place
		start string // which tells its kind and its port
	}
	told := map[doubt]bool{}
	for _, f := range Declared(m.Coupled).Review() {
		at := declaration(m.spec.Top, f.Component).At
		start, _, _ := strings.Cut(f.Text, " from ")
		if f.Fatal {
			b.errorf(at, "%s: %s", f.Path(), f.Text)
		} else if !told[doubt{at, start}] {
			told[doubt{at, start}] = true
			b.log.Warnf(at, "%s: %s", f.Path(), f.Text)
		}
	}
}

// Declaration returns what the file says of a component.
func (m *Model) Declaration(c *kernel.Component) *spec.Component { return declaration(m.spec.Top, c) }

func declaration(top *spec.Type, c *kernel.Component) *spec.Component {
	if c.Parent.Parent != nil {
		top = declaration(top, c.Parent).Type
	}
	name, _, _ := strings.Cut(c.Name, "[")
	return top.Coupled.Component(name)
}
