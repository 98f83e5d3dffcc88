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

func (k *Compiler) discrete(e *Expr) Code[int64] {
	draw, weights, values := k.draw(e), k.String(e.Args[0]), k.Int(e.Args[1])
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
