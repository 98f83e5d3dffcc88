package qss

import (
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A tracker follows a curve from zone to zone.
//
// It keeps the curve as it came, and counts along it. So a crossing is made by its root and
// not by a value that rounding may have spoilt, and two are both made though the clock is too
// coarse to tell them apart.
type tracker struct {
	curve         segment
	reached, exit core.Time // along the curve
	rising        bool      // at the exit
	gap           core.Time
}

func (t *tracker) follow(now core.Time, curve poly.Poly) {
	t.curve, t.reached = segment{signal(curve), now}, 0
}

// aim finds where the curve next leaves a zone.
func (t *tracker) aim(now core.Time, low, high float64) {
	t.exit, t.rising = t.curve.poly().Exit(t.reached, low, high)
	t.gap, _ = kernel.AdvanceTo(now, t.curve.since+t.exit)
}

// A relay turns on when a curve rises above one level, and off when it falls below another.
type relay struct {
	on         bool
	switchings int64

	tracker      `json:"-"`
	lower, upper float64 `json:"-"`
	// begun says that it has had a curve. News says that its state is to be sent, and not changed.
	begun, news bool `json:"-"`
}

func (r *relay) TimeAdvance() core.Time {
	switch {
	case r.news:
		return 0
	case !r.begun:
		return core.Infinity
	}
	return r.gap
}

// showing returns the state that Output is to send.
func (r *relay) showing() bool { return r.on == r.news }

func (r *relay) Internal(c *core.Context) {
	if !r.news {
		r.on, r.reached, r.switchings = !r.on, r.exit, r.switchings+1
	}
	r.news = false
	r.schedule(c.Now())
}

func (r *relay) schedule(now core.Time) {
	if r.on {
		r.aim(now, r.lower, math.Inf(1))
	} else {
		r.aim(now, math.Inf(-1), r.upper)
	}
}

// feed gives it a new curve. A jump to the other side is a crossing, unless it is within a
// tolerance and the curve is already heading back.
func (r *relay) feed(now core.Time, curve poly.Poly, lower, upper, tolerance float64) {
	r.follow(now, curve)
	r.lower, r.upper = lower, upper
	beyond, outward := curve[0]-upper, curve.Derivative().Sign()
	if r.on {
		beyond, outward = lower-curve[0], -outward
	}
	// Rounding of the value and of the clock can each leave a curve on the side that it has just left.
	if tolerance += 0x1p-48 * (math.Abs(curve[0]) + math.Abs(curve[1])*now); !r.begun {
		tolerance = 0
	}
	crossed := beyond > tolerance || beyond > 0 && outward >= 0 || beyond == 0 && outward == 0 && r.on && lower == upper

	// While the model starts up, its signals come one by one, and none has crossed anything.
	if !r.begun || now == 0 {
		r.on, r.news, r.begun, crossed = r.on != crossed, r.news || crossed || !r.begun, true, false
	}
	if r.schedule(now); crossed {
		r.on, r.news, r.switchings = !r.on, true, r.switchings+1
	}
}

// Switchings returns how often it has turned on or off, since it first had a state.
func (r *relay) Switchings() int64 { return r.switchings }

func level(on bool, low, high float64) Signal {
	if on {
		return Signal{Value: high}
	}
	return Signal{Value: low}
}
