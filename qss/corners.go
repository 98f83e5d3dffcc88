package qss

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// corners are where the input of a relay is known to change its course.
type corners struct {
	series [][2]core.Time // each a time, and a period or 0
	limits []float64      // values at which it stops
	tables []corner
}

// A corner is corners.near for one block that has points.
type corner func(t, doubt core.Time, value float64) bool

// corners looks among the nearest blocks upstream.
func (n *node) corners() *corners {
	k, upstream := new(corners), []*node{n}
	for i := 0; i < len(upstream); i++ {
		for _, in := range upstream[i].inputs {
			for _, f := range in.from {
				if !f.delayed && len(upstream) < 32 && !slices.Contains(upstream, f.node) {
					upstream = append(upstream, f.node)
				}
			}
		}
		switch b := upstream[i].Atomic.(type) {
		case *Step:
			k.series = append(k.series, [2]core.Time{b.Time})
		case *Ramp:
			k.series = append(k.series, [2]core.Time{b.Start + b.Duration})
		case *Pulse:
			k.series = append(k.series, [2]core.Time{b.Start, b.Period}, [2]core.Time{b.Start + b.Width, b.Period})
		case *Triangle:
			k.series = append(k.series, [2]core.Time{0, 0.5 / b.Frequency})
		case *Function:
			if b.parsed() {
				k.limits = append(k.limits, b.formula.Limits...)
			}
		case *Saturation:
			k.limits = append(k.limits, b.Low, b.High)
		case interface{ corner() corner }:
			if near := b.corner(); near != nil {
				k.tables = append(k.tables, near)
			}
		}
	}
	if k.series == nil && k.limits == nil && k.tables == nil {
		return nil
	}
	return k
}

// near reports whether there is one within some doubt of a time, at which the input has a value.
func (k *corners) near(t, doubt core.Time, value float64) bool {
	for _, s := range k.series {
		off := t - s[0]
		if s[1] > 0 && off > 0 {
			off -= math.RoundToEven(off/s[1]) * s[1]
		}
		if math.Abs(off) <= doubt {
			return true
		}
	}
	return slices.Contains(k.limits, value) || slices.ContainsFunc(k.tables, func(near corner) bool { return near(t, doubt, value) })
}
