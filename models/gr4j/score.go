package gr4j

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

// A score compares the flow with the observed one, on the days after the warm-up that have one.
type score struct {
	Simulated core.In[float64] `dxex:"name=simulated"`
	Observed  core.In[float64] `dxex:"name=observed"`
	warmup    core.Time        `json:"-"`
	today     float64          `json:"-"` // the observed flow, which comes first
	known     bool             `json:"-"`

	days, pairs int
	total       float64
	// The means of the simulated and the observed flow, the sums of their squared and
	// crossed deviations, and that of the squared errors.
	meanS, meanO, ss, oo, so, errors float64 `json:"-"`
}

func (*score) TimeAdvance() core.Time { return core.Infinity }
func (*score) Output(*core.Context)   {}
func (*score) Internal(*core.Context) {}

func (s *score) External(c *core.Context, _ core.Time) {
	for _, observed := range s.Observed.Bag() {
		s.today, s.known = observed, true
	}
	for _, flow := range s.Simulated.Bag() {
		if c.Now() >= s.warmup {
			if s.days, s.total = s.days+1, s.total+flow; s.known {
				s.compare(flow, s.today)
			}
		}
		s.known = false
	}
}

func (s *score) compare(simulated, observed float64) {
	s.pairs++
	ds, do := simulated-s.meanS, observed-s.meanO
	s.meanS, s.meanO = s.meanS+ds/float64(s.pairs), s.meanO+do/float64(s.pairs)
	s.ss, s.oo, s.so = s.ss+ds*(simulated-s.meanS), s.oo+do*(observed-s.meanO), s.so+ds*(observed-s.meanO)
	s.errors += (simulated - observed) * (simulated - observed)
}

func (s *score) nashSutcliffe() float64 { return 1 - s.errors/s.oo }

// klingGupta is the efficiency of Gupta, Kling, Yilmaz and Martinez (2009).
func (s *score) klingGupta() float64 {
	correlation, spread, bias := s.so/math.Sqrt(s.ss*s.oo), math.Sqrt(s.ss/s.oo), s.meanS/s.meanO
	return 1 - math.Hypot(correlation-1, math.Hypot(spread-1, bias-1))
}
