package qss

import (
	"cmp"
	"errors"
	"math"

	"github.com/dxex-sim/dxex/core"
)

// A Comparator is High while A is above B, and otherwise Low.
//
// A quantised signal jumps by up to its quantum, and so may cross back just after it has
// crossed. Set Tolerance above such jumps to have one switching for each true crossing.
type Comparator struct {
	_ struct{} `dxex:"version=1"`

	A   core.In[Signal]  `dxex:"name=a" help:"a signal"`
	B   core.In[Signal]  `dxex:"name=b" help:"the one that it is compared with"`
	Out core.Out[Signal] `dxex:"name=out" help:"high while a is above b, and otherwise low"`

	Low       float64 `json:"-" help:"the output while a is not above b"`
	High      float64 `json:"-" help:"the output while it is"`
	Tolerance float64 `json:"-" help:"a jump back by no more than this is no crossing"`

	a, b segment `json:"-"`
	relay
}

func (k *Comparator) Validate() error        { return finite("its settings", k.Low, k.High, k.Tolerance) }
func (k *Comparator) Output(c *core.Context) { k.Out.Send(c, level(k.showing(), k.Low, k.High)) }

func (k *Comparator) External(c *core.Context, _ core.Time) {
	k.a.take(c, &k.A)
	k.b.take(c, &k.B)
	a := k.a.at(c.Now())
	k.base = k.b
	k.feed(c, a.Plus(-1, k.b.at(c.Now())), 0, 0, k.Tolerance+0x1p-48*math.Abs(a[0]))
}

// A Hysteresis turns High when its input rises above Upper, and Low when that falls below Lower.
// Between them it starts Low.
type Hysteresis struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[Signal]  `dxex:"name=in" help:"a signal"`
	Out core.Out[Signal] `dxex:"name=out" help:"low or high"`

	Lower float64 `json:"-" help:"the input below which it turns low"`
	Upper float64 `json:"-" help:"the input above which it turns high"`
	Low   float64 `json:"-" help:"one output"`
	High  float64 `json:"-" help:"the other"`

	relay
}

func (h *Hysteresis) Validate() error {
	if h.Lower > h.Upper {
		return errors.New("its lower level is above its upper one")
	}
	return finite("its settings", h.Lower, h.Upper, h.Low, h.High)
}

func (h *Hysteresis) Output(c *core.Context) { h.Out.Send(c, level(h.showing(), h.Low, h.High)) }

func (h *Hysteresis) External(c *core.Context, _ core.Time) {
	input := h.curve
	input.take(c, &h.In)
	h.feed(c, input.poly(), h.Lower, h.Upper, 0)
}

// A Switch passes on A while Control is above Level, and otherwise B.
type Switch struct {
	_ struct{} `dxex:"version=1"`

	Control core.In[Signal]  `dxex:"name=control" help:"what decides"`
	A       core.In[Signal]  `dxex:"name=a" help:"passed on while control is above the level"`
	B       core.In[Signal]  `dxex:"name=b" help:"passed on otherwise"`
	Out     core.Out[Signal] `dxex:"name=out" help:"a or b"`

	Level float64 `json:"-" help:"what control is compared with"`

	control, a, b segment `json:"-"`
	relay
}

func (s *Switch) Validate() error { return finite("its settings", s.Level) }

func (s *Switch) Output(c *core.Context) {
	chosen := &s.b
	if s.showing() {
		chosen = &s.a
	}
	s.Out.Send(c, signal(chosen.at(c.Now())))
}

func (s *Switch) External(c *core.Context, _ core.Time) {
	if s.control.take(c, &s.Control) || !s.begun {
		s.feed(c, s.control.poly(), s.Level, s.Level, 0)
	} else {
		s.schedule(c.Now())
	}
	a, b := s.a.take(c, &s.A), s.b.take(c, &s.B)
	s.news = s.news || a && s.on || b && !s.on
}

// A Crossing tells a discrete model when a signal passes a level. Touching it is no crossing.
type Crossing struct {
	_ struct{} `dxex:"version=1"`

	In   core.In[Signal]   `dxex:"name=in" help:"a signal"`
	Up   core.Out[float64] `dxex:"name=up" help:"the signal's slope, when it rises through the level"`
	Down core.Out[float64] `dxex:"name=down" help:"its slope, when it falls through it"`

	Level     float64 `json:"-" help:"what is crossed"`
	Tolerance float64 `json:"-" help:"a jump back by no more than this is no crossing"`

	told int64 `json:"-"` // switchings that have been sent
	relay
}

func (k *Crossing) Validate() error { return finite("its settings", k.Level, k.Tolerance) }

func (k *Crossing) Output(c *core.Context) {
	slope := k.curve.poly().Derivative()
	if !k.news {
		slope = slope.Shift(k.exit)
	} else if k.told == k.switchings {
		return // it has only found which side it starts on
	}
	if k.showing() {
		k.Up.Send(c, slope[0])
	} else {
		k.Down.Send(c, slope[0])
	}
}

func (k *Crossing) Internal(c *core.Context) {
	k.relay.Internal(c)
	k.told = k.switchings
}

func (k *Crossing) External(c *core.Context, _ core.Time) {
	input := k.curve
	input.take(c, &k.In)
	// A signal that sets off from the level has not been on its other side.
	if k.resting && input.Terms != [3]float64{} {
		k.begun = false
	}
	k.feed(c, input.poly(), k.Level, k.Level, k.Tolerance)
}

// A Saturation keeps a signal from Low to High. Either may be infinite.
type Saturation struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[Signal]  `dxex:"name=in" help:"a signal"`
	Out core.Out[Signal] `dxex:"name=out" help:"the same, within the limits"`

	Low  float64 `json:"-" help:"the least output"`
	High float64 `json:"-" help:"the greatest"`

	zone        int  // -1 below Low, 1 above High, otherwise 0
	begun, news bool `json:"-"` // as for a relay
	tracker     `json:"-"`
}

func (s *Saturation) Validate() error {
	if !(s.Low <= s.High) {
		return errors.New("its low limit is above its high one")
	}
	return finite("its limits, on their own sides,", max(s.Low, 0), min(s.High, 0))
}

func (s *Saturation) Init(*core.Context)     { s.gap = core.Infinity }
func (s *Saturation) TimeAdvance() core.Time { return s.gap }

func (s *Saturation) nextZone() int {
	switch {
	case s.news:
		return s.zone
	case s.rising:
		return s.zone + 1
	}
	return s.zone - 1
}

func (s *Saturation) Output(c *core.Context) {
	out := level(s.nextZone() > 0, s.Low, s.High)
	if s.nextZone() == 0 {
		out = signal(s.curve.at(c.Now()))
		out.Value = min(max(out.Value, s.Low), s.High)
	}
	s.Out.Send(c, out)
}

func (s *Saturation) Internal(c *core.Context) {
	if s.zone = s.nextZone(); !s.news {
		s.reached = s.exit
	}
	s.news = false
	s.schedule(c.Now())
}

func (s *Saturation) schedule(now core.Time) {
	limits := [...]float64{math.Inf(-1), s.Low, s.High, math.Inf(1)}
	s.aim(now, limits[s.zone+1], limits[s.zone+2])
}

func (s *Saturation) External(c *core.Context, _ core.Time) {
	s.curve.take(c, &s.In)
	zone := max(cmp.Compare(s.curve.Value, s.High), 0) + min(cmp.Compare(s.curve.Value, s.Low), 0)
	s.zone, s.news, s.begun, s.reached = zone, s.news || zone == 0 || zone != s.zone || !s.begun, true, 0
	if s.schedule(c.Now()); s.news {
		s.gap = 0
	}
}
