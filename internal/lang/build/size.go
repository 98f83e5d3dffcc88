package build

import (
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Size counts the parts of a model.
type Size struct {
	Atomics, Couplings int64
	// parts has the coupled models too, and the ports that a block has by number.
	parts int64
}

// measure counts a model before any of it is made, and stops at a limit.
func (b *builder) measure(t *spec.Type, f *expr.Frame, size *Size) {
	if b.tables(t, f); b.log.Errors() > 0 {
		return
	}
	if size.parts += b.arrayed(t, f); size.parts > spec.MaxComponents {
		b.errorf(t.At, tooManyParts, humanize.Comma(spec.MaxComponents))
	}
	for _, c := range t.Coupled.Components {
		n := b.count(c, f)
		if b.grow(size, c, n); c.Type.Coupled == nil {
			size.Atomics += n
		}
		for i := int64(0); i < n && (c.Type.Machine == nil || slices.ContainsFunc(slices.Concat(c.Type.In, c.Type.Out), (*spec.Port).Array)) && b.log.Errors() == 0; i++ {
			before := *size
			b.measureOne(c, i, f, size)
			// What does not depend on i is counted once, so a model of billions is refused at once.
			if !dependsOnIndex(c) {
				b.grow(size, c, (size.parts-before.parts)*(n-1))
				size.Atomics += (size.Atomics - before.Atomics) * (n - 1)
				size.Couplings += (size.Couplings - before.Couplings) * (n - 1)
				break
			}
		}
		if size.Couplings > spec.MaxCouplings {
			b.errorf(c.At, tooManyCouplings, humanize.Comma(spec.MaxCouplings))
		}
		if b.log.Errors() > 0 {
			return
		}
	}
	for _, k := range t.Coupled.Couplings {
		size.Couplings += b.repeats(k, f)
		if size.Couplings > spec.MaxCouplings {
			b.errorf(k.At, tooManyCouplings, humanize.Comma(spec.MaxCouplings))
			return
		}
	}
}

const (
	tooManyCouplings = "the model has more than the limit of %s couplings"
	tooManyParts     = "the model has more than the limit of %s atomics and coupled models"
)

// arrayed counts the ports that a type has in arrays.
func (b *builder) arrayed(t *spec.Type, f *expr.Frame) (n int64) {
	for _, p := range slices.Concat(t.In, t.Out) {
		if p.Count != nil {
			n += b.howMany(p.Count, p.Name, f)
		}
	}
	return n
}

func (b *builder) measureOne(c *spec.Component, i int64, f *expr.Frame, size *Size) {
	if own := b.arguments(c, i, f); c.Type.Coupled != nil {
		b.measure(c.Type, &own, size)
		return
	} else if c.Type.Go == nil {
		b.grow(size, c, b.arrayed(c.Type, &own))
		return
	}
	for _, arg := range c.Args {
		if c.Type.Go.Params[arg.Number].Kind == library.Count {
			b.grow(size, c, max(b.evaluate(arg.Values[0], arg.At, f).(int64), 0))
		}
	}
}

func dependsOnIndex(c *spec.Component) bool {
	for _, arg := range c.Args {
		for _, value := range arg.Values {
			if c.Index != nil && value.Has(func(e *expr.Expr) bool { return e.Ref == c.Index || e.Ref != nil && e.Ref == c.Column }) {
				return true
			}
		}
	}
	return false
}

func (b *builder) grow(size *Size, c *spec.Component, parts int64) {
	if size.parts += min(parts, spec.MaxComponents+1); size.parts > spec.MaxComponents && b.log.Errors() == 0 {
		b.errorf(c.At, tooManyParts, humanize.Comma(spec.MaxComponents))
	}
}

// An origin is a port at which routes start, and its first coupling.
type origin struct {
	port     *kernel.Port
	coupling *spec.Coupling
}

// measureRoutes counts the chains of couplings, which can double at each level of a model.
func (b *builder) measureRoutes() {
	known := map[*kernel.Port]int64{}
	var from func(p *kernel.Port) int64
	from = func(p *kernel.Port) (n int64) {
		for _, c := range p.Couplings() {
			if c.To.Degree() > 0 && known[c.To] == 0 {
				known[c.To] = from(c.To)
			}
			n = min(n+max(known[c.To], 1), spec.MaxCouplings+1)
		}
		return n
	}
	var total int64
	for _, o := range b.sources {
		if total += from(o.port); total > spec.MaxCouplings {
			b.errorf(o.coupling.At, tooManyCouplings+", once each way through its coupled models is counted", humanize.Comma(spec.MaxCouplings))
			return
		}
	}
}
