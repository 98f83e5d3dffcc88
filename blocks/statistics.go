package blocks

import (
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
)

// Statistics summarises the numbers that it gets, in bounded memory. A figure for which
// there are too few is NaN.
type Statistics struct {
	_ struct{} `dxex:"version=1"`

	In core.In[float64] `dxex:"name=in" help:"numbers"`

	Warmup core.Time `json:"-" help:"time before which nothing counts"`
	Age    bool      `json:"-" help:"take each number as a time, and count how long ago that was"`

	count         int64
	mean, squares float64
	least, most   float64
	level         level  `json:"-"`
	sketch        sketch `json:"-"`
}

func (s *Statistics) Validate() error { return notNegative("warmup", s.Warmup) }

func (s *Statistics) Init(*core.Context) { s.level.since = s.Warmup }

func (*Statistics) TimeAdvance() core.Time { return core.Infinity }

func (*Statistics) Output(*core.Context) {}

func (*Statistics) Internal(*core.Context) {}

func (s *Statistics) External(c *core.Context, _ core.Time) {
	for _, x := range s.In.Bag() {
		if s.Age {
			x = c.Now() - x
		}
		if !(math.Abs(x) <= 1e300) {
			c.Fail(fmt.Errorf("%v is not a number that can be summarised", x))
		}
		if s.level.set(max(c.Now(), s.Warmup), x); c.Now() >= s.Warmup {
			s.add(x)
		}
	}
}

// add updates the mean by Welford's method, which loses no digits to a large offset.
func (s *Statistics) add(x float64) {
	if s.count++; s.count == 1 {
		s.least, s.most = x, x
	}
	delta := x - s.mean
	s.mean += delta / float64(s.count)
	s.squares += float64(delta * (x - s.mean))
	s.least, s.most = min(s.least, x), max(s.most, x)
	s.sketch.add(x)
}

func (s *Statistics) ifAny(figure float64) float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return figure
}

// Count returns how many numbers it has counted.
func (s *Statistics) Count() int64 { return s.count }

// Mean returns their mean.
func (s *Statistics) Mean() float64 { return s.ifAny(s.mean) }

// Deviation returns their sample standard deviation.
func (s *Statistics) Deviation() float64 { return math.Sqrt(ratio(s.squares, float64(s.count-1))) }

// Min returns the least.
func (s *Statistics) Min() float64 { return s.ifAny(s.least) }

// Max returns the greatest.
func (s *Statistics) Max() float64 { return s.ifAny(s.most) }

// Quantile returns the number of rank q*(Count-1), for q from 0 to 1, and interpolates between
// two ranks as numpy, R and spreadsheets do. It is exact for up to 2,048 different numbers.
// Beyond that, each rank is within 0.4% of its value and within 1% of the range.
func (s *Statistics) Quantile(q float64) float64 {
	if s.count == 0 || !(q >= 0 && q <= 1) {
		return math.NaN()
	}
	all := s.sketch.histogram()
	rank, fraction := math.Modf(q * float64(s.count-1))
	return between(all.at(int64(rank)), all.at(min(int64(rank)+1, s.count-1)), fraction)
}

// Median is Quantile(0.5).
func (s *Statistics) Median() float64 { return s.Quantile(0.5) }

// P90 is Quantile(0.9).
func (s *Statistics) P90() float64 { return s.Quantile(0.9) }

// P95 is Quantile(0.95).
func (s *Statistics) P95() float64 { return s.Quantile(0.95) }

// P99 is Quantile(0.99).
func (s *Statistics) P99() float64 { return s.Quantile(0.99) }

// TimeMean weights each number by how long it was the latest. Before the first, the level is 0.
func (s *Statistics) TimeMean(now core.Time) float64 {
	return ratio(s.level.integral(now), now-s.Warmup)
}
