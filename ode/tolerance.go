package ode

import (
	"math"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// quantum returns how far a curve may be off where it has some size. Near 0, its peak sets that.
func (k *course) quantum(curve int, size, floor float64) float64 {
	relative := max(k.quanta.Relative, 1e-13)
	if k.quanta.Absolute > 0 {
		return max(relative*size, k.quanta.Absolute)
	}
	return max(relative*max(size, floor*k.peaks[curve]), 1e-300)
}

// leastSize stands in for that of a state that has yet to leave 0.
const leastSize = 1e-22

// stateFloor is the share of its peak down to which a state keeps its relative accuracy.
const stateFloor = 1e-8

// tolerance returns the error that a step may make in a state, as a share of its quantum.
func (p *planning) tolerance(i int, end, h, share float64) float64 {
	size := max(math.Abs(p.x[i]), math.Abs(end))
	if p.fading != nil && p.fading[i] == 1 {
		return max(share*p.quantum(i, size, fadingFloor), 0x1p-50*size)
	}
	tolerance := max(share*p.quantum(i, max(size, leastSize), stateFloor), 0x1p-50*size)
	return tolerance + min(10*h*p.noise[i], 1e-12*max(p.largest, 1))
}

// tiny reports whether a state may be no more than what is left of terms that cancel.
func (p *planning) tiny(i int) bool {
	return p.n > 0 && math.Abs(p.x[i]) < 1e-4*max(p.largest, 1)
}

// measureNoise adds to what is known, since rounding is often exact by chance.
func (p *planning) measureNoise() {
	p.shook = true
	for i, noise := range p.shaken(func(int) float64 { return 0 })[:p.n] {
		p.noise[i] = max(p.noise[i], noise)
	}
}

// shaken returns how far a row moves if each state is off by something, and all by some rounding.
func (p *planning) shaken(off func(state int) float64) []float64 {
	moved, x, y := p.row(), p.numbers.take(p.n), p.row()
	for round := range 3 {
		for i := range x {
			_, luck := math.Modf(float64((i+1)*(round+2)) * math.Phi)
			x[i] = p.x[i] + (2*luck-1)*(off(i)+0x1p-49*math.Abs(p.x[i]))
		}
		if p.evaluate(p.now+float64(round+1)*ulp(p.now), x, y) == nil {
			for i := range moved {
				if d := math.Abs(y[i] - p.first[i]); d > moved[i] {
					moved[i] = d
				}
			}
		}
	}
	return moved
}

// fadingFloor is stateFloor for a state that dies away. An epidemic or a resonance can grow back from very little.
const fadingFloor = 1e-30

// findFading looks among the states that are nearing their floor for those whose rates shrink with them.
func (p *planning) findFading() {
	sunk := func(i int) bool { return p.x[i] != 0 && math.Abs(p.x[i]) < 100*stateFloor*p.peaks[i] }
	for i, x := range p.x {
		if !sunk(i) || p.quanta.Absolute > 0 {
			continue
		} else if p.fading == nil {
			p.fading = p.doubling(sunk)
		}
		if !p.regrown && math.Abs(x) < 1e-3*fadingFloor*p.peaks[i] && x*p.first[i] > 0 && p.doubling(func(j int) bool { return j == i })[i] == 1 {
			p.regrown = true
			kernel.Warn(p.c, "%s has fallen too far below its peak to be followed, and now grows from there, so it may be far off: "+
				"make its logarithm the state", p.name(i))
		}
	}
}

// doubling marks with 1 those of some states whose rates double if they all do.
func (p *planning) doubling(chosen func(state int) bool) []int {
	defer p.numbers.cut(p.numbers.used)
	marks, x, y := p.pivots.take(p.n), p.numbers.take(p.n), p.row()
	for i := range x {
		if x[i] = p.x[i]; chosen(i) {
			x[i] *= 2
		}
	}
	if p.evaluate(p.now, x, y) == nil {
		for i := range x {
			if chosen(i) && math.Abs(y[i]/p.first[i]-2) < 1e-3 {
				marks[i] = 1
			}
		}
	}
	return marks
}
