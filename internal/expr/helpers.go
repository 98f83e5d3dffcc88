package expr

// Generated code gets a copy of each function here that it uses, so both compute alike.
// The conversions round a product, which some processors would otherwise fuse with the sum.

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"
)

// div rounds down, where Go's / rounds to zero.
func div(a, b int64) int64 {
	if a%b != 0 && (a < 0) != (b < 0) {
		return a/b - 1
	}
	return a / b
}

// mod has the sign of b, where Go's % has that of a.
func mod(a, b int64) int64 {
	r := a % b
	if r != 0 && (r < 0) != (b < 0) {
		return r + b
	}
	return r
}

func quotient(a, b float64) float64 {
	if b == 0 {
		panic("division by zero")
	}
	return a / b
}

func cond[T any](test bool, yes, no T) T {
	if test {
		return yes
	}
	return no
}

func abs[T int64 | float64](x T) T { return max(x, -x) }

func sign(x float64) int64 { return cond[int64](x > 0, 1, 0) - cond[int64](x < 0, 1, 0) }

// whole drops a float's fraction.
func whole(x float64) int64 {
	if !(x >= -0x1p63 && x < 0x1p63) {
		panic("the number does not fit in an int")
	}
	return int64(x)
}

func floor(x float64) int64 { return whole(math.Floor(x)) }

func ceil(x float64) int64 { return whole(math.Ceil(x)) }

func round(x float64) int64 { return whole(math.Round(x)) }

func sqrt(x float64) float64 {
	if x < 0 {
		panic("sqrt of a negative number")
	}
	return math.Sqrt(x)
}

func ln(x float64) float64 {
	if x < 0 {
		panic("log of a negative number")
	}
	return math.Log(x)
}

func log10(x float64) float64 {
	if x < 0 {
		panic("log10 of a negative number")
	}
	// Go's own gives 2.9999999999999996 for 1000, whose floor is wrong.
	y := math.Log10(x)
	if n := math.Round(y); math.Abs(n) < 309 && math.Pow10(int(n)) == x {
		return n
	}
	return y
}

func asin(x float64) float64 {
	if math.Abs(x) > 1 {
		panic("asin of a number that is not from -1 to 1")
	}
	return math.Asin(x)
}

func acos(x float64) float64 {
	if math.Abs(x) > 1 {
		panic("acos of a number that is not from -1 to 1")
	}
	return math.Acos(x)
}

func pow(x, y float64) float64 {
	if x < 0 && y != math.Trunc(y) {
		panic("pow of a negative number to a fraction")
	}
	return math.Pow(x, y)
}

// randint turns 64 random bits into a number from a to b, both included.
func randint(draw uint64, a, b int64) int64 {
	if b < a {
		panic("randint(a, b) with b below a")
	}
	if n := uint64(b-a) + 1; n != 0 {
		draw, _ = bits.Mul64(draw, n)
	}
	return a + int64(draw)
}

func uniform(draw, a, b float64) float64 {
	if b < a {
		panic("uniform(a, b) with b below a")
	}
	return a + float64((b-a)*draw)
}

func exponential(draw, mean float64) float64 {
	if mean < 0 {
		panic("exponential with a negative mean")
	}
	return float64(mean * draw)
}

func normal(draw, mean, deviation float64) float64 {
	if deviation < 0 {
		panic("normal with a negative deviation")
	}
	return mean + float64(deviation*draw)
}

// lognormal takes the mean and deviation of the values themselves.
func lognormal(draw, mean, deviation float64) float64 {
	if mean <= 0 || deviation < 0 {
		panic("lognormal needs a mean above 0, and a deviation of 0 or more")
	}
	variance := math.Log1p(deviation * deviation / (mean * mean))
	return float64(mean * math.Exp(float64(math.Sqrt(variance)*draw)-variance/2))
}

func triangular(draw, low, mode, high float64) float64 {
	if mode < low || high < mode {
		panic("triangular(low, mode, high) with arguments that are not in rising order")
	}
	if draw*(high-low) < mode-low {
		return low + math.Sqrt(draw*(high-low)*(mode-low))
	}
	return max(high-math.Sqrt((1-draw)*(high-low)*(high-mode)), low)
}

func weibull(draw, shape, scale float64) float64 {
	if shape <= 0 || scale < 0 {
		panic("weibull needs a shape above 0, and a scale of 0 or more")
	}
	return float64(scale * math.Pow(draw, 1/shape))
}

// gamma needs many random numbers, so its one draw seeds a generator.
func gamma(draw uint64, shape, scale float64) float64 {
	if shape <= 0 || scale < 0 {
		panic("gamma needs a shape above 0, and a scale of 0 or more")
	}
	return float64(scale * drawGamma(rand.New(rand.NewPCG(draw, draw)), shape))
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

// erlang is the sum of k exponentials, which together have the mean.
func erlang(draw uint64, k, mean float64) float64 {
	if k < 1 || k != math.Trunc(k) || mean < 0 {
		panic("erlang(k, mean) needs a whole k of 1 or more, and a mean of 0 or more")
	}
	return gamma(draw, k, mean/k)
}

func beta(draw uint64, a, b float64) float64 {
	if !(a > 0 && b > 0 && a+b <= math.MaxFloat64) {
		panic("beta(a, b) needs finite arguments above 0")
	}
	source := rand.NewPCG(draw, draw)
	if x := (distuv.Beta{Alpha: a, Beta: b, Src: source}).Rand(); !math.IsNaN(x) {
		return x
	}
	return cond(rand.New(source).Float64()*(a+b) < a, 1.0, 0.0) // so small are a and b that it is one end or the other
}

func poisson(draw uint64, mean float64) int64 {
	if !(mean >= 0 && mean <= 1e15) {
		panic("poisson needs a mean from 0 to 1e15")
	} else if mean == 0 {
		return 0
	}
	return int64(distuv.Poisson{Lambda: mean, Src: rand.NewPCG(draw, draw)}.Rand())
}

func bernoulli(draw, p float64) bool {
	if !(p >= 0 && p <= 1) {
		panic("bernoulli needs a probability from 0 to 1")
	}
	return draw < p
}

// discrete returns an index, each as often as its weight says. There are to be as many weights as values, unless that is negative.
func discrete(draw float64, weights []float64, values int64) (index int64) {
	all := total(weights)
	if values >= 0 && values != int64(len(weights)) {
		panic("discrete(values, weights) needs a weight for each value")
	} else if !(all > 0 && all <= math.MaxFloat64) || slices.Min(weights) < 0 {
		panic("discrete needs weights that are finite, not negative, and not all 0")
	}
	for i, rest := 0, float64(draw*all); i < len(weights) && rest >= 0; i++ {
		if weights[i] > 0 {
			index, rest = int64(i), rest-weights[i]
		}
	}
	return index
}

// empirical returns the index of one of so many values.
func empirical(draw uint64, values int64) int64 {
	if values == 0 {
		panic("empirical of a list that is empty")
	}
	return randint(draw, 0, values-1)
}

// streamed draws number n of the stream for a purpose.
//
//nolint:unused // Only generated code calls it.
func streamed[T any](c interface{ WithStream(string, int64, func()) }, purpose string, n int64, draw func() T) (value T) {
	c.WithStream(purpose, n, func() { value = draw() })
	return value
}

func total[T int64 | float64](list []T) (all T) {
	for _, x := range list {
		all += x
	}
	return all
}

func lowest[T int64 | float64](list []T) T {
	if len(list) == 0 {
		panic("min of a list that is empty")
	}
	return slices.Min(list)
}

func highest[T int64 | float64](list []T) T {
	if len(list) == 0 {
		panic("max of a list that is empty")
	}
	return slices.Max(list)
}

func average[T int64 | float64](list []T) T {
	if len(list) == 0 {
		panic("mean of a list that is empty")
	}
	return total(list) / T(len(list))
}

func trues(list []bool) (n int64) {
	for _, x := range list {
		n += cond[int64](x, 1, 0)
	}
	return n
}

// matching counts the elements that compare with a value as an operator says.
func matching[T int64 | float64 | string](list []T, op string, value T) (n int64) {
	for _, x := range list {
		if x == value && (op == "==" || op == "<=" || op == ">=") || x != value && op == "!=" || x < value && op[0] == '<' || x > value && op[0] == '>' {
			n++
		}
	}
	return n
}

func floatsOf(ints []int64) []float64 {
	floats := make([]float64, len(ints))
	for i, n := range ints {
		floats[i] = float64(n)
	}
	return floats
}

// text writes a whole float as it does an int, so that either names the same class.
func text[T int64 | float64 | bool](x T) string {
	switch x := any(x).(type) {
	case int64:
		return strconv.FormatInt(x, 10)
	case float64:
		return strconv.FormatFloat(x+0, cond[byte](math.Abs(x) < 1e21, 'f', 'g'), -1, 64)
	}
	return strconv.FormatBool(any(x) == true)
}

// redrawn draws a time until it is not negative. It gives up where that is hopeless.
func redrawn(draw func() float64) float64 {
	x := draw()
	for tries := 0; x < 0 && tries < 10_000; tries++ {
		x = draw()
	}
	return x
}

// pick returns the index of one of those that are true, at random, or -1.
func pick(draw uint64, enabled ...bool) int {
	var n int64
	for _, e := range enabled {
		n += cond[int64](e, 1, 0)
	}
	n = randint(draw, 0, max(n-1, 0))
	for i, e := range enabled {
		if n -= cond[int64](e, 1, 0); n < 0 {
			return i
		}
	}
	return -1
}

// proved returns a lookahead, or 0 if working it out fails.
func proved(bound func() float64) float64 {
	defer func() { _ = recover() }()
	lookahead := bound()
	return cond(lookahead > 0, lookahead, 0)
}
