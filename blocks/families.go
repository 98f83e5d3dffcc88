package blocks

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/expr"
)

// These draw what the functions of the same names do in a model file. Wrong arguments fail the first draw.

// Erlang is the sum of k exponential stages, which together have the mean.
func Erlang(k int, mean float64) Distribution {
	return Formula(0, func(c Chance) float64 { return expr.Erlang(c.Rand().Uint64(), float64(k), mean) })
}

// Beta is from 0 to 1, with the mean a / (a + b).
func Beta(a, b float64) Distribution {
	return Formula(0, func(c Chance) float64 { return expr.Beta(c.Rand().Uint64(), a, b) })
}

// Poisson gives whole counts. The gaps between the events of a Poisson process are [Exponential].
func Poisson(mean float64) Distribution {
	return Formula(0, func(c Chance) float64 { return float64(expr.Poisson(c.Rand().Uint64(), mean)) })
}

// Bernoulli is 1 with the probability p, and otherwise 0.
func Bernoulli(p float64) Distribution {
	return Formula(0, func(c Chance) float64 { return float64(expr.BoolWord(expr.Bernoulli(c.Rand().Float64(), p))) })
}

// Discrete gives each of some values as often as its weight says. The weights need not add up to 1.
func Discrete(values, weights []float64) Distribution {
	values, weights = slices.Clone(values), slices.Clone(weights)
	return Formula(leastOf(values), func(c Chance) float64 {
		return values[expr.Discrete(c.Rand().Float64(), weights, int64(len(values)))]
	})
}

// Empirical gives one of some observed values, each as likely as the others.
func Empirical(values []float64) Distribution {
	values = slices.Clone(values)
	return Formula(leastOf(values), func(c Chance) float64 { return values[expr.Empirical(c.Rand().Uint64(), int64(len(values)))] })
}

func leastOf(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Min(values)
}
