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
	begun, news bool      `json:"-"`
	began       core.Time `json:"-"`
	// resting says that the curve has lain on the level from the start.
	resting bool      `json:"-"`
	seen    core.Time `json:"-"` // how far the curve has been measured
	slide   slide     `json:"-"`
	pile    pile      `json:"-"`
	corners *corners  `json:"-" dxex:"shared"`
	base    segment   `json:"-"` // what has been taken from the input to give the curve
}

func (r *relay) Init(c *core.Context) { r.began = c.Now() }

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
		r.measure(c.Now())
		r.reached = r.exit
		r.flip(c)
	}
	r.news = false
	r.schedule(c.Now())
}

func (r *relay) flip(c *core.Context) {
	if r.on, r.switchings = !r.on, r.switchings+1; r.lower == r.upper {
		r.slide.switched(c)
	}
	if !r.on && r.slide.band == 0 {
		r.pile.cycled(c)
	}
}

// distance returns how far the curve is from the level at a time.
func (r *relay) distance(t core.Time) float64 { return math.Abs(r.curve.At(t-r.curve.since) - r.upper) }

// measure notes how far from the level the curve has been up to now.
func (r *relay) measure(now core.Time) {
	if now > r.seen {
		r.reach(max(r.distance(now), r.distance((r.seen+now)/2)))
		r.seen = now
	}
}

func (r *relay) reach(distance float64) {
	r.slide.reach(distance)
	r.pile.far = max(r.pile.far, distance)
}

func (r *relay) schedule(now core.Time) {
	level := r.upper + r.slide.band
	if r.on {
		level = r.lower - r.slide.band
		r.aim(now, level, math.Inf(1))
	} else {
		r.aim(now, math.Inf(-1), level)
	}
	// Where the curve is about to be replaced, only the next piece tells a crossing from a touch.
	if root := r.curve.since + r.exit; r.corners != nil && r.exit > 0 && root < core.Infinity {
		if doubt := 0x1p-50*root + 1e-12*r.exit; r.corners.near(root, doubt, level+r.base.At(root-r.base.since)) {
			r.gap, _ = kernel.AdvanceTo(now, root+2*doubt)
		}
	}
}

// feed gives it a new curve. A jump to the other side is a crossing, unless it is within a
// tolerance and the curve is already heading back.
func (r *relay) feed(c *core.Context, curve poly.Poly, lower, upper, tolerance float64) {
	now := c.Now()
	if r.begun {
		r.measure(now)
		r.slide.jumped(math.Abs(curve[0]-r.curve.At(now-r.curve.since)), curve[1] != 0)
	}
	r.follow(now, curve)
	r.lower, r.upper, r.seen = lower, upper, now
	r.reach(math.Abs(curve[0] - upper))
	beyond, outward := curve[0]-upper-r.slide.band, curve.Derivative().Sign()
	if r.on {
		beyond, outward = lower-r.slide.band-curve[0], -outward
	}
	// Rounding of the value and of the clock can each leave a curve on the side that it has just left.
	if tolerance += 0x1p-48 * (math.Abs(curve[0]) + math.Abs(curve[1])*now); !r.begun {
		tolerance = 0
	}
	crossed := beyond > tolerance || beyond > 0 && outward >= 0 || beyond == 0 && outward == 0 && r.on && lower == upper

	// While the model starts up, its signals come one by one, and none has crossed anything.
	if !r.begun || now == r.began {
		if outward != 0 && math.Abs(beyond) <= 0x1p-48*amplitude(curve) {
			crossed = outward > 0
		}
		r.on, r.news, r.begun, crossed = r.on != crossed, r.news || crossed || !r.begun, true, false
		r.resting = true
	}
	if r.resting = r.resting && curve == (poly.Poly{upper}); crossed {
		r.flip(c)
		r.news = true
	}
	r.schedule(now)
}

// amplitude guesses that of a wave from a piece that starts at its middle. It is 0 for any other.
func amplitude(p poly.Poly) float64 {
	if p[3] == 0 {
		return 0
	}
	return math.Abs(p[1]) * min(1, math.Sqrt(math.Abs(p[1]/p[3])))
}

// Switchings returns how often it has turned on or off, since it first had a state.
func (r *relay) Switchings() int64 { return r.switchings }

func level(on bool, low, high float64) Signal {
	if on {
		return Signal{Value: high}
	}
	return Signal{Value: low}
}
