package ode

import (
	"errors"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// trapped reports whether both sides of the border that a switch is on drive its gap back to that.
func (r *run) trapped(at int) bool {
	s := &r.switches[at]
	defer r.numbers.cut(r.numbers.used)
	border, below, above := s.position, r.row(), r.row()
	defer func() { s.position = border }()
	low, high := s.beside(-1), s.beside(1)
	if s.position = low; r.evaluate(r.now, r.x, below) != nil {
		return false
	} else if s.position = high; r.evaluate(r.now, r.x, above) != nil || slices.Equal(below[:r.n], above[:r.n]) {
		return false
	}
	r.hold()
	rising, falling := r.drift(r.now, r.x, below, below), r.drift(r.now, r.x, above, below)
	return rising[at] >= 0 && falling[at] <= 0 && rising[at] != falling[at]
}

// caught reports whether the equations, as y has them, hold a gap still.
func (r *run) caught(at int) bool {
	defer r.numbers.cut(r.numbers.used)
	r.hold()
	return r.drift(r.now, r.x, r.y, r.y)[at] == 0
}

// drift returns how fast each gap changes while the states have some rates. The rates of another row
// set the distance over which it looks, so that those of several rows differ by no error of their own.
func (r *run) drift(t core.Time, x, rates, usual []float64) []float64 {
	d := max(r.proposed, 1e-6)
	for i := range x {
		if speed := max(math.Abs(rates[i]), math.Abs(usual[i])); speed > 0 && r.peaks[i] > 0 {
			d = min(d, r.peaks[i]/speed)
		}
	}
	d = t + max(1e-5*d, 4*ulp(t)) - t
	moved, ahead, behind := r.numbers.take(r.n), r.row(), r.row()
	for side, y := range [][]float64{ahead, behind} {
		step := d * float64(1-2*side)
		for i := range moved {
			moved[i] = x[i] + step*rates[i]
		}
		_ = r.call(t+step, moved, y) // a gap that it does not come to is NaN
	}
	speeds := ahead[r.gaps:r.shares]
	for i := range speeds {
		speeds[i] = (speeds[i] - behind[r.gaps+i]) / (2 * d)
	}
	return speeds
}

var errDependent = errors.New("it slides along comparisons that do not tell how much each side is to count")

// slide fills a row by Filippov's rule. Each switch that slides mixes its two sides, in the share that holds its gap still.
func (r *run) slide(t core.Time, x, y []float64) error {
	defer r.numbers.cut(r.numbers.used)
	defer r.pivots.cut(r.pivots.used)
	k, sliders, positions := r.slides, r.pivots.take(r.slides)[:0], r.point.positions
	r.hold()
	for i := range r.switches {
		if r.switches[i].sliding {
			sliders, positions[i] = append(sliders, i), r.switches[i].beside(-1)
		}
	}
	if err := r.equations(t, x, y); err != nil {
		return err
	}
	uppers, shares, base := r.numbers.take(k*r.width), r.numbers.take(k), r.drift(t, x, y, y)
	effects := matrix[float64]{r.numbers.take(k * k), r.pivots.take(k)}
	for j, number := range sliders {
		upper := uppers[j*r.width:][:r.width]
		positions[number] = r.switches[number].beside(1)
		err := r.equations(t, x, upper)
		if positions[number] = r.switches[number].beside(-1); err != nil {
			return err
		}
		speeds := r.drift(t, x, upper, y)
		for i, other := range sliders {
			effects.cells[i*k+j] = speeds[other] - base[other]
		}
		shares[j] = -base[number]
		for i := range r.shares {
			if upper[i] -= y[i]; !finite(upper[i]) {
				upper[i] = 0
			}
		}
	}
	effects.factor(math.Abs)
	effects.solve(shares)
	for j, share := range shares {
		if !finite(share) {
			return errDependent
		}
		for i := range r.shares {
			y[i] += share * uppers[j*r.width+i]
		}
		y[r.shares+sliders[j]] = share
	}
	// What no side decides is as on the border itself, where v == 0 holds. So are the conditions.
	border := r.row()
	if r.hold(); r.equations(t, x, border) != nil {
		return nil
	}
	for i := range r.shares {
		decided := false
		for j := range k {
			decided = decided || uppers[j*r.width+i] != 0
		}
		if !decided && !math.IsNaN(border[i]) {
			y[i] = border[i]
		}
	}
	return nil
}
