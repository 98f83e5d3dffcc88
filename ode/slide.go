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

// A blend lists the terms by which some sliding switches mix their sides. Each is the effect that a set of them
// has only together, as their upper sides. Beyond a few, they are taken to have none but each on its own.
type blend int

const fewSlides = 4

func (k blend) terms() int {
	if k <= fewSlides {
		return 1 << k
	}
	return int(k) + 1
}

func (k blend) has(term, slider int) bool {
	return k <= fewSlides && term>>slider&1 == 1 || k > fewSlides && term == slider+1
}

func (k blend) without(term, slider int) int {
	if k <= fewSlides {
		return term &^ (1 << slider)
	}
	return 0
}

// weight returns a term's, leaving out one slider's share, or none if that is -1.
func (k blend) weight(term int, shares []float64, but int) float64 {
	weight := 1.0
	for j, share := range shares {
		if j != but && k.has(term, j) {
			weight *= share
		}
	}
	return weight
}

// balance returns the shares that hold all gaps still, given each term's effect on their speeds, by Newton's method.
func (r *run) balance(k blend, speeds func(term int) []float64) []float64 {
	n := int(k)
	shares, change, effects := r.numbers.take(n), r.numbers.take(n), matrix[float64]{r.numbers.take(n * n), r.pivots.take(n)}
	fill(shares, 0.5)
	for range 12 {
		clear(change)
		clear(effects.cells)
		for term := range k.terms() {
			for i, speed := range speeds(term) {
				change[i] -= speed * k.weight(term, shares, -1)
				for j := range n {
					if k.has(term, j) {
						effects.cells[i*n+j] += speed * k.weight(term, shares, j)
					}
				}
			}
		}
		effects.factor(math.Abs)
		effects.solve(change)
		var most float64
		for j := range shares {
			shares[j], most = shares[j]+change[j], max(most, math.Abs(change[j]))
		}
		if n == 1 || !(most > 1e-9) {
			break
		}
	}
	return shares
}

// slide fills a row by Filippov's rule. Each switch that slides mixes its two sides, in the share that holds its gap still.
func (r *run) slide(t core.Time, x, y []float64) error {
	defer r.numbers.cut(r.numbers.used)
	defer r.pivots.cut(r.pivots.used)
	k, sliders := blend(r.slides), r.pivots.take(r.slides)[:0]
	for i := range r.switches {
		if r.switches[i].sliding {
			sliders = append(sliders, i)
		}
	}
	// A term's row goes on with the speeds of the sliders' gaps.
	width := r.width + len(sliders)
	terms := r.numbers.take(k.terms() * width)
	row := func(term int) []float64 { return terms[term*width:][:width] }
	r.hold()
	for term := range k.terms() {
		for j, number := range sliders {
			if r.point.positions[number] = r.switches[number].beside(-1); k.has(term, j) {
				r.point.positions[number] = r.switches[number].beside(1)
			}
		}
		if err := r.equations(t, x, row(term)); err != nil {
			return err
		}
		speeds := r.drift(t, x, row(term), row(0))
		for j, number := range sliders {
			row(term)[r.width+j] = speeds[number]
		}
	}
	for j := range sliders {
		for term := range k.terms() {
			for i := 0; i < width && k.has(term, j); i++ {
				if row(term)[i] -= row(k.without(term, j))[i]; !finite(row(term)[i]) {
					row(term)[i] = 0
				}
			}
		}
	}
	copy(y, row(0))
	shares := r.balance(k, func(term int) []float64 { return row(term)[r.width:] })
	for j, share := range shares {
		if y[r.shares+sliders[j]] = share; !finite(share) {
			return errDependent
		}
	}
	for term := 1; term < k.terms(); term++ {
		weight := k.weight(term, shares, -1)
		for i, effect := range row(term)[:r.shares] {
			y[i] += weight * effect
		}
	}
	// What no side decides is as on the border itself, where v == 0 holds. So are the conditions.
	border := r.row()
	if r.hold(); r.equations(t, x, border) != nil {
		return nil
	}
	for i := range r.shares {
		decided := false
		for term := 1; term < k.terms(); term++ {
			decided = decided || row(term)[i] != 0
		}
		if !decided && !math.IsNaN(border[i]) {
			y[i] = border[i]
		}
	}
	return nil
}
