package qss

import (
	"cmp"
	"errors"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/expr/quantise"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A Method is a way to quantise an integrator's state.
type Method string

// The methods. That of order n sends polynomials of degree n-1, and its steps grow as the
// quantum to the power -1/n. The linearly implicit ones are for stiff systems.
const (
	QSS1   Method = "qss1"
	QSS2   Method = "qss2"
	QSS3   Method = "qss3"
	LIQSS1 Method = "liqss1"
	LIQSS2 Method = "liqss2"
)

// An Integrator integrates its input exactly. What it sends on Out follows the state to
// within a quantum, or two for LIQSS.
//
// Its input is In, plus each of Terms times its weight, plus Feedback times its own output.
// So a linear equation needs no other block, and far fewer transitions.
//
// The quantum is the greater of Quantum times the state's size, and Absolute. With both 0
// they are 1e-3 and 1e-6. With only Absolute 0, that is a thousandth of Quantum, or less for
// a state that starts out tiny.
type Integrator struct {
	_ struct{} `dxex:"version=1"`

	In    core.In[Signal]   `dxex:"name=in" help:"the derivative"`
	Terms []core.In[Signal] `dxex:"name=term" count:"weights" help:"a further part of the derivative for each weight"`
	Reset core.In[float64]  `dxex:"name=reset" help:"a new value for the state"`
	Out   core.Out[Signal]  `dxex:"name=out" help:"the quantised state, for the equations"`
	State core.Out[Signal]  `dxex:"name=state" help:"the state itself, for detectors and samplers; it must not lead straight back to the derivative"`

	Initial  float64   `json:"-" help:"the state at time 0"`
	Method   Method    `json:"-" help:"qss1, qss2, qss3 (the default), liqss1 or liqss2" topic:"Accuracy" choices:"qss1 qss2 qss3 liqss1 liqss2"`
	Quantum  float64   `json:"-" help:"the relative quantum; by default 1e-3, or 0 if only absolute is set" topic:"Accuracy"`
	Absolute float64   `json:"-" help:"the least quantum; set alone, a fixed one; by default a thousandth of the relative one, or less for a tiny state" topic:"Accuracy"`
	Weights  []float64 `json:"-" dxex:"shared" help:"the factor of each term" topic:"Further terms"`
	Feedback float64   `json:"-" help:"the factor of its own output in the derivative" topic:"Further terms"`

	x         float64
	in, u, q  segment   `json:"-"` // u is the whole derivative
	terms     []segment `json:"-"`
	since     core.Time `json:"-"` // of x
	low, high float64   `json:"-"` // x - q stays between them
	steps     int64
	began     core.Time `json:"-"`
	hint      float64   `json:"-"` // of the state's size, from how it starts
	// fresh says that the state is to be quantised at once, and news that only State is to be sent.
	fresh, news bool `json:"-"`
	stretched   bool `json:"-"` // the clock has made the step under way too long
	pacer       `json:"-"`

	order    int        `json:"-"`
	implicit bool       `json:"-"`
	jacobian float64    `json:"-"` // how the input answers a change of q
	probe    [2]float64 `json:"-"` // the last such change, and the input before it
}

func (n *Integrator) Validate() error {
	if n.Method.order() == 0 {
		return suggest.Unknown("method", string(n.Method), []string{"qss1", "qss2", "qss3", "liqss1", "liqss2"})
	}
	return cmp.Or(validQuanta(n.Quantum, n.Absolute), validWeights(len(n.Terms), n.Weights), finite("its settings", n.Initial, n.Feedback))
}

func (m Method) order() int {
	return map[Method]int{QSS1: 1, QSS2: 2, QSS3: 3, "": 3, LIQSS1: 1, LIQSS2: 2}[m]
}

func (n *Integrator) Init(c *core.Context) {
	inherit(c, &n.Quantum, &n.Absolute)
	n.began = c.Now()
	n.x, n.fresh, n.order, n.implicit = n.Initial, true, n.Method.order(), n.Method == LIQSS1 || n.Method == LIQSS2
	n.terms, n.jacobian = make([]segment, len(n.Terms)), min(n.Feedback, 0)
}

func (n *Integrator) derivative(now core.Time, q poly.Poly) poly.Poly {
	return weighted(n.in.at(now).Plus(n.Feedback, q), n.Weights, n.terms, now)
}

func (n *Integrator) state(now core.Time) poly.Poly {
	return n.u.at(n.since).Integral(n.x).Shift(now - n.since)
}

func (n *Integrator) Output(c *core.Context) {
	if c.Now() >= horizon {
		c.Fail(errors.New("its state never comes to rest, so the run needs an end: set until"))
	}
	x := n.state(c.Now())
	if n.fresh || !n.news {
		q, _, _ := n.quantise(c.Now(), x)
		n.Out.Send(c, signal(q))
		// A State that leads nowhere is not renewed between steps. For a plot of it, q stays closer.
		if x = n.derivative(c.Now(), q).Integral(x[0]); n.State.Destinations() == 0 {
			x = q
		}
	}
	n.State.Send(c, signal(x))
}

func (n *Integrator) Internal(c *core.Context) {
	now := c.Now()
	n.woken(now)
	x := n.state(now)
	if n.fresh || !n.news {
		q, low, high := n.quantise(now, x)
		if off := x[0] - n.q.at(now)[0]; n.stretched && !n.fresh && n.heard() {
			n.judge(c, n.quanta(), off)
		} else if n.strain > 0 {
			n.judge(c, n.quanta(), 0)
		}
		n.peak, n.stretched = max(n.peak, math.Abs(x[0])), false
		if n.probe = [2]float64{q[0] - n.q.at(now)[0], x[1]}; n.fresh {
			n.probe[0] = 0 // at a start or a reset, much else changes too
		}
		n.q, n.low, n.high, n.steps = segment{signal(q), now}, low, high, n.steps+1
		n.u = segment{signal(n.derivative(now, q)), now}
	}
	n.x, n.since, n.fresh, n.news = x[0], now, false, false
	n.schedule(c)
}

func (n *Integrator) External(c *core.Context, _ core.Time) {
	now := c.Now()
	n.x, n.since = n.state(now)[0], now
	changed := n.in.take(c, &n.In)
	for i := range n.terms {
		changed = n.terms[i].take(c, &n.Terms[i]) || changed
	}
	if changed {
		n.u, n.news = segment{signal(n.derivative(now, n.q.at(now))), now}, n.State.Destinations() > 0
		if n.implicit && n.q.since == now && math.Abs(n.probe[0]) > (n.high-n.low)*1e-6 {
			n.jacobian = min((n.u.Value-n.probe[1])/n.probe[0], 0)
		}
	}
	if now == n.began && n.Initial == 0 {
		n.start(n.state(now))
	}
	if resets := n.Reset.Bag(); len(resets) > 0 {
		n.x, n.fresh = resets[len(resets)-1], true
	}
	n.schedule(c)
}

// start takes a state that starts from 0 to get as far as its first unit of time would take it.
func (n *Integrator) start(x poly.Poly) {
	n.hint = max(math.Abs(x[1]), math.Abs(x[2]), math.Abs(x[3]))
	if !n.fresh {
		n.high = n.quantum(0)
		n.low = -n.high
	}
}

func (n *Integrator) quanta() quanta { return quanta{n.Quantum, n.Absolute} }

func (n *Integrator) quantum(x float64) float64 {
	size := max(math.Abs(n.Initial), n.hint)
	if size > 0 {
		size = max(size, n.peak, math.Abs(x))
	}
	return n.quanta().at(x, size)
}

// heard reports whether anything depends on the quantised state. If not, the state is exact.
func (n *Integrator) heard() bool { return n.Feedback != 0 || n.Out.Destinations() > 0 }

func (n *Integrator) schedule(c *core.Context) {
	x := n.state(c.Now())
	if !x.Finite() {
		c.Fail(errors.New("its state or its input is no longer finite: the system may be unstable"))
	}
	if n.fresh || n.news {
		n.atOnce()
		return
	}
	gap, _ := x.Plus(-1, n.q.at(c.Now())).Exit(0, n.low, n.high)
	if n.State.Destinations() > 0 {
		gap = min(gap, truncation(x, n.quantum(x[0])))
	}
	if x.Degree() > 0 {
		gap = min(gap, horizon)
	}
	n.stretched = n.after(c.Now(), gap) || n.stretched
}

// horizon is when a state that needs no more steps, but still moves, is due. With nothing
// due, a run would end before its time, and the state would be read there.
const horizon = 1e300

// quantise returns the next q, and how far x may be from it on each side.
func (n *Integrator) quantise(now core.Time, x poly.Poly) (q poly.Poly, low, high float64) {
	dq := n.quantum(x[0])
	if copy(q[:n.order], x[:]); !n.implicit || n.fresh {
		return q, -dq, dq
	}
	return quantise.Implicit(n.order, x, n.q.at(now), n.jacobian, dq, now-n.q.since)
}

// Value returns the state at a time from its last transition on.
func (n *Integrator) Value(now core.Time) float64 { return n.state(now)[0] }

// Steps returns how often the state has been quantised.
func (n *Integrator) Steps() int64 { return n.steps }
