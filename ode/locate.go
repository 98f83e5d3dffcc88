package ode

import (
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// samples are the rows at even shares of a step, both ends included.
type samples [6][]float64

// fit returns the curve through one column, and a bound on its error. A column that is not all finite is taken for constant.
func (s *samples) fit(column int) (curve poly.Poly, off, size float64) {
	a, b, c, d, e, f := s[0][column], s[1][column], s[2][column], s[3][column], s[4][column], s[5][column]
	if size = max(math.Abs(a), math.Abs(b), math.Abs(c), math.Abs(d), math.Abs(e), math.Abs(f)); !finite(size) {
		return poly.Poly{a}, 0, 0
	}
	// After these, b to f are the first to fifth differences, of which Newton's formula makes the terms.
	b, c, d, e, f = b-a, c-b, d-c, e-d, f-e
	c, d, e, f = c-b, d-c, e-d, f-e
	d, e, f = d-c, e-d, f-e
	e, f = e-d, f-e
	f -= e
	const half, third = 1. / 2, 1. / 3
	return poly.Poly{
		a, 5*(b-half*c+third*d-0.25*e) + f, 25 * (half*(c-d) + 11./24*e - 5./12*f), 125 * (1./6*d - 0.25*e + 7./24*f), 625. / 24 * (e - 2*f), 3125. / 120 * f,
	}, max(0.03*math.Abs(f)-0x1p-48*size, 0), size
}

// trace gives the quantities their curves. The step must be short enough to follow them and the gaps, which the states may not feel.
func (p *planning) trace() (a attempt, rows samples) {
	if a.order = 5; p.width == p.n {
		return a, rows
	}
	rows[0] = p.first
	if p.quantised != nil { // whose first row is that of the quantised states
		rows[0] = p.row()
		_ = p.sample(p.start, rows[0]) // the next sample fails if the fault lasts
	}
	for i := 1; i < len(rows); i++ {
		if i == len(rows)-1 && p.last != nil {
			rows[i] = p.last
			break
		}
		rows[i] = p.row()
		if err := p.sample(p.start+p.length*float64(i)/5, rows[i]); err != nil {
			return failed(err), rows
		}
	}
	// Even samples can all fall on one phase of a wave, and this one does not.
	const aside = 1 / math.Phi / math.Phi
	between, at := p.row(), p.start+p.length*aside
	if err := p.sample(at, between); err != nil {
		return failed(err), rows
	}
	for column := p.n; column < p.width; column++ {
		if column >= p.shares && !p.switches[column-p.shares].sliding {
			continue
		}
		curve, off, size := rows.fit(column)
		if missed := math.Abs(between[column]-curve.At((at-p.start)/p.length)) - 0x1p-46*size; missed > off && size > 0 || size == 0 && finite(missed) && curve[0] == 0 {
			off = missed
		}
		tolerance := 1e-3 * size
		if column >= p.gaps && column < p.shares {
			tolerance = min(tolerance, max(p.clearance(&rows, column)/50, p.quanta.Relative*size, 1e-10*size))
		} else if column < p.gaps {
			if p.curves[column], tolerance = curve, 1e-4*max(size, p.peaks[column]); p.heard(column) != nil {
				tolerance = max(p.signalQuantum(column, min(size, 10*max(math.Abs(curve[0]), p.peaks[column])))/2, 1e-12*size)
			}
		}
		if off > tolerance && p.doubt == nil {
			p.doubt = p.shaken(func(i int) float64 { return p.tolerance(i, 0, 0, 0.1) })
		}
		if p.doubt != nil {
			tolerance += p.doubt[column]
		}
		a.weigh(column, off, tolerance)
	}
	return a, rows
}

// clearance returns how near a gap's samples come to its bounds, which is 0 if they pass one.
func (p *planning) clearance(rows *samples, column int) float64 {
	s, least := &p.switches[column-p.gaps], core.Infinity
	low, high := s.bounds()
	for i := 0; i < len(rows) && !s.sliding && s.kind != domain; i++ {
		least = min(least, rows[i][column]-low, high-rows[i][column])
	}
	return max(least, 0)
}

// locate ends the step where the first switch moves.
func (p *planning) locate(rows samples) {
	p.crossing = crossing{}
	for number := range p.switches {
		s, column := &p.switches[number], p.gaps+number
		if s.sliding {
			column = p.shares + number
		}
		if !math.IsNaN(s.position) {
			p.watch(number, column, &rows)
		}
	}
	for i, row := range rows {
		if row != nil && p.start+p.length*float64(i)/5 <= p.end {
			for number := range p.switches {
				if s, size := &p.switches[number], math.Abs(row[p.gaps+number]); finite(size) && (i == 0 || size > s.ahead) {
					s.ahead = size
				}
			}
		}
	}
}

// A fence is where a gap may go. One that starts on a bound, or by rounding beyond it, has crossed only if it goes further.
type fence struct{ low, high, start float64 }

func (f fence) passed(gap float64) (toward float64) {
	if gap >= f.high && gap > f.start {
		return 1
	} else if gap <= f.low && gap < f.start {
		return -1
	}
	return 0
}

// watch looks at one switch's samples, and at the turns between them.
func (p *planning) watch(number, column int, rows *samples) {
	curve, off, _ := rows.fit(column)
	f := fence{start: curve[0]}
	f.low, f.high = p.switches[number].bounds()
	if margin := 1e-9 * p.switches[number].peak; p.slides > 0 && column < p.shares && math.Abs(f.start) < margin {
		f.low, f.high = f.low-margin, f.high+margin // it may be the border that is slid along, by another name
	}
	var swing, bend float64
	for i, term := range curve[1:] {
		swing, bend = swing+math.Abs(term), bend+float64(i+1)*math.Abs(term)
	}
	straight := bend < 2*math.Abs(curve[1]) // so it cannot turn
	shares := append(make([]float64, 0, 9), 0.2, 0.4, 0.6, 0.8, 1)
	if swing += 4 * off; swing > 0 && !straight && (f.start-swing <= f.low || f.start+swing >= f.high) {
		turns, n := curve.Turns()
		for _, turn := range turns[:n] {
			if turn < 1 {
				shares = append(shares, turn)
			}
		}
		slices.Sort(shares)
	}
	inside, before := p.start, f.start
	for _, share := range shares {
		t, gap := min(p.start+p.length*share, p.end), math.NaN()
		if i := math.Round(5 * share); i/5 == share && t < p.end {
			gap = rows[int(i)][column]
		} else if t == p.start+p.length {
			gap = rows[len(rows)-1][column]
		} else if p.sample(t, p.y) == nil {
			gap = p.y[column]
		}
		if toward := f.passed(gap); toward != 0 {
			bound := min(f.low, f.start)
			if toward > 0 {
				bound = max(f.high, f.start)
			}
			if t = p.root(column, toward, bound, inside, before, t, gap); t < p.end || p.crossing.toward == 0 {
				p.end, p.crossing = t, crossing{number, toward}
			}
			return
		} else if t == p.end {
			return
		}
		inside, before = t, gap
	}
}

// root returns the first time at which a column has come to a bound, between a time before that and one after.
// It is the Illinois method, and ends on neighbouring floats, so that now >= 10 holds from exactly 10.
func (p *planning) root(column int, toward, bound float64, a core.Time, atA float64, b core.Time, atB float64) core.Time {
	if atA, atB = toward*(atA-bound), toward*(atB-bound); atA == 0 {
		return a
	}
	for round, kept := 0, 0; b-a > max(ulp(a), 1e-20*p.length); round++ {
		t := a + (b-a)*atA/(atA-atB)
		if math.IsNaN(t) || round > 12 && round%2 == 0 {
			t = a + (b-a)/2
		}
		t = min(max(t, a+ulp(a)), math.Nextafter(b, a))
		at := 0.0
		if p.sample(t, p.y) == nil {
			at = toward * (p.y[column] - bound)
		}
		if at >= 0 {
			if b, atB, kept = t, at, min(kept, 0)-1; kept < -1 {
				atA /= 2
			}
		} else if a, atA, kept = t, at, max(kept, 0)+1; kept > 1 {
			atB /= 2
		}
	}
	return b
}
