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

// Pick returns the index of one of those that are true, by 64 random bits, or -1.
func Pick(draw uint64, enabled []bool) int { return pick(draw, enabled...) }
