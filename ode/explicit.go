package ode

import (
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// The pair of orders 5 and 4 by Dormand and Prince (1980), with Shampine's curve of order 4 through the step.
var dopri = struct {
	nodes, errors, bulge [7]float64
	weights              [7][6]float64
}{
	nodes: [7]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1},
	weights: [7][6]float64{
		1: {1. / 5},
		2: {3. / 40, 9. / 40},
		3: {44. / 45, -56. / 15, 32. / 9},
		4: {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		5: {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		6: {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	},
	errors: [7]float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40},
	bulge: [7]float64{
		-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
	},
}

// explicitShare is the error of a step, in quanta. The errors of a few hundred steps add up.
const explicitShare = 0.01

func (p *planning) dormandPrince(h core.Time) attempt {
	k := [7][]float64{p.first, p.row(), p.row(), p.row(), p.row(), p.row(), p.last}
	x, before := p.numbers.take(p.n), p.numbers.take(p.n)
	for stage := 1; stage < 7; stage++ {
		x, before = before, x
		for i := range x {
			var sum float64
			for j, w := range dopri.weights[stage][:stage] {
				sum += w * k[j][i]
			}
			x[i] = p.x[i] + h*sum
		}
		if err := p.evaluate(p.now+dopri.nodes[stage]*h, x, k[stage]); err != nil {
			return failed(err)
		}
	}
	a := attempt{order: 5}
	var rates, states float64 // between the last two stages, which are at one time
	for i := range x {
		// Less the first rate, a constant one leaves no rounding in the higher terms.
		var off, bend, bulge float64
		for j := 1; j < 7; j++ {
			change := h * (k[j][i] - k[0][i])
			if off, bulge = off+dopri.errors[j]*change, bulge+dopri.bulge[j]*change; j < 6 {
				bend += dopri.weights[6][j] * change
			}
		}
		turn := h * (k[6][i] - k[0][i])
		p.trial[i] = poly.Poly{p.x[i], h * k[0][i], 3*bend - turn + bulge, turn - 2*bend - 2*bulge, bulge}
		tolerance := p.tolerance(i, x[i], h, explicitShare)
		a.weigh(i, off, tolerance)
		scale := max(p.peaks[i], tolerance)
		rates, states = max(rates, math.Abs(k[6][i]-k[5][i])/scale), max(states, math.Abs(x[i]-before[i])/scale)
	}
	if states > 0 {
		a.stiffness = h * rates / states
	}
	return a
}
