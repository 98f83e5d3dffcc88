package qss

import (
	"cmp"
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// A follower is the schedule of a block that answers each input at once, and is otherwise passive.
type follower struct{ pending bool }

func (f *follower) Internal(*core.Context) { f.pending = false }

func (f *follower) TimeAdvance() core.Time {
	if f.pending {
		return 0
	}
	return core.Infinity
}

// A Gain multiplies a signal by a number.
type Gain struct {
	_ struct{} `dxex:"version=1"`

	In   core.In[Signal]  `dxex:"name=in" help:"a signal"`
	Out  core.Out[Signal] `dxex:"name=out" help:"its multiple"`
	Gain float64          `json:"-" help:"the factor"`

	input segment
	follower
}

func (g *Gain) Validate() error { return finite("its settings", g.Gain) }
func (g *Gain) Output(c *core.Context) {
	g.Out.Send(c, signal(poly.Poly{}.Plus(g.Gain, g.input.poly())))
}
func (g *Gain) External(c *core.Context, _ core.Time) { g.pending = g.input.take(c, &g.In) }

// A Sum adds up signals, each times its weight. Make In with a port for each weight.
type Sum struct {
	_ struct{} `dxex:"version=1"`

	In      []core.In[Signal] `dxex:"name=in" count:"weights" help:"a signal for each weight"`
	Out     core.Out[Signal]  `dxex:"name=out" help:"the sum"`
	Weights []float64         `json:"-" dxex:"shared" help:"the factor of each input"`
	Offset  float64           `json:"-" help:"a constant that is added"`

	inputs []segment
	follower
}

func (s *Sum) Validate() error {
	return cmp.Or(validWeights(len(s.In), s.Weights), finite("its settings", s.Offset))
}

func validWeights(ports int, weights []float64) error {
	if ports != len(weights) {
		return fmt.Errorf("it has %d ports for %d weights", ports, len(weights))
	}
	return finite("its weights", weights...)
}

func weighted(sum poly.Poly, weights []float64, terms []segment, now core.Time) poly.Poly {
	for i := range terms {
		sum = sum.Plus(weights[i], terms[i].at(now))
	}
	return sum
}

func (s *Sum) Init(*core.Context) { s.inputs, s.pending = make([]segment, len(s.In)), s.Offset != 0 }

func (s *Sum) Output(c *core.Context) {
	s.Out.Send(c, signal(weighted(poly.Poly{s.Offset}, s.Weights, s.inputs, c.Now())))
}

func (s *Sum) External(c *core.Context, _ core.Time) {
	for i := range s.inputs {
		s.inputs[i].take(c, &s.In[i])
	}
	s.pending = true
}

// A Product multiplies two signals. It renews its output when the terms that a signal has
// no room for have grown to a quantum, which is as for an [Integrator].
type Product struct {
	_ struct{} `dxex:"version=1"`

	A        core.In[Signal]  `dxex:"name=a" help:"a signal"`
	B        core.In[Signal]  `dxex:"name=b" help:"another"`
	Out      core.Out[Signal] `dxex:"name=out" help:"their product"`
	Quantum  float64          `json:"-" help:"the relative error allowed; by default 1e-3"`
	Absolute float64          `json:"-" help:"the least error allowed; by default a thousandth of that"`

	a, b  segment
	pacer `json:"-"`
}

func (p *Product) Validate() error { return validQuanta(p.Quantum, p.Absolute) }

func (p *Product) Init(c *core.Context) {
	inherit(c, &p.Quantum, &p.Absolute)
	p.gap = core.Infinity
}
func (p *Product) Output(c *core.Context) {
	p.Out.Send(c, signal(p.a.at(c.Now()).Times(p.b.at(c.Now()))))
}

func (p *Product) Internal(c *core.Context) {
	p.woken(c.Now())
	a, b := p.a.at(c.Now()), p.b.at(c.Now())
	product := a.Times(b)
	dq := p.allowance(quanta{p.Quantum, p.Absolute}, product, core.Infinity) / 2
	p.after(c.Now(), min(truncation(product, dq), math.Pow(dq/math.Abs(a[3]*b[3]), 1.0/6)))
}

func (p *Product) External(c *core.Context, _ core.Time) {
	p.a.take(c, &p.A)
	p.b.take(c, &p.B)
	p.atOnce()
}
