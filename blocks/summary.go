package blocks

import (
	"cmp"
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
)

// A Summary has the figures of some numbers, in bounded memory. A figure for which there are too few is NaN.
type Summary struct {
	count         int64
	mean, squares float64
	least, most   float64
	warmup        core.Time `json:"-"`
	sketch        sketch    `json:"-"`
}

func requireNumber(c *core.Context, x float64) {
	if !(math.Abs(x) <= 1e300) {
		c.Fail(fmt.Errorf("%v is not a number that can be summarised", x))
	}
}

// add updates the mean by Welford's method, which loses no digits to a large offset.
func (s *Summary) add(x float64) {
	if s.count++; s.count == 1 {
		s.least, s.most = x, x
	}
	delta := x - s.mean
	s.mean += delta / float64(s.count)
	s.squares += float64(delta * (x - s.mean))
	s.least, s.most = min(s.least, x), max(s.most, x)
	s.sketch.add(x)
}

func (s *Summary) ifAny(figure float64) float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return figure
}

// Count returns how many numbers it has counted.
func (s *Summary) Count() int64 { return s.count }

// Mean returns their mean.
func (s *Summary) Mean() float64 { return s.ifAny(s.mean) }

// Deviation returns their sample standard deviation.
func (s *Summary) Deviation() float64 { return math.Sqrt(ratio(s.squares, float64(s.count-1))) }

// Min returns the least.
func (s *Summary) Min() float64 { return s.ifAny(s.least) }

// Max returns the greatest.
func (s *Summary) Max() float64 { return s.ifAny(s.most) }

// Quantile returns the number of rank q*(Count-1), for q from 0 to 1, and interpolates between
// two ranks as numpy, R and spreadsheets do. It is exact for up to 2,048 different numbers.
// Beyond that, each rank is within 0.4% of its value and within 1% of the range.
func (s *Summary) Quantile(q float64) float64 {
	if s.count == 0 || !(q >= 0 && q <= 1) {
		return math.NaN()
	}
	all := s.sketch.histogram()
	rank, fraction := math.Modf(q * float64(s.count-1))
	return between(all.at(int64(rank)), all.at(min(int64(rank)+1, s.count-1)), fraction)
}

// Median is Quantile(0.5).
func (s *Summary) Median() float64 { return s.Quantile(0.5) }

// P90 is Quantile(0.9).
func (s *Summary) P90() float64 { return s.Quantile(0.9) }

// P95 is Quantile(0.95).
func (s *Summary) P95() float64 { return s.Quantile(0.95) }

// P99 is Quantile(0.99).
func (s *Summary) P99() float64 { return s.Quantile(0.99) }

// Rate returns how many numbers it has counted for each unit of time.
func (s *Summary) Rate(now core.Time) float64 { return ratio(float64(s.count), now-s.warmup) }

// Histogram counts the numbers in bins of one round width, such as 0.2 or 50. Counts[i] is of those from
// edges[i] up to but not including edges[i+1]. There are at most as many bins as asked for, or two,
// and none if there are no numbers. It is as exact as Quantile.
func (s *Summary) Histogram(bins int) (edges []float64, counts []int64) {
	if s.count == 0 {
		return nil, nil
	}
	edges = roundEdges(s.least, s.most, max(bins, 2))
	all, below := s.sketch.histogram(), int64(0)
	for _, edge := range edges[1:] {
		n := all.below(edge)
		counts, below = append(counts, n-below), n
	}
	return edges, counts
}

// roundEdges returns the multiples of 1, 2 or 5 times a power of ten that cover low to high in the most bins allowed.
func roundEdges(low, high float64, bins int) []float64 {
	size := max(math.Abs(low), math.Abs(high))
	width := cmp.Or(high-low, size, 1) / float64(bins)
	for power := int(math.Floor(math.Log10(max(width, size*1e-12, 1e-300)))); ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			edge := func(i float64) float64 { // the float nearest to the decimal
				if power < 0 {
					return i * digit / math.Pow10(-power)
				}
				return i * digit * math.Pow10(power)
			}
			first := math.Floor(low/edge(1)) + 1
			for edge(first) > low {
				first--
			}
			edges := []float64{edge(first)}
			for len(edges) <= bins && edges[len(edges)-1] <= high {
				edges = append(edges, edge(first+float64(len(edges))))
			}
			if edges[len(edges)-1] > high {
				return edges
			}
		}
	}
}
