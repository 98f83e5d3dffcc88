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

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
)

// A Distribution is one of durations or amounts. The zero value is the constant 0.
type Distribution struct {
	kind    kind
	a, b, c float64
	formula *func(Chance) float64 `dxex:"shared"` // behind a pointer, so that distributions can be compared
	byJob   any                   `dxex:"shared"` // a *func(Visit[T]) float64
}

// Chance is what a [Formula] draws from.
type Chance interface {
	Rand() *rand.Rand
	Now() core.Time
}

type chance struct {
	r   *rand.Rand
	now core.Time
}

func (c chance) Rand() *rand.Rand { return c.r }

func (c chance) Now() core.Time { return c.now }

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
	formula
	byJob
)

// Constant is always x, and draws no random number.
func Constant(x float64) Distribution { return Distribution{kind: constant, a: x} }

// Uniform is equally likely to be anything from low to high.
func Uniform(low, high float64) Distribution { return Distribution{kind: uniform, a: low, b: high} }

// Exponential gives the gaps between the events of a Poisson process.
func Exponential(mean float64) Distribution { return Distribution{kind: exponential, a: mean} }

// Normal is drawn again while it is negative, so its mean is above the given one unless
// that is several deviations from 0. An amount with a mean below 0 is not drawn again.
func Normal(mean, deviation float64) Distribution {
	return Distribution{kind: normal, a: mean, b: deviation}
}

// LogNormal takes the mean and deviation of the values themselves, not of their logarithms.
func LogNormal(mean, deviation float64) Distribution {
	return Distribution{kind: logNormal, a: mean, b: deviation}
}

// Triangular is from low to high, and likeliest at mode.
func Triangular(low, mode, high float64) Distribution {
	return Distribution{kind: triangular, a: low, b: mode, c: high}
}

// Gamma with a whole shape k is the Erlang distribution: the sum of k exponentials of mean scale.
func Gamma(shape, scale float64) Distribution { return Distribution{kind: gamma, a: shape, b: scale} }

// Weibull gives lifetimes. With a shape above 1, failures become likelier with age.
func Weibull(shape, scale float64) Distribution {
	return Distribution{kind: weibull, a: shape, b: scale}
}

// Formula is any other distribution. No draw is below least, which gives a block its lookahead:
// 0 is safe for a duration. The function keeps no state, and takes all its chance from c.
func Formula(least float64, draw func(c Chance) float64) Distribution {
	return Distribution{kind: formula, a: least, formula: &draw}
}

// ByJob is a [Formula] that sees the job, such as one that returns the work that a job needs.
// It is for the settings of a block whose jobs are of type T.
func ByJob[T any](least float64, draw func(Visit[T]) float64) Distribution {
	return Distribution{kind: byJob, a: least, byJob: &draw}
}

// String returns the distribution as a model file writes it, or else "formula".
func (d Distribution) String() string {
	switch d.kind {
	case constant:
		return fmt.Sprint(d.a)
	case formula, byJob:
		return "formula"
	}
	name := [...]string{"", "uniform", "exponential", "normal", "lognormal", "triangular", "gamma", "weibull"}[d.kind]
	args := []float64{d.a, d.b, d.c}[:[...]int{0, 2, 1, 2, 2, 3, 2, 2}[d.kind]]
	return name + "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(args), "[]"), " ", ", ") + ")"
}

// validate is for a duration.
func (d Distribution) validate(name string) error {
	if d.kind != formula && d.kind != byJob && !(d.a >= 0 && d.b >= 0 && d.c >= 0) {
		return fmt.Errorf("%s is %v: it cannot be negative", name, d)
	}
	return d.validateAmount(name)
}

func (d Distribution) validateAmount(name string) error {
	var rule string
	switch size := math.Abs(d.a) + math.Abs(d.b) + math.Abs(d.c); {
	case d.kind == byJob:
		return fmt.Errorf("%s depends on the job, but there is no job when it is drawn: use Formula", name)
	case d.kind == formula && *d.formula == nil:
		rule = "its function is nil"
	case math.IsNaN(size), d.kind != constant && d.kind != formula && math.IsInf(size, 0):
		rule = "its arguments must be finite"
	case d.kind == uniform && d.a > d.b, d.kind == triangular && (d.a > d.b || d.b > d.c):
		rule = "its arguments must be in rising order"
	case d.a <= 0 && (d.kind == logNormal || d.kind == gamma || d.kind == weibull):
		rule = "its first argument must be above 0"
	case d.kind == exponential && d.a < 0:
		rule = "its mean cannot be negative"
	case d.kind != uniform && d.kind != triangular && d.b < 0:
		rule = "its second argument cannot be negative"
	default:
		return nil
	}
	return fmt.Errorf("%s is %v: %s", name, d, rule)
}

// least returns what no duration is below.
func (d Distribution) least() float64 {
	if d.kind == constant || d.kind == uniform || d.kind == triangular || d.kind == formula || d.kind == byJob {
		return max(d.a, 0)
	}
	return 0
}

// at is Draw for a block, which knows the time.
func (d *Distribution) at(c Chance) float64 {
	switch d.kind {
	case constant:
		return d.a
	case formula:
		return (*d.formula)(c)
	}
	return d.Draw(c.Rand())
}

// duration draws one, for the parameter of a name.
func (d *Distribution) duration(c *core.Context, name string) core.Time {
	switch d.kind {
	case constant:
		return d.a
	case exponential: // the most usual, without copying d
		return d.a * c.Rand().ExpFloat64()
	case formula:
		return d.checked(c, name, d.at(c))
	}
	return d.Draw(c.Rand())
}

func (d *Distribution) checked(c *core.Context, name string, x float64) core.Time {
	if !(x >= d.least()) {
		c.Fail(fmt.Errorf("%s came out as %v: it must be %v or more", name, x, d.least()))
	}
	return x
}

// Draw returns a value. What it takes from r is the same in every release. A Formula sees the time 0,
// and ByJob, which needs a job, gives NaN.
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
		return d.b * expr.Gamma(r, d.a)
	case weibull:
		return d.b * math.Pow(r.ExpFloat64(), 1/d.a)
	case formula:
		return (*d.formula)(chance{r: r})
	case byJob:
		return math.NaN()
	default:
		return d.a
	}
}
