// Package blocks has ready-made atomics for queueing models. Set a block's exported fields,
// and add it to a model as any other atomic. Model files have each under the same name.
//
// A method that takes the time, such as [Server.Utilization], wants [core.Coupled.Now].
package blocks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// A Distribution is one of durations or amounts. The zero value is the constant 0.
type Distribution struct {
	kind    kind
	a, b, c float64
}

type kind uint8

const (
	constant kind = iota
	uniform
	exponential
	normal
	logNormal
	triangular
	gamma
	weibull
)

// Constant is always x, and draws no random number.
func Constant(x float64) Distribution { return Distribution{constant, x, 0, 0} }

// Uniform is equally likely to be anything from low to high.
func Uniform(low, high float64) Distribution { return Distribution{uniform, low, high, 0} }

// Exponential gives the gaps between the events of a Poisson process.
func Exponential(mean float64) Distribution { return Distribution{exponential, mean, 0, 0} }

// Normal is drawn again while it is negative, so its mean is above the given one unless
// that is several deviations from 0.
func Normal(mean, deviation float64) Distribution { return Distribution{normal, mean, deviation, 0} }

// LogNormal takes the mean and deviation of the values themselves, not of their logarithms.
func LogNormal(mean, deviation float64) Distribution {
	return Distribution{logNormal, mean, deviation, 0}
}

// Triangular is from low to high, and likeliest at mode.
func Triangular(low, mode, high float64) Distribution {
	return Distribution{triangular, low, mode, high}
}

// Gamma with a whole shape k is the Erlang distribution: the sum of k exponentials of mean scale.
func Gamma(shape, scale float64) Distribution { return Distribution{gamma, shape, scale, 0} }

// Weibull gives lifetimes. With a shape above 1, failures become likelier with age.
func Weibull(shape, scale float64) Distribution { return Distribution{weibull, shape, scale, 0} }

// String returns the distribution as a model file writes it.
func (d Distribution) String() string {
	if d.kind == constant {
		return fmt.Sprint(d.a)
	}
	name := [...]string{"", "uniform", "exponential", "normal", "lognormal", "triangular", "gamma", "weibull"}[d.kind]
	args := []float64{d.a, d.b, d.c}[:[...]int{0, 2, 1, 2, 2, 3, 2, 2}[d.kind]]
	return name + "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(args), "[]"), " ", ", ") + ")"
}

func (d Distribution) validate(name string) error {
	var rule string
	switch sum := d.a + d.b + d.c; {
	case !(d.a >= 0 && d.b >= 0 && d.c >= 0):
		rule = "it cannot be negative"
	case d.kind != constant && math.IsInf(sum, 0):
		rule = "its arguments must be finite"
	case d.kind == uniform && d.a > d.b, d.kind == triangular && (d.a > d.b || d.b > d.c):
		rule = "its arguments must be in rising order"
	case d.a == 0 && (d.kind == logNormal || d.kind == gamma || d.kind == weibull):
		rule = "its first argument must be above 0"
	default:
		return nil
	}
	return fmt.Errorf("%s is %v: %s", name, d, rule)
}

// least returns what no draw is below.
func (d Distribution) least() float64 {
	if d.kind == constant || d.kind == uniform || d.kind == triangular {
		return d.a
	}
	return 0
}

// Draw returns a value. What it takes from r is the same in every release.
func (d Distribution) Draw(r *rand.Rand) float64 {
	switch d.kind {
	case uniform:
		return d.a + float64((d.b-d.a)*r.Float64())
	case exponential:
		return d.a * r.ExpFloat64()
	case normal:
		for {
			if x := d.a + float64(d.b*r.NormFloat64()); !(x < 0 && d.a >= 0) {
				return x
			}
		}
	case logNormal:
		variance := math.Log1p(d.b * d.b / (d.a * d.a))
		return d.a * math.Exp(math.Sqrt(variance)*r.NormFloat64()-variance/2)
	case triangular:
		u, width := r.Float64(), d.c-d.a
		if u*width < d.b-d.a {
			return d.a + math.Sqrt(u*width*(d.b-d.a))
		}
		return max(d.c-math.Sqrt((1-u)*width*(d.c-d.b)), d.a)
	case gamma:
		return d.b * drawGamma(r, d.a)
	case weibull:
		return d.b * math.Pow(r.ExpFloat64(), 1/d.a)
	default:
		return d.a
	}
}

// drawGamma is the method of Marsaglia and Tsang (2000).
func drawGamma(r *rand.Rand, shape float64) float64 {
	if !(shape > 0 && shape <= math.MaxFloat64) {
		return math.NaN()
	} else if shape < 1 {
		return drawGamma(r, shape+1) * math.Pow(r.Float64(), 1/shape)
	}
	d := shape - 1.0/3
	for {
		x := r.NormFloat64()
		v := math.Pow(1+x/math.Sqrt(9*d), 3)
		if v > 0 && -r.ExpFloat64() < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}
