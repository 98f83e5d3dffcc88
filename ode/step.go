package ode

import (
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// A pace is how the steps have gone.
type pace struct {
	proposed core.Time // the length to try next
	steps    int64
	slides   int  // switches that slide
	stiff    bool // the implicit method is in use
	doubts   int  // steps that have spoken for the other method
	strain   int  // rises with each step that the clock has made too long, and falls with each other
	smooth   bool // nothing has jumped since the last step, so its curves say where the states are heading
}

// An attempt is how a step has turned out.
type attempt struct {
	excess  float64 // its error over the tolerance, which is infinite if it has failed
	order   float64 // the power of the length by which that grows
	culprit int     // the curve with that error
	fault   error
	void    bool // it has no curves
	// stiffness is the length of the step over the system's shortest time constant.
	stiffness float64
	// share is how much of the step holds, if a quantum ends it.
	share float64
}

func failed(fault error) attempt { return attempt{excess: core.Infinity, order: 1, fault: fault} }

func (a *attempt) weigh(curve int, off, tolerance float64) {
	if excess := math.Abs(off) / tolerance; math.IsNaN(excess) && off != 0 {
		a.excess, a.culprit = core.Infinity, curve
	} else if excess > a.excess {
		a.excess, a.culprit = excess, curve
	}
}

// Neither is a round number, or the steps could keep time with a wave and never see it.
const (
	firstStep  = 1e-6 / math.Phi
	mostGrowth = math.E * math.Phi
)

// factor is that for the length of the next attempt.
func (a attempt) factor() float64 {
	if a.excess < 5e-5 {
		return mostGrowth
	}
	return min(max(0.9*math.Exp(-math.Log(a.excess)/a.order), 1/(2*mostGrowth)), mostGrowth)
}

// A planning is the search for one step.
type planning struct {
	*run
	first    []float64 // the row at its start
	last     []float64 // that at its end, if the method has had to make it
	shook    bool      // the noise has been measured
	doubt    []float64 // how far the states' tolerances put the rest of a row off, once a step has needed that
	fading   []int     // 1 for each state that dies away in proportion to itself
	jacobian []float64
	largest  float64 // of the states' peaks
}

// plan makes the step from now.
func (r *run) plan() error {
	defer r.numbers.cut(r.numbers.used)
	defer r.pivots.cut(r.pivots.used)
	p := planning{run: r, first: r.row()}
	if r.proposed == 0 {
		r.proposed = firstStep
	}
	if r.point.timed = r.point.timed && r.current; r.current {
		copy(p.first, r.y)
	} else if err := r.evaluate(r.now, r.x, p.first); err != nil {
		return err
	}
	r.current = false
	r.steps++
	driven := r.point.timed || slices.ContainsFunc(r.inputs, func(in piece) bool { return in.Terms != [3]float64{} })
	for i, x := range r.x {
		r.peaks[i] = max(r.peaks[i], math.Abs(x))
		p.largest, r.noise[i] = max(p.largest, r.peaks[i]), 0.95*r.noise[i]
	}
	p.findFading()
	if r.requantise(p.first); !driven && r.quantised == nil && !slices.ContainsFunc(p.first[:r.n], func(rate float64) bool { return rate != 0 }) {
		r.stand(core.Infinity)
		for i := r.n; i < r.gaps; i++ {
			r.curves[i] = poly.Poly{p.first[i]}
		}
		return nil
	}
	if err := p.search(r.proposed); err != nil {
		return err
	}
	// A step that a switch cuts to a sliver has hardly looked at that, and a short pulse may lie in it.
	if sliver := r.end - r.start; driven && r.crossing.toward != 0 && sliver < r.length/2 && sliver > max(1e-12*r.length, 100*ulp(r.now)) {
		proposed := r.proposed
		defer func() { r.proposed = max(r.proposed, min(proposed, 1e3*sliver)) }()
		r.smooth = false
		return p.search(math.SqrtPhi * sliver)
	}
	return nil
}

// mostStrain is how many of the shortest steps in a row may be too long for the tolerance, as at a jump that no switch tells of.
const mostStrain = 20

// search shortens a step until it is good.
func (p *planning) search(h core.Time) error {
	least, natural := max(4*ulp(p.now), 1e-100), 0.0
	for refused := false; ; refused = true {
		h = min(p.now+max(h, least), 2*horizon) - p.now
		a, strained := p.try(h), h < 2*least
		switch {
		case a.excess > 1 && a.fault == nil && !p.shook && p.tiny(a.culprit):
			p.measureNoise()
			continue
		case a.excess > 1 && !strained:
			h *= a.factor()
			continue
		case a.excess > 1 && !p.stiff && p.chooses():
			p.stiff, p.doubts, h = true, 0, p.proposed
			continue
		case a.fault != nil:
			return a.fault
		case a.excess > 1:
			if p.strain += 2; p.strain > 2*mostStrain || a.excess == core.Infinity || a.void || p.now != 0 {
				return fmt.Errorf("%s, at the value %.6g, %w", p.name(a.culprit), p.x[a.culprit], errTooFast)
			}
		}
		p.start, p.length, p.end, p.smooth = p.now, h, p.now+h, false
		if copy(p.curves, p.trial); a.share > 0 {
			p.end = max(p.now+a.share*h, p.now+ulp(p.now))
		}
		natural = max(natural, h)
		b, samples := p.trace()
		if b.excess > 1 && !strained && h > 1e-13*natural { // past that it is a jump or a pole, which the states do not feel
			h *= b.factor()
			continue
		} else if b.fault != nil {
			return b.fault
		}
		growth := min(a.factor(), b.factor())
		if refused {
			growth = min(growth, 1)
		}
		if p.proposed = h * growth; a.share > 0 {
			p.proposed = min(p.proposed, 3*a.share*h)
		} else if b.excess > 1 {
			p.proposed = natural
		}
		p.locate(samples)
		if p.crossing.toward != 0 && p.end-p.start < h/5 {
			p.proposed = min(p.proposed, h)
		}
		p.strain, p.smooth = max(p.strain-1, 0), true
		p.choose(a.stiffness)
		return nil
	}
}

func (p *planning) try(h core.Time) attempt {
	if p.stiff && p.jacobian == nil {
		p.differentiate()
	}
	if p.last = nil; !p.stiff && p.quantised == nil {
		p.last = p.row()
	}
	defer p.numbers.cut(p.numbers.used)
	switch {
	case p.quantised != nil:
		return p.integrate(h)
	case p.stiff:
		return p.radau(h)
	}
	return p.dormandPrince(h)
}

func (p *planning) chooses() bool { return p.method == "" || p.method == Auto }

// choose changes the method when ten steps have spoken for that. A step that is as long as the
// shortest time constant is held back by a motion that has died away.
func (p *planning) choose(stiffness float64) {
	if p.doubts++; p.stiff && stiffness > 0.3 || !p.stiff && stiffness < 1 {
		p.doubts = max(p.doubts-2, 0)
	}
	if p.doubts >= 10 && p.chooses() {
		p.stiff, p.doubts = !p.stiff, 0
	}
}
