// Package quantise has the rule by which the linearly implicit QSS methods place a quantised state.
package quantise

import (
	"math"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// Implicit returns the polynomial that follows an old one, which has lasted some time, and how far x may be from it on each side.
//
// LIQSS (Migoni, Kofman and Cellier) takes the rate to be a*q + v, and puts q where x will
// head for it. If that is neither above nor below, q goes where x keeps its distance.
func Implicit(order int, x, old poly.Poly, a, dq, last float64) (q poly.Poly, low, high float64) {
	copy(q[:order], x[:])
	v := x.Derivative().Plus(-a, old)
	gain, rest := a, v[0] // the derivative of x of the method's order is gain*q[0] + rest
	if order == 2 {
		gain, rest = a*a, a*v[0]+v[1]
	}
	switch above, below := gain*(x[0]+dq)+rest, gain*(x[0]-dq)+rest; {
	case order == 2 && gain != 0 && math.Abs(x[0]+rest/gain) < 1.9*dq:
		// Put just there, q would let x drift off for good. So it is put a little to one side,
		// where x comes back to it in a step of twice the last one's length.
		h := 2 * max(last, -1/a)
		pull := 2 * (1/h - a) / h
		q[0] = (pull*x[0] - rest) / (gain + pull)
		q[1] = a*q[0] + v[0] + 2*(x[0]-q[0])/h
		reach := max(1.5*dq, 1.05*math.Abs(x[0]-q[0]))
		return q, -reach, reach
	case above > 0 && below > 0:
		q[0], low, high = x[0]+dq, -2*dq, 0
	case above < 0 && below < 0:
		q[0], low, high = x[0]-dq, 0, 2*dq
	case gain != 0:
		q[0], low, high = -rest/gain, -2*dq, 2*dq
	default:
		low, high = -dq, dq
	}
	if order == 2 {
		q[1] = a*q[0] + v[0]
	}
	return q, low, high
}
