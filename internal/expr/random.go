package expr

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

// Drawing returns the bits of a fresh draw for a random function, or for a tie if that is "".
func Drawing(function string) Code[uint64] {
	switch functions[function].draw {
	case "Float64":
		return func(_ *Frame, c *core.Context) uint64 { return math.Float64bits(c.Rand().Float64()) }
	case "ExpFloat64":
		return func(_ *Frame, c *core.Context) uint64 { return math.Float64bits(c.Rand().ExpFloat64()) }
	case "NormFloat64":
		return func(_ *Frame, c *core.Context) uint64 { return math.Float64bits(c.Rand().NormFloat64()) }
	default:
		return func(_ *Frame, c *core.Context) uint64 { return c.Rand().Uint64() }
	}
}

func (k *Compiler) draw(call *Expr) Code[uint64] {
	if call.Ref == nil {
		return Drawing(call.Op)
	}
	return func(f *Frame, _ *core.Context) uint64 { return f.Word(call.Ref) }
}

func (k *Compiler) randint(e *Expr) Code[int64] {
	a, b := k.Int(e.Args[0]), k.Int(e.Args[1])
	if k.Choose != nil {
		return func(f *Frame, c *core.Context) int64 {
			a, b := a(f, c), b(f, c)
			defer e.blame()
			return randint(0, a, b) + int64(k.Choose(f, max(uint64(b-a)+1, uint64(b-a))))
		}
	}
	draw := k.draw(e)
	return func(f *Frame, c *core.Context) int64 {
		draw, a, b := draw(f, c), a(f, c), b(f, c)
		defer e.blame()
		return randint(draw, a, b)
	}
}

// drawnWith compiles a random function of one argument.
func drawnWith[A, T any](k *Compiler, e *Expr, argument Code[A], function func(draw uint64, a A) T) Code[T] {
	draw := k.draw(e)
	return func(f *Frame, c *core.Context) T {
		draw, a := draw(f, c), argument(f, c)
		defer e.blame()
		return function(draw, a)
	}
}

// Chosen reports whether a random function has so few outcomes that a Compiler's Choose stands in for its draw.
func Chosen(function string) bool {
	return function == "randint" || function == "bernoulli" || function == "discrete" || function == "empirical"
}

func (k *Compiler) bernoulli(e *Expr) Code[bool] {
	p := k.Float(e.Args[0])
	if k.Choose == nil {
		return drawnWith(k, e, p, func(draw uint64, p float64) bool { return bernoulli(math.Float64frombits(draw), p) })
	}
	return func(f *Frame, c *core.Context) bool {
		p := p(f, c)
		defer e.blame()
		return bernoulli(0, p) && (p == 1 || k.Choose(f, 2) == 1)
	}
}

func (k *Compiler) empirical(e *Expr) Code[int64] {
	values := k.Int(e.Args[0])
	if k.Choose == nil {
		return drawnWith(k, e, values, empirical)
	}
	return func(f *Frame, c *core.Context) int64 {
		values := values(f, c)
		defer e.blame()
		return empirical(0, values) + int64(k.Choose(f, uint64(values)))
	}
}

func (k *Compiler) discrete(e *Expr) Code[int64] {
	draw, weights, values := k.draw(e), k.String(e.Args[0]), k.Int(e.Args[1])
	if k.Choose != nil {
		return func(f *Frame, c *core.Context) int64 {
			weights, values := inPlace[float64](weights(f, c)), values(f, c)
			defer e.blame()
			discrete(0, weights, values) // for its faults
			var possible []int64
			for i, weight := range weights {
				if weight > 0 {
					possible = append(possible, int64(i))
				}
			}
			return possible[k.Choose(f, uint64(len(possible)))]
		}
	}
	return func(f *Frame, c *core.Context) int64 {
		draw, weights, values := draw(f, c), weights(f, c), values(f, c)
		defer e.blame()
		return discrete(math.Float64frombits(draw), inPlace[float64](weights), values)
	}
}

// stream checks stream(purpose, n, draw).
func (c *checker) stream(e *Expr) *Expr {
	if !c.counted(e, functions["stream"].arguments) {
		return &Expr{Span: e.Span}
	} else if !c.Running && !c.Visiting {
		return c.wrong(e.Span, "stream cannot be called here: only a state machine can, or a block's setting that sees job")
	}
	ahead := c.Ahead
	c.Ahead = nil // it gives the same each time that it is asked
	sound := c.operands(e)
	if c.Ahead = ahead; sound {
		e.Args[0], e.Args[1] = c.convert(e.Args[0], String), c.convert(e.Args[1], Int)
	}
	if !valid(e.Args) {
		return e
	}
	return Streamed(e.Args[0], e.Args[1], e.Args[2])
}

// Streamed returns a value that is drawn as number n of the stream for a purpose.
func Streamed(purpose, n, value *Expr) *Expr {
	if value.Type == Invalid || !value.Has((*Expr).Random) {
		return value
	}
	return &Expr{Op: "stream", Type: value.Type, Args: []*Expr{purpose, n, value}, Span: value.Span, Site: value.Site}
}

// Pick returns the index of one of those that are true, by 64 random bits, or -1.
func Pick(draw uint64, enabled []bool) int { return pick(draw, enabled...) }
