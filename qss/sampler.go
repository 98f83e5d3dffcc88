package qss

import (
	"errors"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Sampler gives a discrete model a signal's value, at 0, Period, 2*Period, ... and when it
// is triggered. Where a signal jumps at one of those times, it gives the value before the jump.
// At time 0 it waits for the signal to settle.
type Sampler struct {
	_ struct{} `dxex:"version=1"`

	In      core.In[Signal]   `dxex:"name=in" help:"a signal"`
	Trigger core.In[float64]  `dxex:"name=trigger" accepts:"any" help:"any message asks for a sample"`
	Out     core.Out[float64] `dxex:"name=out" help:"the samples"`

	Period core.Time `json:"-" help:"time between samples, or 0 for only those that are asked for"`

	input segment
	next  core.Time
	times kernel.Grid `json:"-"`
	began core.Time   `json:"-"`
	gap   core.Time   `json:"-"`
	// waits counts the steps that are to pass with no sample.
	waits     int  `json:"-"`
	triggered bool `json:"-"`
}

// settling is how many steps with no input show that a model has started up. A message
// takes one for each block on its way.
const settling = 32

func (s *Sampler) Validate() error {
	if !(s.Period == 0 || s.Period >= 1e-300 && s.Period <= 1e300) {
		return errors.New("its period must be finite and 0 or more")
	}
	return nil
}

func (s *Sampler) Init(c *core.Context) {
	if s.times, s.waits = kernel.NewGrid(s.Period), settling; s.Period == 0 {
		s.next, s.waits = core.Infinity, 0
	} else {
		s.next = s.times.From(c.Now())
	}
	s.began = c.Now()
	s.schedule(c)
}

func (s *Sampler) TimeAdvance() core.Time { return s.gap }

func (s *Sampler) Output(c *core.Context) {
	if s.triggered || s.waits == 0 {
		s.Out.Send(c, s.input.at(c.Now())[0])
	}
}

func (s *Sampler) Internal(c *core.Context) {
	switch {
	case s.triggered:
		s.triggered = false
	case s.waits > 0:
		s.waits--
	default:
		s.next = s.times.From(math.Nextafter(s.next, core.Infinity))
	}
	s.schedule(c)
}

func (s *Sampler) External(c *core.Context, _ core.Time) {
	if s.input.take(c, &s.In) && s.next == s.began {
		s.waits = settling
	}
	if s.triggered = s.triggered || len(s.Trigger.Bag()) > 0; s.triggered {
		s.gap = 0
	} else {
		s.schedule(c)
	}
}

func (s *Sampler) schedule(c *core.Context) {
	var exact bool
	if s.gap, exact = kernel.AdvanceTo(c.Now(), s.next); !exact {
		s.waits = 1
	} else if s.next > s.began {
		s.waits = 0
	}
}
