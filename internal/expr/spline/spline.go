// Package spline joins points with polynomials.
package spline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/interp"

	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// Rules say how a curve goes between its points, and outside them.
type Rules struct {
	Between string  // linear, which is the default, hold or smooth
	Outside string  // hold, which is the default, extend or zero
	Period  float64 // or 0
}

// Check refuses rules that no points could follow.
func (r Rules) Check() error {
	between, outside := []string{"linear", "hold", "smooth"}, []string{"hold", "extend", "zero"}
	switch {
	case r.Between != "" && !slices.Contains(between, r.Between):
		return suggest.Unknown("interpolation", r.Between, between)
	case r.Outside == "repeat" || r.Outside == "periodic":
		return fmt.Errorf("outside is %s: to repeat the points, set period instead", r.Outside)
	case r.Outside != "" && !slices.Contains(outside, r.Outside):
		return fmt.Errorf("outside: %w", suggest.Unknown("rule", r.Outside, outside))
	case !(r.Period >= 0) || math.IsInf(r.Period, 1):
		return fmt.Errorf("period is %v: it must be finite and above 0, or 0 for none", r.Period)
	case r.Period > 0 && cmp.Or(r.Outside, "hold") != "hold":
		return fmt.Errorf("with a period nothing is outside the points: leave out that, or outside: %s", r.Outside)
	}
	return nil
}

// A knot is where two pieces meet. It has the value and the slope on each side.
type knot struct {
	at            float64
	before, after [2]float64
}

// A Curve is made of numbered pieces, of which piece k goes from knot k-1 to knot k. Without a period,
// the first is 0 and the outer ones have no end. At a knot, it has the value of the piece that starts there.
type Curve struct {
	knots  []knot // of one period
	period float64
	smooth bool
}

// New takes one or more finite points in rising order, and rules that have been checked. Points at one place make a jump.
func New(xs, ys []float64, r Rules) (*Curve, error) {
	c := &Curve{period: r.Period, smooth: r.Between == "smooth"}
	for i, x := range xs {
		if i == 0 || x > xs[i-1] {
			c.knots = append(c.knots, knot{at: x, before: [2]float64{ys[i]}})
		}
		c.knots[len(c.knots)-1].after[0] = ys[i]
	}
	if err := c.closePeriod(); err != nil {
		return nil, err
	}
	c.join(r.Between)
	switch first, last := &c.knots[0], &c.knots[len(c.knots)-1]; {
	case c.period > 0:
		first.before, c.knots = last.before, c.knots[:len(c.knots)-1]
		if c.smooth && !c.Jumps(0) {
			around := [3]knot{c.knot(-1), *first, c.knot(1)}
			smoothen(around[:])
			*first = around[1]
		}
	case r.Outside == "zero":
		first.before, last.after = [2]float64{}, [2]float64{}
	case r.Outside == "extend":
		first.before[1], last.after[1] = first.after[1], last.before[1]
	}
	for k := range int64(len(c.knots)) + 1 {
		if from := c.Knot(k - 1); from > math.Inf(-1) && !c.Piece(k, from).Finite() {
			return nil, fmt.Errorf("it is too steep after %v: for a jump, give both points the same place", from)
		}
	}
	return c, nil
}

// closePeriod sees to it that the last knot is a period after the first.
func (c *Curve) closePeriod() error {
	first, last := c.knots[0], c.knots[len(c.knots)-1]
	switch end, rounding := first.at+c.period, 0x1p-48*(math.Abs(first.at)+c.period); {
	case c.period == 0:
	case last.at > end+rounding || end-first.at <= rounding:
		return fmt.Errorf("its points go from %v to %v, which a period of %v does not cover: make that longer", first.at, last.at, c.period)
	case last.at < end-rounding:
		c.knots = append(c.knots, knot{at: end, before: first.before})
	}
	return nil
}

// join sets the sides of the knots that face each other.
func (c *Curve) join(between string) {
	for i, start := 1, 0; i < len(c.knots); i++ {
		switch a, b := &c.knots[i-1], &c.knots[i]; {
		case between == "hold":
			b.before[0] = a.after[0]
		case between != "smooth":
			a.after[1] = secant(*a, *b)
			b.before[1] = a.after[1]
		case i == len(c.knots)-1 || b.before[0] != b.after[0]:
			smoothen(c.knots[start : i+1])
			start = i
		}
	}
}

func secant(a, b knot) float64 { return (b.before[0] - a.after[0]) / (b.at - a.at) }

// smoothen gives slopes to a run of knots that has no jump in it, so that each piece is monotonic.
func smoothen(run []knot) {
	xs, ys := make([]float64, len(run)), make([]float64, len(run))
	for i, k := range run {
		xs[i], ys[i] = k.at, k.before[0]
	}
	ys[0] = run[0].after[0]
	var fitted interp.FritschButland
	_ = fitted.Fit(xs, ys) // which is always nil
	for i := 1; i < len(run); i++ {
		run[i-1].after[1], run[i].before[1] = fitted.PredictDerivative(xs[i-1]), fitted.PredictDerivative(xs[i])
	}
}

func (c *Curve) knot(k int64) knot {
	switch n := int64(len(c.knots)); {
	case c.period > 0:
		i := (k%n + n) % n
		found := c.knots[i]
		found.at += float64((k-i)/n) * c.period
		return found
	case k < 0:
		return knot{at: math.Inf(-1)}
	case k >= n:
		return knot{at: math.Inf(1)}
	}
	return c.knots[k]
}

// Knot returns where piece k ends.
func (c *Curve) Knot(k int64) float64 { return c.knot(k).at }

// Jumps reports whether the value does so there.
func (c *Curve) Jumps(k int64) bool {
	at := c.knot(k)
	return at.before[0] != at.after[0]
}

// Find returns the piece that a place is in.
func (c *Curve) Find(x float64) int64 {
	first, n := int64(0), len(c.knots)
	if c.period > 0 { // rounding may put it in a period beside the one that division gives
		most := 0x1p60 / float64(n)
		first, n = int64(min(max(math.Floor((x-c.knots[0].at)/c.period)-1, -most), most))*int64(n), 3*n
	}
	return first + int64(sort.Search(n, func(i int) bool { return c.Knot(first+int64(i)) > x }))
}

// Piece returns one as a polynomial of the distance from a place. It is worked out from its nearer end, so it is exact at both.
func (c *Curve) Piece(k int64, x float64) poly.Poly {
	a, b := c.knot(k-1), c.knot(k)
	p, origin, width := poly.Poly{a.after[0], a.after[1]}, a.at, b.at-a.at
	fromEnd := b.at-x < x-a.at
	if fromEnd {
		p, origin = poly.Poly{b.before[0], b.before[1]}, b.at
	}
	if c.smooth && width > 0 && !math.IsInf(width, 1) {
		start, end := secant(a, b)-a.after[1], secant(a, b)-b.before[1]
		if p[2], p[3] = (2*start+end)/width, -(start+end)/width/width; fromEnd {
			p[2] = -(start + 2*end) / width
		}
	}
	return p.Shift(x - origin)
}

// At returns the value at a place.
func (c *Curve) At(x float64) float64 { return c.Piece(c.Find(x), x)[0] }

// Stops returns the values at which the curve turns round, comes to rest or jumps, in rising order.
func (c *Curve) Stops() (values []float64) {
	for _, k := range c.knots {
		if k.before[0] != k.after[0] || k.before[1]*k.after[1] <= 0 {
			values = append(values, k.before[0], k.after[0])
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}
