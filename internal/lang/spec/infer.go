package spec

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
)

// infer settles the type that each generic block carries, if of does not: that of what
// is sent to it, or else that of what it sends to, or else float.
func (c *coupledReader) infer() {
	carried := map[*Component]expr.Type{}
	open := func(e End) bool {
		return e.Component != nil && e.Component.variants != nil && e.Port.Go.Carries && !e.Port.Go.Anything
	}
	known := func(e End) bool { return !open(e) || carried[e.Component] != expr.Invalid }
	touching := map[*Component][]*Coupling{}
	for _, k := range c.Couplings {
		for _, e := range []End{k.From, k.To} {
			touching[e.Component] = append(touching[e.Component], k)
		}
	}
	// A type is set once and may then widen from int to float, so this ends.
	var forward, backward []*Coupling
	carry := func(part *Component, t expr.Type) {
		i := slices.IndexFunc(part.variants, func(v *Type) bool { return v.Of == t })
		if i < 0 || carried[part] != expr.Invalid && (carried[part] != expr.Int || t != expr.Float) {
			return
		}
		carried[part], part.Type = t, part.variants[i]
		for _, k := range touching[part] {
			if k.From.Component == part {
				k.From.Port = part.Type.Out[k.From.Port.Number]
			}
			if k.To.Component == part {
				k.To.Port = part.Type.In[k.To.Port.Number]
			}
		}
		forward, backward = append(forward, touching[part]...), append(backward, touching[part]...)
	}
	for forward, backward = slices.Clone(c.Couplings), slices.Clone(c.Couplings); len(forward)+len(backward) > 0; {
		if len(forward) > 0 {
			k := forward[0]
			if forward = forward[1:]; open(k.To) && known(k.From) {
				carry(k.To.Component, c.sent(k))
			}
			continue
		}
		k := backward[0]
		if backward = backward[1:]; !known(k.From) && known(k.To) && c.maps[k] == nil && (k.To.Port.Go == nil || !k.To.Port.Go.Anything) {
			carry(k.From.Component, k.To.Port.Scalar())
		}
	}
}

// sent returns the type of what a coupling delivers.
func (c *coupledReader) sent(k *Coupling) expr.Type {
	if c.maps[k] == nil {
		return k.From.Port.Scalar()
	}
	scope, _ := c.mapScope(k)
	return scope.Value(c.maps[k].Value, expr.Invalid, new(expr.Errors)).Type
}
