package ode

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/qss"
)

// A Solver makes the [System] that embeds it an atomic. It is always one step ahead: it has
// solved the equations up to its next transition, as if no message were to come before.
type Solver struct {
	core.Reactor
	solved
	course course
}

type solved = kernel.Solved

// A course is all that a solver keeps from one transition to the next.
type course struct {
	_ struct{} `dxex:"version=1"`

	quanta kernel.Quanta
	method Method
	pace

	// now is the solver's own time, which can be a few roundings ahead of the model's.
	now       core.Time
	x, peaks  []float64 // of the states; peaks goes on with the quantities
	noise     []float64 // how far rounding has lately put each rate off
	inputs    []piece
	sent      []sending // by curve
	switches  []switcher
	held      []bool // the conditions
	unmoved   []int  // those of them that have held since the start
	regrown   bool   // it has warned of a state
	stalls    int    // steps for which the equations have had no value
	began     core.Time
	quantised []quantised

	// The step under way has a curve for each state and quantity, over the share of its length that has passed.
	start, length core.Time
	curves        []poly.Poly
	end           core.Time // which a switch may bring forward
	crossing      crossing
	due           core.Time // which a signal may bring forward
	timer         core.Timer
}

// A piece is a signal and when it was sent.
type piece struct {
	qss.Signal
	since core.Time
}

func (p *piece) poly(now core.Time) poly.Poly {
	return poly.Poly{p.Value, p.Terms[0], p.Terms[1], p.Terms[2]}.Shift(now - p.since)
}

func (s *Solver) solver() *Solver { return s }

// Start gives the states their first values. The system's Init calls it.
func (s *Solver) Start(c *core.Context, states ...float64) {
	shape := s.system().Shape()
	if err := shape.Validate(); err != nil {
		c.Fail(err)
	} else if len(states) != len(shape.States) {
		c.Fail(fmt.Errorf("its shape has %d states, and Start is given %d", len(shape.States), len(states)))
	}
	curves := len(states) + len(shape.Quantities)
	s.course = course{
		quanta: shape.quanta(c), method: shape.Method, pace: pace{stiff: shape.Method == Implicit}, now: c.Now(), began: c.Now(), x: slices.Clone(states),
		noise: make([]float64, len(states)), peaks: make([]float64, curves), curves: make([]poly.Poly, curves), sent: make([]sending, curves), inputs: make([]piece, shape.Inputs),
		switches: slices.Repeat([]switcher{{position: math.NaN()}}, shape.Switches), held: make([]bool, shape.Conditions),
	}
	s.course.begin()
	s.course.stand(c.Now())
	s.course.timer = s.At(c, c.Now(), struct{}{})
}

func (s *Solver) system() System {
	system, ok := kernel.HostOf(s).Atomic.(System)
	if !ok {
		panic(kernel.Misuse("it embeds an ode.Solver, but lacks a method of ode.System"))
	}
	return system
}

// stand makes the step one in which nothing moves.
func (k *course) stand(end core.Time) {
	k.start, k.length, k.end, k.due, k.crossing, k.smooth = k.now, 1, end, end, crossing{}, false
	for i, x := range k.x {
		k.curves[i] = poly.Poly{x}
	}
}

// Fire implements the agenda's timer.
func (s *Solver) Fire(c *core.Context, _ struct{}) {
	if _, pending := s.Due(s.course.timer); pending || s.course.due == core.Infinity {
		panic(kernel.Misuse("it has set a timer, and those are its solver's: for an event at a time, have a condition on Point.Now"))
	}
	r := borrow(c, s.system())
	// Under a resolution, the model's time can be some steps on.
	for now, first := max(c.Now(), r.due), true; r.stalls == 0 || first; first = false {
		if r.moveTo(max(min(now, r.end), r.now)); r.now < r.end || r.now >= now && !first {
			break
		}
		r.carryOn(r.arrive())
	}
	s.finish(r)
}

// Receive takes the messages.
func (s *Solver) Receive(c *core.Context) {
	r := borrow(c, s.system())
	r.moveTo(min(max(c.Now(), r.now), r.end))
	if used := r.now - r.start; r.now < r.end { // what was not reached says little of how long a step can be
		if r.proposed = min(r.proposed, r.length); used > 0 {
			r.proposed = min(r.proposed, max(100*used, r.length/2))
		}
	}
	_ = r.arrive() // the messages may give the equations the value that they lack
	var renewed bool
	for i := range r.inputs {
		if bag := r.system.SignalIn(i).Bag(); len(bag) > 0 {
			r.inputs[i] = piece{bag[len(bag)-1], r.now}
			renewed = true
		}
	}
	err := r.settle(true)
	if renewed && r.now == r.began { // the first signals are part of the start, at which nothing comes to hold
		if r.begin(); err == nil {
			_, err = r.happen()
		}
	}
	if receiver, ok := r.system.(interface{ Messages(*core.Context, *Point) }); ok {
		err = r.change(func(p *Point) { receiver.Messages(c, p) })
	}
	if r.smooth = false; err == nil {
		_, err = r.happen()
	}
	r.carryOn(err)
	s.finish(r)
}

// patience is for how many steps of one time the equations may have no value, while their inputs are on the way.
const patience = 100

// carryOn plans the next step, if all is well.
func (r *run) carryOn(err error) {
	if err == nil {
		if err = r.plan(); errors.Is(err, errTooFast) {
			err = r.burst(0)
		}
		if err == nil {
			r.stalls = 0
			return
		}
	}
	if r.stalls++; r.stalls > patience || r.now > r.began {
		r.c.Fail(err)
	}
	r.stand(r.now)
}

// horizon is where a run with no end is found out.
const horizon = 1e300

func (s *Solver) finish(r *run) {
	if r.now >= horizon {
		r.c.Fail(errors.New("its states never come to rest, so the run needs an end: set until"))
	}
	if r.due = r.end; r.stalls == 0 {
		r.sendSignals()
	}
	s.Cancel(r.c, r.timer)
	if r.due < core.Infinity {
		r.timer = s.At(r.c, max(kernel.NoSooner(r.c, r.due), r.c.Now()), struct{}{})
	}
	r.release()
}

func (k *course) moveTo(t core.Time) {
	k.account(t)
	k.now = t
	k.statesAt(t, k.x)
	for i := range k.curves {
		if size := math.Abs(k.curves[i].At((t - k.start) / k.length)); size > k.peaks[i] && finite(size) {
			k.peaks[i] = size
		}
	}
}

func (k *course) statesAt(t core.Time, x []float64) {
	share := (t - k.start) / k.length
	for i := range x {
		x[i] = k.curves[i].At(share)
	}
}

// Value returns a state or, counting on, a quantity, at a time from the last transition on. It is NaN where there is none.
func (s *Solver) Value(curve int, now core.Time) float64 {
	k := &s.course
	if k.curves == nil {
		return math.NaN()
	}
	if now = min(max(now, k.now), k.end); curve < len(k.x) {
		return k.curves[curve].At((now - k.start) / k.length)
	}
	r := borrow(nil, s.system())
	defer r.release()
	if r.sample(now, r.y) != nil {
		return math.NaN()
	}
	return r.y[curve]
}

// Steps returns how many the solver has planned.
func (s *Solver) Steps() int64 { return s.course.steps }

// JSON writes a system for traces: each state and quantity as the signal that it is from the
// last transition on, and then the fields of a struct of variables, which may be nil.
func JSON(system System, variables any) []byte {
	shape, k, b := system.Shape(), &system.solver().course, []byte{'{'}
	var values jsonvalue.Encoder
	for i, name := range slices.Concat(shape.States, shape.Quantities) {
		var signal qss.Signal
		if k.curves != nil {
			signal = k.cubic(i, k.end)
		}
		b = append(values.Message(append(jsonvalue.AppendString(b, name), ':'), signal), ',')
	}
	if fields := jsonvalue.Of(variables); len(fields) > 2 && fields[0] == '{' {
		return append(b, fields[1:]...)
	}
	return jsonvalue.CloseWith(b, '}')
}
