package gr4j

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

// A process sends its answer at once, when it has one.
type process struct {
	ready bool `json:"-"`
}

func (p *process) Internal(*core.Context) { p.ready = false }

func (p *process) TimeAdvance() core.Time {
	if p.ready {
		return 0
	}
	return core.Infinity
}

// A pair gathers a day's two amounts, which come in different steps.
type pair struct {
	a, b float64
	got  int
}

func (p *pair) complete(a, b *core.In[float64]) bool {
	for _, amount := range a.Bag() {
		p.a, p.got = amount, p.got+1
	}
	for _, amount := range b.Bag() {
		p.b, p.got = amount, p.got+1
	}
	p.got %= 2
	return p.got == 0
}

// A law turns each amount into another.
type law struct {
	In     core.In[float64]      `dxex:"name=in"`
	Out    core.Out[float64]     `dxex:"name=out"`
	apply  func(float64) float64 `dxex:"shared"`
	amount float64
	process
}

func (l *law) Output(c *core.Context)            { l.Out.Send(c, l.amount) }
func (l *law) External(*core.Context, core.Time) { l.amount, l.ready = l.apply(l.In.Bag()[0]), true }

// A junction makes one amount of two.
type junction struct {
	A       core.In[float64]           `dxex:"name=a"`
	B       core.In[float64]           `dxex:"name=b"`
	Out     core.Out[float64]          `dxex:"name=out"`
	combine func(a, b float64) float64 `dxex:"shared"`
	inputs  pair                       `json:"-"`
	amount  float64
	process
}

func (j *junction) Output(c *core.Context) { j.Out.Send(c, j.amount) }

func (j *junction) External(*core.Context, core.Time) {
	if j.ready = j.inputs.complete(&j.A, &j.B); j.ready {
		j.amount = j.combine(j.inputs.a, j.inputs.b)
	}
}

// The soilStore takes in some of the net rain, or gives up water to evaporation.
type soilStore struct {
	Net      core.In[float64]  `dxex:"name=net"`
	Lost     core.In[float64]  `dxex:"name=lost"`
	Excess   core.Out[float64] `dxex:"name=excess"`
	Level    core.Out[float64] `dxex:"name=filled"`
	capacity float64           `json:"-"`
	level    float64
	excess   float64 `json:"-"`
	process
}

func (s *soilStore) Output(c *core.Context) {
	s.Excess.Send(c, s.excess)
	s.Level.Send(c, s.level)
}

func (s *soilStore) External(*core.Context, core.Time) {
	for _, lost := range s.Lost.Bag() {
		s.level -= lost
	}
	for _, net := range s.Net.Bag() {
		w, f := math.Tanh(min(math.Abs(net)/s.capacity, 13)), s.level/s.capacity
		if s.ready = true; net > 0 {
			kept := s.capacity * (1 - f*f) * w / (1 + f*w)
			s.level, s.excess = s.level+kept, net-kept
		} else {
			s.level, s.excess = max(0, s.level-s.level*(2-f)*w/(1+(1-f)*w)), 0
		}
	}
}

// A hydrograph spreads its share of each day's water over that day and the next ones.
type hydrograph struct {
	In        core.In[float64]  `dxex:"name=in"`
	Out       core.Out[float64] `dxex:"name=out"`
	ordinates []float64         `dxex:"shared"`
	due       []float64         // from today on
	process
}

// newHydrograph takes the share of the water that has passed after each time.
func newHydrograph(share, days float64, passed func(t float64) float64) *hydrograph {
	h := &hydrograph{due: make([]float64, int(math.Ceil(days)))}
	for day := range h.due {
		h.ordinates = append(h.ordinates, share*(passed(float64(day+1))-passed(float64(day))))
	}
	return h
}

func (h *hydrograph) Output(c *core.Context) { h.Out.Send(c, h.due[0]) }

func (h *hydrograph) External(*core.Context, core.Time) {
	h.due[copy(h.due, h.due[1:])], h.ready = 0, true
	for day, ordinate := range h.ordinates {
		h.due[day] += ordinate * h.In.Bag()[0]
	}
}

// The routingStore releases more the fuller it is.
type routingStore struct {
	Inflow    core.In[float64]  `dxex:"name=inflow"`
	Exchanged core.In[float64]  `dxex:"name=exchanged"`
	Outflow   core.Out[float64] `dxex:"name=outflow"`
	Level     core.Out[float64] `dxex:"name=filled"`
	capacity  float64           `json:"-"`
	inputs    pair              `json:"-"`
	begun     bool              `json:"-"`
	level     float64
	outflow   float64 `json:"-"`
	process
}

// Init has the level sent, from which the first day's exchange follows.
func (r *routingStore) Init(*core.Context) { r.ready = true }

func (r *routingStore) Output(c *core.Context) {
	if r.Level.Send(c, r.level); r.begun {
		r.Outflow.Send(c, r.outflow)
	}
}

func (r *routingStore) External(*core.Context, core.Time) {
	if r.ready = r.inputs.complete(&r.Inflow, &r.Exchanged); r.ready {
		r.level = max(0, r.level+r.inputs.a+r.inputs.b)
		r.outflow = leak(r.level, r.capacity)
		r.level, r.begun = r.level-r.outflow, true
	}
}
