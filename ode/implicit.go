package ode

import (
	"math"
	"math/cmplx"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// A collocation is Radau IIA with three stages, solved as Hairer and Wanner describe. In the
// eigenvectors of its tableau, Newton's method needs one real system and one complex one.
type collocation struct {
	nodes       [3]float64
	cubics      [3]poly.Poly // each is 1 at its node, and 0 at the others and at 0
	values      [2]complex128
	left, right [2][3]complex128
}

var radau = func() (c collocation) {
	c.nodes = [3]float64{(4 - math.Sqrt(6)) / 10, (4 + math.Sqrt(6)) / 10, 1}
	var rows, columns [3][3]complex128 // of the inverse of the tableau
	for j, node := range c.nodes {
		cubic := poly.Poly{0, 1}.Times(poly.Poly{-c.nodes[(j+1)%3], 1}).Times(poly.Poly{-c.nodes[(j+2)%3], 1})
		c.cubics[j] = poly.Poly{}.Plus(1/cubic.At(node), cubic)
		for i, at := range c.nodes {
			rows[i][j] = complex(c.cubics[j].Derivative().At(at), 0)
			columns[j][i] = rows[i][j]
		}
	}
	a, b := math.Cbrt(9), math.Cbrt(3)
	c.values = [2]complex128{complex(3+a-b, 0), complex(3-(a-b)/2, math.Sqrt(3)*(a+b)/2)}
	eigenvector := func(m [3][3]complex128, value complex128) [3]complex128 {
		u, v := m[0], m[1]
		u[0], v[1] = u[0]-value, v[1]-value
		return [3]complex128{u[1]*v[2] - u[2]*v[1], u[2]*v[0] - u[0]*v[2], u[0]*v[1] - u[1]*v[0]}
	}
	for k, value := range c.values {
		left, right := eigenvector(columns, value), eigenvector(rows, value)
		product := left[0]*right[0] + left[1]*right[1] + left[2]*right[2]
		c.left[k], c.right[k] = [3]complex128{left[0] / product, left[1] / product, left[2] / product}, right
	}
	return c
}()

// implicitShare is the error of a step's curve, in quanta. That of its end, which is what adds up, is far less.
const implicitShare = 0.3

// differentiate makes the Jacobian, by differences. A column that has no value stays 0.
func (p *planning) differentiate() {
	p.jacobian = p.numbers.take(p.n * p.n)
	x, y := p.numbers.take(p.n), p.row()
	copy(x, p.x)
	for j := range x {
		d := 1e-8 * max(math.Abs(x[j]), 1e-6*p.peaks[j], 1e-3*min(p.proposed*math.Abs(p.first[j]), p.largest))
		if d == 0 {
			d = 1e-12
		}
		if x[j] += d; p.evaluate(p.now, x, y) == nil {
			for i := range x {
				p.jacobian[i*p.n+j] = (y[i] - p.first[i]) / (x[j] - p.x[j])
			}
		}
		x[j] = p.x[j]
	}
}

func (p *planning) radau(h core.Time) attempt {
	defer p.complexes.cut(p.complexes.used)
	defer p.pivots.cut(p.pivots.used)
	n := p.n
	plain, paired := matrix[float64]{p.numbers.take(n * n), p.pivots.take(n)}, matrix[complex128]{p.complexes.take(n * n), p.pivots.take(n)}
	for i, cell := range p.jacobian {
		plain.cells[i], paired.cells[i] = -cell, complex(-cell, 0)
	}
	for i := range n {
		plain.cells[i*n+i] += real(radau.values[0]) / h
		paired.cells[i*n+i] += scaled(1/h, radau.values[1])
	}
	plain.factor(math.Abs)
	paired.factor(func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) })

	z, a := p.collocate(h, plain, paired)
	if a.excess > 0 {
		return a
	}
	for i := range n {
		p.trial[i] = poly.Poly{p.x[i]}.Plus(z[0][i], radau.cubics[0]).Plus(z[1][i], radau.cubics[1]).Plus(z[2][i], radau.cubics[2])
	}
	// The error is how far the curve misses the equations, less what stiffness takes back. At the start that is the
	// usual estimate. Between the nodes it also holds the curve to a fast state, which is right at the nodes in any step.
	x, y, off := p.numbers.take(n), p.first, p.numbers.take(n)
	for _, share := range [...]float64{0, 0.4} {
		if share > 0 {
			for i := range x {
				x[i] = p.trial[i].At(share)
			}
			y = p.row()
			if err := p.evaluate(p.now+share*h, x, y); err != nil {
				return failed(err)
			}
		}
		for i := range off {
			off[i] = y[i] - p.trial[i].Derivative().At(share)/h
		}
		plain.solve(off)
		for i := range off {
			a.weigh(i, off[i], p.tolerance(i, p.x[i]+z[2][i], h, implicitShare))
		}
	}
	a.order, a.stiffness = 4, h*p.radius()
	return a
}

func scaled(k float64, z complex128) complex128 { return complex(k*real(z), k*imag(z)) }

// collocate returns how far each state has moved at each node, or an attempt with an excess.
func (p *planning) collocate(h core.Time, plain matrix[float64], paired matrix[complex128]) (z [3][]float64, a attempt) {
	var f [3][]float64
	for stage, node := range radau.nodes {
		z[stage], f[stage] = p.numbers.take(p.n), p.row()
		for i := 0; i < p.n && p.smooth; i++ {
			z[stage][i] = p.curves[i].At((p.now+node*h-p.start)/p.length) - p.x[i]
		}
	}
	x, u, w := p.numbers.take(p.n), p.numbers.take(p.n), p.complexes.take(p.n)
	for round, last := 0, 0.0; ; round, last = round+1, a.excess {
		for stage, node := range radau.nodes {
			for i := range x {
				x[i] = p.x[i] + z[stage][i]
			}
			if err := p.evaluate(p.now+node*h, x, f[stage]); err != nil {
				return z, failed(err)
			}
		}
		for i := range x {
			u[i], w[i] = 0, 0
			for stage := range 3 {
				moved := z[stage][i] / h
				u[i] += real(radau.left[0][stage]) * (f[stage][i] - real(radau.values[0])*moved)
				w[i] += radau.left[1][stage] * (complex(f[stage][i], 0) - scaled(moved, radau.values[1]))
			}
		}
		plain.solve(u)
		paired.solve(w)
		a = attempt{}
		for i := range x {
			var change float64
			for stage := range 3 {
				d := real(radau.right[0][stage])*u[i] + 2*real(radau.right[1][stage]*w[i])
				z[stage][i], change = z[stage][i]+d, max(change, math.Abs(d))
			}
			a.weigh(i, change, p.tolerance(i, p.x[i]+z[2][i], h, implicitShare))
		}
		rate := a.excess / last
		if a.excess < 1e-3 || round > 0 && (rate < 1 && a.excess*rate/(1-rate) < 3e-3 || rate >= 0.9 && a.excess < 0.05) {
			return z, attempt{}
		} else if round == 9 || round > 1 && !(rate < 1) || cmplx.IsNaN(w[a.culprit]) {
			return z, attempt{excess: 3, order: 1, culprit: a.culprit, void: true}
		}
	}
}

// radius is a bound on the size of the Jacobian's eigenvalues. Any weights above 0 give one, and a few rounds of the power method a close one.
func (p *planning) radius() (bound float64) {
	v, next := p.numbers.take(p.n), p.numbers.take(p.n)
	for i := range v {
		v[i] = max(p.peaks[i], 1e-30)
	}
	for range 4 {
		bound = 0
		for i := range next {
			next[i] = 0
			for j, cell := range p.jacobian[i*p.n:][:p.n] {
				next[i] += math.Abs(cell) * v[j]
			}
			bound = max(bound, next[i]/v[i])
		}
		for i := range v {
			v[i] = math.Sqrt(v[i] * (next[i] + 1e-9*bound*v[i] + 1e-100))
		}
	}
	return bound
}
