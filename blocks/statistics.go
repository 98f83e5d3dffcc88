package blocks

import (
	"github.com/dxex-sim/dxex/core"
)

// Statistics summarises the numbers that it gets, in bounded memory. A figure for which
// there are too few is NaN.
type Statistics struct {
	_ struct{} `dxex:"version=1"`

	In core.In[float64] `dxex:"name=in" help:"numbers"`

	Warmup core.Time `json:"-" help:"time before which nothing counts, if later than the model's warm-up"`
	Age    bool      `json:"-" help:"take each number as a time, and count how long ago that was"`

	Summary
	level level `json:"-"`
}

func (s *Statistics) Validate() error { return notNegative("warmup", s.Warmup) }

func (s *Statistics) Init(c *core.Context) {
	s.warmup = max(s.Warmup, c.Warmup())
	s.level.since = s.warmup
}

func (*Statistics) TimeAdvance() core.Time { return core.Infinity }

func (*Statistics) Output(*core.Context) {}

func (*Statistics) Internal(*core.Context) {}

func (s *Statistics) External(c *core.Context, _ core.Time) {
	for _, x := range s.In.Bag() {
		if s.Age {
			x = c.Now() - x
		}
		requireNumber(c, x)
		if s.level.set(c.Now(), x); c.Now() >= s.warmup {
			s.add(x)
		}
	}
}

// TimeMean weights each number by how long it was the latest. Before the first, the level is 0.
func (s *Statistics) TimeMean(now core.Time) float64 {
	return ratio(s.level.integral(now), now-s.warmup)
}
