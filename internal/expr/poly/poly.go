// Package poly computes with polynomials of time, and with the Taylor series that they stand for.
package poly

import "math"

// A Poly has the coefficients of 1, t, t², ... Products lose the terms that it has no room for.
type Poly [6]float64

// Degree returns that of the last coefficient that is not 0.
func (p Poly) Degree() int {
	n := len(p) - 1
	for n > 0 && p[n] == 0 {
		n--
	}
	return n
}

// Finite reports whether every coefficient is.
func (p Poly) Finite() bool {
	var sum float64
	for _, c := range p {
		sum += c * 0
	}
	return sum == 0
}

// At returns the value at t.
func (p Poly) At(t float64) (value float64) {
	for i := p.Degree(); i >= 0; i-- {
		value = value*t + p[i]
	}
	return value
}

// Shift returns the same curve with its time counted from t.
func (p Poly) Shift(t float64) Poly {
	for i, n := 0, p.Degree(); i < n && t != 0; i++ {
		for j := n - 1; j >= i; j-- {
			p[j] += t * p[j+1]
		}
	}
	return p
}

// Plus returns p + k*q.
func (p Poly) Plus(k float64, q Poly) Poly {
	for i := range p {
		p[i] += k * q[i]
	}
	return p
}

// Times returns the product.
func (p Poly) Times(q Poly) (r Poly) {
	for i := range p {
		for j := range len(p) - i {
			r[i+j] += p[i] * q[j]
		}
	}
	return r
}

// Over returns the series of p/q.
func (p Poly) Over(q Poly) Poly {
	for i := range p {
		for j := range i {
			p[i] -= p[j] * q[i-j]
		}
		p[i] /= q[0]
	}
	return p
}

// Derivative returns it.
func (p Poly) Derivative() (d Poly) {
	for i := 1; i < len(p); i++ {
		d[i-1] = float64(i) * p[i]
	}
	return d
}

// Integral returns the one that starts at a value.
func (p Poly) Integral(start float64) Poly {
	return Poly{start, p[0], p[1] / 2, p[2] / 3, p[3] / 4, p[4] / 5}
}

// Into returns the series of f(p), given f and its derivatives at p[0].
func (p Poly) Into(derivatives Poly) Poly {
	p[0] = 0
	r, power := Poly{derivatives[0]}, Poly{1}
	for n := 1; n < len(p) && p != (Poly{}); n++ {
		power = Poly{}.Plus(1/float64(n), power.Times(p))
		r = r.Plus(derivatives[n], power)
	}
	return r
}

// Sign returns that which p has just after 0.
func (p Poly) Sign() float64 {
	for _, c := range p {
		if c != 0 {
			return math.Copysign(1, c)
		}
	}
	return 0
}
