package build

import (
	"cmp"
	"math"
	"reflect"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// A setting is the compiled argument of a block, which the block evaluates as it runs.
type setting struct {
	code  mapping
	least expr.Code[float64]
	sees  map[string]*expr.Ref
}

func (b *builder) setting(arg *spec.Arg) *setting {
	if b.settings[arg] != nil {
		return b.settings[arg]
	}
	s := &setting{sees: map[string]*expr.Ref{}}
	if arg.Job != nil {
		s.code.text, s.sees["job"] = b.compiler.InTurn(arg.Job, arg.Values), arg.Job
	} else {
		s.code.compile(&b.compiler, arg.Values[0])
	}
	if arg.Formula {
		s.least = b.compiler.Float(cmp.Or(expr.Least(arg.Values[0]), expr.Constant(0.0)))
	}
	for _, value := range arg.Values {
		for e := range value.All() {
			if e.Op == expr.Name && e.Ref.Role == expr.Visit {
				s.sees[e.Ref.Name] = e.Ref
			}
		}
	}
	b.settings[arg] = s
	return s
}

// formula returns the distribution that an expression gives in a frame of its own.
func (s *setting) formula(own *expr.Frame) blocks.Distribution {
	return blocks.Formula(expr.Proved(s.least, own), func(chance blocks.Chance) float64 {
		c, ok := chance.(*core.Context)
		if !ok {
			c = new(core.Context)
			(*kernel.Sealed[kernel.Context])(c).Open().Lend(chance.Rand(), chance.Now())
		}
		return math.Float64frombits(s.code.word(own, c))
	})
}

// visiting returns what makes the settings of blocks whose jobs are of type T.
func visiting[T any](pack func(T) value, unpack func(value) T) func(*setting, library.Param, *expr.Frame) reflect.Value {
	return func(s *setting, p library.Param, own *expr.Frame) reflect.Value {
		// The frame is scratch for one block, which only one goroutine runs at a time.
		job, wait := s.sees["job"], s.sees["wait"]
		counts := [...]*expr.Ref{s.sees["number"], s.sees["length"], s.sees["busy"], s.sees["interruptions"], s.sees["part"]}
		evaluate := func(v *blocks.Visit[T]) value {
			if job != nil {
				pack(v.Job).put(own, job)
			}
			if wait != nil {
				own.SetWord(wait, math.Float64bits(v.Wait))
			}
			for i, count := range [...]int64{v.Number, v.Length, v.Busy, v.Interruptions, v.Part} {
				if counts[i] != nil {
					own.SetWord(counts[i], uint64(count))
				}
			}
			return s.code.evaluate(own, v.Context)
		}
		float := func(v blocks.Visit[T]) float64 { return math.Float64frombits(evaluate(&v).word) }
		switch {
		case p.Kind == library.Distribution:
			return reflect.ValueOf(blocks.ByJob(expr.Proved(s.least, own), float))
		case p.Kind == library.Changes:
			return reflect.ValueOf(func(v blocks.Visit[T]) T { return unpack(evaluate(&v)) })
		case p.Type == expr.Int:
			return reflect.ValueOf(func(v blocks.Visit[T]) int64 { return int64(evaluate(&v).word) })
		case p.Type == expr.Bool:
			return reflect.ValueOf(func(v blocks.Visit[T]) bool { return evaluate(&v).word != 0 })
		case p.Type == expr.String:
			return reflect.ValueOf(func(v blocks.Visit[T]) string { return evaluate(&v).text })
		}
		return reflect.ValueOf(float)
	}
}
