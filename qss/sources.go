package qss

import (
	"cmp"
	"errors"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A shape is a signal in pieces. The first starts at 0, and the one after the last at Infinity.
type shape interface {
	piece(n int64) (start core.Time, s Signal)
}

// A source plays a shape. Each piece's time is worked out anew, so rounding does not add up.
type source struct {
	next int64
	gap  core.Time
}

func (s *source) TimeAdvance() core.Time          { return s.gap }
func (*source) External(*core.Context, core.Time) {}
func (*source) Lookahead() core.Time              { return core.Infinity }

// current skips the pieces that take no time.
func (s *source) current(now core.Time, of shape) int64 {
	if s.next == 0 && now > 0 { // it has been added to a running model
		return pieceAt(of, now)
	}
	start, _ := of.piece(s.next)
	for n := s.next; ; n++ {
		if following, _ := of.piece(n + 1); following > start || n == s.next+2 {
			return n
		}
	}
}

// pieceAt returns the last piece that has started by a time.
func pieceAt(of shape, t core.Time) (n int64) {
	for stride := int64(1) << 60; stride > 0; stride /= 2 {
		if start, _ := of.piece(n + stride); start <= t {
			n += stride
		}
	}
	return n
}

func (s *source) send(c *core.Context, out *core.Out[Signal], of shape) {
	start, piece := of.piece(s.current(c.Now(), of))
	if s.next == 0 {
		piece = signal(piece.poly().Shift(c.Now() - start))
	}
	out.Send(c, piece)
}

func (s *source) advance(c *core.Context, of shape) {
	s.next = s.current(c.Now(), of) + 1
	start, _ := of.piece(s.next)
	s.gap, _ = kernel.AdvanceTo(c.Now(), start)
}

// A Constant sends one value.
type Constant struct {
	_ struct{} `dxex:"version=1"`

	Out   core.Out[Signal] `dxex:"name=out" help:"the signal"`
	Value float64          `json:"-" help:"its value"`
	source
}

func (k *Constant) Validate() error          { return finite("its settings", k.Value) }
func (k *Constant) Output(c *core.Context)   { k.send(c, &k.Out, k) }
func (k *Constant) Internal(c *core.Context) { k.advance(c, k) }

func (k *Constant) piece(n int64) (core.Time, Signal) {
	return []core.Time{0, core.Infinity}[min(n, 1)], Signal{Value: k.Value}
}

// A Step jumps from one value to another.
type Step struct {
	_ struct{} `dxex:"version=1"`

	Out  core.Out[Signal] `dxex:"name=out" help:"the signal"`
	From float64          `json:"-" help:"the value before"`
	To   float64          `json:"-" help:"the value after"`
	Time core.Time        `json:"-" help:"when it jumps"`
	source
}

func (s *Step) Validate() error          { return cmp.Or(finite("its values", s.From, s.To), times(s.Time)) }
func (s *Step) Output(c *core.Context)   { s.send(c, &s.Out, s) }
func (s *Step) Internal(c *core.Context) { s.advance(c, s) }

func (s *Step) piece(n int64) (core.Time, Signal) {
	return []core.Time{0, s.Time, core.Infinity}[min(n, 2)], Signal{Value: []float64{s.From, s.To}[min(n, 1)]}
}

func times(all ...core.Time) error {
	for _, t := range all {
		if !(t >= 0) {
			return errors.New("its times must be 0 or more")
		}
	}
	return nil
}

// A Ramp changes at a steady rate for a while.
type Ramp struct {
	_ struct{} `dxex:"version=1"`

	Out      core.Out[Signal] `dxex:"name=out" help:"the signal"`
	From     float64          `json:"-" help:"the value before"`
	Slope    float64          `json:"-" help:"the rate"`
	Start    core.Time        `json:"-" help:"when it begins"`
	Duration core.Time        `json:"-" help:"how long it goes on, or 0 for ever"`
	source
}

func (r *Ramp) Validate() error {
	return cmp.Or(finite("its values", r.From, r.Slope), times(r.Start, r.Duration))
}
func (r *Ramp) Output(c *core.Context)   { r.send(c, &r.Out, r) }
func (r *Ramp) Internal(c *core.Context) { r.advance(c, r) }

func (r *Ramp) piece(n int64) (core.Time, Signal) {
	return []core.Time{0, r.Start, r.Start + cmp.Or(r.Duration, core.Infinity), core.Infinity}[min(n, 3)],
		[]Signal{{Value: r.From}, {r.From, [3]float64{r.Slope}}, {Value: r.From + r.Slope*r.Duration}}[min(n, 2)]
}

// A Pulse is high for a while, once or again and again.
type Pulse struct {
	_ struct{} `dxex:"version=1"`

	Out    core.Out[Signal] `dxex:"name=out" help:"the signal"`
	Low    float64          `json:"-" help:"the value between pulses"`
	High   float64          `json:"-" help:"the value in one"`
	Start  core.Time        `json:"-" help:"when the first begins"`
	Width  core.Time        `json:"-" help:"how long each lasts"`
	Period core.Time        `json:"-" help:"time from one's start to the next's, or 0 for only one"`
	source
}

func (p *Pulse) Validate() error {
	if p.Period > 0 && p.Width > p.Period {
		return errors.New("its width is more than its period")
	}
	return cmp.Or(finite("its settings", p.Low, p.High, p.Period), times(p.Start, p.Width, p.Period))
}

func (p *Pulse) Output(c *core.Context)   { p.send(c, &p.Out, p) }
func (p *Pulse) Internal(c *core.Context) { p.advance(c, p) }

func (p *Pulse) piece(n int64) (core.Time, Signal) {
	switch start := p.Start + float64((n-1)/2)*p.Period; {
	case n == 0:
		return 0, Signal{Value: p.Low}
	case n > 2 && p.Period == 0:
		return core.Infinity, Signal{}
	case n%2 == 1:
		return start, Signal{Value: p.High}
	default:
		return start + p.Width, Signal{Value: p.Low}
	}
}

// A Triangle rises from -Amplitude to Amplitude in half a period, and falls in the other.
type Triangle struct {
	_ struct{} `dxex:"version=1"`

	Out       core.Out[Signal] `dxex:"name=out" help:"the signal"`
	Amplitude float64          `json:"-" help:"its peak"`
	Frequency float64          `json:"-" help:"periods in a unit of time"`
	source
}

func wave(amplitude, frequency float64) error {
	if !(frequency > 0) {
		return errors.New("its frequency must be above 0")
	}
	return finite("its settings", amplitude, frequency)
}

func (w *Triangle) Validate() error          { return wave(w.Amplitude, w.Frequency) }
func (w *Triangle) Output(c *core.Context)   { w.send(c, &w.Out, w) }
func (w *Triangle) Internal(c *core.Context) { w.advance(c, w) }

func (w *Triangle) piece(n int64) (core.Time, Signal) {
	peak := w.Amplitude * float64(n%2*2-1)
	return float64(n) / (2 * w.Frequency), Signal{peak, [3]float64{-4 * peak * w.Frequency}}
}

// A Sine is Offset + Amplitude * sin(2π Frequency t + Phase), in pieces that are within a quantum of it.
type Sine struct {
	_ struct{} `dxex:"version=1"`

	Out       core.Out[Signal] `dxex:"name=out" help:"the signal"`
	Amplitude float64          `json:"-" help:"its peak"`
	Frequency float64          `json:"-" help:"periods in a unit of time"`
	Phase     float64          `json:"-" help:"the angle at time 0, in radians"`
	Offset    float64          `json:"-" help:"its mean"`
	Quantum   float64          `json:"-" help:"the error allowed, as a share of the amplitude; by default 1e-6"`
	source
}

func (w *Sine) Validate() error {
	return cmp.Or(wave(w.Amplitude, w.Frequency), finite("its settings", w.Phase, w.Offset), validQuanta(w.Quantum, 0))
}

func (w *Sine) Init(c *core.Context)     { inherit(c, &w.Quantum, new(0.0)) }
func (w *Sine) Output(c *core.Context)   { w.send(c, &w.Out, w) }
func (w *Sine) Internal(c *core.Context) { w.advance(c, w) }

func (w *Sine) piece(n int64) (core.Time, Signal) {
	// A cubic is off by at most the fourth power of the angle over 24.
	angle, speed := math.Sqrt(math.Sqrt(24*max(cmp.Or(w.Quantum, 1e-6), 0x1p-52))), 2*math.Pi*w.Frequency
	sin, cos := math.Sincos(float64(n)*angle + w.Phase)
	p := poly.Poly{0, speed}.Into(poly.Poly{sin, cos, -sin, -cos})
	return float64(n) * angle / speed, signal(poly.Poly{w.Offset}.Plus(w.Amplitude, p))
}
