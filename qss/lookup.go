package qss

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/expr/spline"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Lookup maps a signal through a curve that joins some points. It finds the time at which
// its input passes each as a root. An input that comes twice is a jump.
//
// Its output is exact, unless the curve is smooth and the input is not straight. Then it is
// within a quantum, which is as for an [Integrator]. An input that falls back over a jump by no more
// than two quanta, and is already on its way forward again, has not crossed it.
type Lookup struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[Signal]  `dxex:"name=in" help:"a signal"`
	Out core.Out[Signal] `dxex:"name=out" help:"the curve's value at it"`

	At            []float64 `json:"-" dxex:"shared" help:"the input at each point, in rising or falling order; one that comes twice is a jump"`
	Values        []float64 `json:"-" dxex:"shared" help:"the output at each"`
	Interpolation string    `json:"-" help:"between the points: linear (the default), hold, or smooth, which does not overshoot" choices:"linear hold smooth"`
	Outside       string    `json:"-" help:"below the lowest and above the highest: hold (the default), extend or zero" choices:"hold extend zero"`
	Period        float64   `json:"-" help:"the input after which the points repeat, or 0 for none"`
	Quantum       float64   `json:"-" help:"the relative error allowed; by default 1e-3" topic:"Accuracy"`
	Absolute      float64   `json:"-" help:"the least error allowed; by default a thousandth of that" topic:"Accuracy"`

	piece int64
	input tracker `json:"-"`
	// fed says that it has had an input, and leaving that the step under way ends at a point.
	fed, leaving bool `json:"-"`
	pacer        `json:"-"`
	passage      passage `json:"-"`

	curve   *spline.Curve `json:"-" dxex:"shared"`
	corners *corners      `json:"-" dxex:"shared"`
}

func (l *Lookup) Validate() (err error) {
	rules, at, values := spline.Rules{Between: l.Interpolation, Outside: l.Outside, Period: l.Period}, l.At, l.Values
	if err := cmp.Or(rules.Check(), validQuanta(l.Quantum, l.Absolute)); err != nil {
		return err
	}
	if !slices.IsSorted(at) && slices.IsSortedFunc(at, func(a, b float64) int { return cmp.Compare(b, a) }) {
		at, values = slices.Clone(at), slices.Clone(values)
		slices.Reverse(at)
		slices.Reverse(values)
	}
	l.curve, err = curveThrough(at, values, rules)
	return err
}

func (l *Lookup) Init(c *core.Context) {
	inherit(c, &l.Quantum, &l.Absolute)
	l.piece = l.curve.Find(0)
}

// next returns the piece that it is in once the step under way has ended, and the input from then on.
func (l *Lookup) next(now core.Time) (piece int64, x poly.Poly) {
	if piece, x = l.piece, l.input.curve.at(now); !l.leaving {
		return piece, x
	}
	if piece--; l.input.rising {
		piece += 2
	}
	if point := l.curve.Knot(min(piece, l.piece)); math.Abs(x[0]-point) <= inputRounding(x, now) {
		x[0] = point
	}
	return piece, x
}

// inputRounding is how far that of its value and that of the clock can put a curve off.
func inputRounding(x poly.Poly, now core.Time) float64 {
	return 0x1p-48 * (math.Abs(x[0]) + math.Abs(x[1])*now)
}

// through returns the series of the output, and its terms of degree 6 to 9.
func (l *Lookup) through(piece int64, x poly.Poly) (series poly.Poly, rest [4]float64) {
	p := l.curve.Piece(piece, x[0])
	if p.Degree() <= 1 {
		x[0] = 0
		return poly.Poly{p[0]}.Plus(p[1], x), rest
	}
	rise := poly.Poly{x[1], x[2], x[3]} // over the time
	square := rise.Times(rise)
	cube := square.Times(rise)
	rest = [4]float64{p[2]*square[4] + p[3]*cube[3], p[3] * cube[4], p[3] * cube[5], p[3] * square[4] * x[3]}
	return x.Into(poly.Poly{p[0], p[1], 2 * p[2], 6 * p[3]}), rest
}

func (l *Lookup) Output(c *core.Context) {
	series, _ := l.through(l.next(c.Now()))
	l.Out.Send(c, signal(series))
}

func (l *Lookup) Internal(c *core.Context) {
	now := c.Now()
	piece, x := l.next(now)
	if l.leaving {
		l.input.reached = l.input.exit
		l.enter(c, piece)
	} else {
		l.woken(now)
	}
	series, rest := l.through(piece, x)
	dq := l.allowance(quanta{l.Quantum, l.Absolute}, series, core.Infinity)
	longest := truncation(series, dq/2)
	for i, term := range rest {
		if term != 0 {
			longest = min(longest, math.Pow(dq/8/math.Abs(term), 1/float64(6+i)))
		}
	}
	l.schedule(now, longest)
}

// schedule has it act when the input leaves its piece, or after some time at the latest.
func (l *Lookup) schedule(now, longest core.Time) {
	low, high := l.bounds()
	l.input.aim(now, low, high)
	// Where the input is about to be replaced, only its next piece tells a crossing from a touch.
	if root := l.input.curve.since + l.input.exit; l.corners != nil && l.input.exit > 0 && root < core.Infinity {
		if l.input.rising {
			low = high
		}
		if doubt := 0x1p-50*root + 1e-12*l.input.exit; l.corners.near(root, doubt, low) {
			l.input.gap, _ = kernel.AdvanceTo(now, root+2*doubt)
		}
	}
	l.after(now, longest)
	l.leaving, l.gap = l.input.gap <= l.gap, min(l.gap, l.input.gap)
}

// bounds returns the inputs between which it stays in its piece.
func (l *Lookup) bounds() (low, high float64) {
	return l.curve.Knot(l.piece-1) - l.atJump(l.piece-1, l.passage.band), l.curve.Knot(l.piece) + l.atJump(l.piece, l.passage.band)
}

// atJump returns a margin if the curve jumps at a point. Elsewhere, to go back and forth does no harm.
func (l *Lookup) atJump(point int64, margin float64) float64 {
	if margin != 0 && l.curve.Jumps(point) {
		return margin
	}
	return 0
}

func (l *Lookup) External(c *core.Context, _ core.Time) {
	now, due := c.Now(), l.gap == 0 && !l.leaving
	before := l.input.curve.At(now - l.input.curve.since)
	if l.fed {
		l.passage.measure(&l.input.curve, now)
	}
	l.input.curve.take(c, &l.In)
	x := l.input.curve.poly()
	if l.input.reached = 0; !x.Finite() {
		c.Fail(fmt.Errorf("its input is %v, which is not finite", l.input.curve.Signal))
	}
	leap := math.Abs(x[0] - before)
	if !l.fed {
		l.fed, leap, l.passage = true, 0, passage{lowest: x[0], highest: x[0], seen: now}
	}
	l.passage.jumped(leap, x[1] != 0)
	l.passage.note(x[0])
	if !l.stays(x, now, leap) {
		piece := l.curve.Find(x[0])
		if x[0] == l.curve.Knot(piece-1) && x.Derivative().Sign() < 0 {
			piece--
		}
		l.enter(c, piece)
	} else if !due && l.curve.Piece(l.piece, x[0]).Degree() == 0 {
		l.schedule(now, core.Infinity)
		return
	}
	l.leaving = false
	l.atOnce()
}

// stays reports whether a new input, which is some way from the last, leaves it in its piece.
func (l *Lookup) stays(x poly.Poly, now core.Time, leap float64) bool {
	low, high := l.bounds()
	if leap > min(2*quanta{l.Quantum, l.Absolute}.at(x[0], 0), (high-low)/10) {
		leap = 0 // it is no mere step of a quantised signal
	}
	heading, rounding := x.Derivative().Sign(), inputRounding(x, now)
	return (x[0] > low || x[0] == low && heading == 0 || heading > 0 && low-x[0] <= rounding+l.atJump(l.piece-1, leap)) &&
		(x[0] < high || heading < 0 && x[0]-high <= rounding+l.atJump(l.piece, leap))
}

func (l *Lookup) enter(c *core.Context, piece int64) {
	point := piece
	if piece > l.piece {
		point--
	}
	if l.piece = piece; l.curve.Jumps(point) {
		l.passage.measure(&l.input.curve, c.Now())
		l.passage.cross(c, l.curve.Knot(point))
	}
}

// Value returns the output at a time from its last transition on.
func (l *Lookup) Value(now core.Time) float64 {
	if l.curve == nil {
		return 0
	}
	return l.curve.Piece(l.piece, l.input.curve.at(now)[0])[0]
}

func (l *Lookup) corner() corner {
	if l.curve == nil && l.Validate() != nil {
		return nil
	}
	stops := l.curve.Stops()
	return func(_, _ core.Time, value float64) bool {
		_, found := slices.BinarySearch(stops, value)
		return found
	}
}

// A passage looks out for a sliding mode on whichever jump an input has crossed last.
type passage struct {
	slide
	jumpAt          float64
	crossed         bool
	lowest, highest float64   // that the input has been
	seen            core.Time // how far it has been measured
}

func (p *passage) note(x float64) {
	if p.lowest, p.highest = min(p.lowest, x), max(p.highest, x); p.crossed {
		p.reach(math.Abs(x - p.jumpAt))
	}
}

func (p *passage) measure(input *segment, now core.Time) {
	if now > p.seen {
		p.note(input.At((p.seen+now)/2 - input.since))
		p.note(input.At(now - input.since))
		p.seen = now
	}
}

func (p *passage) cross(c *core.Context, at float64) {
	p.jumpAt, p.crossed, p.peak = at, true, max(p.highest-at, at-p.lowest)
	p.switched(c)
}
