package poly

import "math"

// Turns returns the times after 0 at which p turns round, in order.
func (p Poly) Turns() (times [4]float64, n int) {
	add := func(t float64) {
		if t > 0 && t <= math.MaxFloat64 {
			times[n], n = t, n+1
		}
	}
	switch d := p.Derivative(); d.Degree() {
	case 0:
	case 1:
		add(-d[0] / d[1])
	case 2:
		// Scaled, nothing overflows. In this form, neither root is a small difference of large numbers.
		scale := max(math.Abs(d[0]), math.Abs(d[1]), math.Abs(d[2]))
		c, b, a := d[0]/scale, d[1]/scale, d[2]/scale
		if discriminant := b*b - 4*a*c; discriminant > 0 {
			h := -(b + math.Copysign(math.Sqrt(discriminant), b)) / 2
			add(min(h/a, c/h))
			add(max(h/a, c/h))
		}
	default:
		ends, m := d.Turns()
		for i, from := 0, 0.0; i <= m; i++ {
			to := math.Inf(1)
			if i < m {
				to = ends[i]
			}
			if first, last := d.At(from), d.limit(to); first < 0 && last > 0 || first > 0 && last < 0 {
				add(d.solve(0, from, to))
			}
			from = to
		}
	}
	return times, n
}

// limit is At for a time that may be infinite.
func (p Poly) limit(t float64) float64 {
	if n := p.Degree(); math.IsInf(t, 1) && n > 0 {
		return math.Copysign(t, p[n])
	} else if n == 0 {
		return p[0]
	}
	return p.At(t)
}

// Exit returns the first time, from one on, at which p is on its way out of the range from
// low to high, and whether it rises then. It is infinite if there is none.
//
// Touching a bound is no exit. Nor is being outside while heading back in, which is how
// rounding may leave a curve just after it has crossed.
func (p Poly) Exit(from, low, high float64) (t float64, rising bool) {
	turns, n := p.Turns()
	for i, start := 0, 0.0; i <= n; i++ {
		end := math.Inf(1)
		if i < n {
			end = turns[i]
		}
		// The direction is read from the whole piece, since what is left of it may be too short to show it.
		if last := p.limit(end); end > from && last != p.At(start) {
			bound := low
			if rising = last > p.At(start); rising {
				bound = high
			}
			if start = max(start, from); rising && last > high || !rising && last < low {
				return p.solve(bound, start, end), rising
			}
		}
		start = end
	}
	return math.Inf(1), false
}

// solve returns where p, which is monotonic from a to b and passes a level by b, reaches that level.
func (p Poly) solve(level, a, b float64) float64 {
	if p[0] -= level; p.limit(b) < 0 {
		p = Poly{}.Plus(-1, p)
	}
	if p.At(a) >= 0 {
		return a
	}
	n := p.Degree()
	if p == (Poly{p[0], p[1]}) {
		return max(-p[0]/p[1], a)
	}
	if math.IsInf(b, 1) { // Fujiwara's bound on all roots
		b = a
		for i := range n {
			if p[i] != 0 {
				b = max(b, 2*math.Exp((math.Log(math.Abs(p[i]))-math.Log(math.Abs(p[n])))/float64(n-i)))
			}
		}
		b = min(b*(1+1e-9), math.MaxFloat64)
	}
	// Newton's method, with a bisection wherever that would leave the bracket or gain too little.
	slope, t, stride := p.Derivative(), a+(b-a)/2, b-a
	for {
		value := p.At(t)
		if value < 0 {
			a = t
		} else {
			b = t
		}
		next := t - value/slope.At(t)
		if next == t {
			return t
		}
		if !(next > a && next < b && math.Abs(next-t) < stride/2) {
			next = math.Float64frombits(math.Float64bits(a)/2 + math.Float64bits(b)/2) // which halves the floats between
			if a > b/16 {
				next = a + (b-a)/2
			}
		}
		if next <= a || next >= b {
			return b
		}
		t, stride = next, math.Abs(next-t)
	}
}
