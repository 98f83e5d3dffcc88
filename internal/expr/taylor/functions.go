package taylor

import (
	"math"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/expr/poly"
)

func (v *evaluation) binary(op string, a, b term) term {
	switch op {
	case "+":
		return a.plus(1, b)
	case "-":
		return a.plus(-1, b)
	case "*":
		return v.times(a, b)
	case "/":
		return v.over(a, b)
	case "pow":
		if b.Degree() > 0 {
			return v.unary("exp", v.times(b, v.unary("log", a)))
		}
		return v.power(a, b.Poly[0])
	case "hypot":
		return v.power(v.times(a, a).plus(1, v.times(b, b)), 0.5)
	case "atan2":
		if b.Sign() < 0 {
			v.sign(a.Poly) // where it jumps by a turn
		} else {
			v.sign(b.Poly)
		}
		return v.angle(a, b)
	}
	if v.sign(a.Plus(-1, b.Poly)) > 0 == (op == "max") {
		return a
	}
	return b
}

func (v *evaluation) times(a, b term) term {
	v.Exact = v.Exact && a.Degree()+b.Degree() < len(a.Poly)
	return rounded(a.Times(b.Poly), a.noise*math.Abs(b.Poly[0])+b.noise*math.Abs(a.Poly[0]))
}

func (v *evaluation) over(a, b term) term {
	v.Exact = v.Exact && b.Degree() == 0
	for a.Poly[0] == 0 && b.Poly[0] == 0 && b.Degree() > 0 { // l'Hôpital's rule
		a, b = term{Poly: poly.Poly(append(a.Poly[1:], 0))}, term{Poly: poly.Poly(append(b.Poly[1:], 0))}
	}
	// Where both vanish, the dividend has fewer digits left the nearer that is. So the point is leapt over.
	if t := halved(b.Poly, 0); a.noise > 1e-8*math.Abs(a.Poly[0]) {
		v.trust(10 * t)
	} else {
		v.trust(t)
	}
	q := a.Over(b.Poly)
	return rounded(q, (a.noise+b.noise*math.Abs(q[0]))/math.Abs(b.Poly[0]))
}

// angle returns atan2(y, x), as the integral of its derivative.
func (v *evaluation) angle(y, x term) term {
	v.Exact = v.Exact && y.Degree()+x.Degree() == 0
	square := x.Times(x.Poly).Plus(1, y.Times(y.Poly))
	v.trust(halved(square, 0))
	rate := x.Times(y.Derivative()).Plus(-1, y.Times(x.Derivative()))
	if square[0] == 0 { // it has the direction in which it leaves the origin
		return constant(math.Atan2(y.Poly[1], x.Poly[1]))
	}
	if y.Poly[0] == 0 && y.Sign() < 0 {
		y.Poly[0] = math.Copysign(0, -1)
	}
	return rounded(rate.Over(square).Integral(math.Atan2(y.Poly[0], x.Poly[0])), (x.noise+y.noise)/math.Sqrt(square[0]))
}

func (v *evaluation) power(a term, exponent float64) term {
	x, whole := a.Poly[0], exponent == math.Trunc(exponent)
	v.Exact = v.Exact && (a.Degree() == 0 || whole && exponent >= 0 && float64(a.Degree())*exponent < float64(len(a.Poly)))
	switch {
	case exponent < 0:
		v.trust(halved(a.Poly, 0))
	case !whole && x < 0 && x >= -a.noise:
		v.trust(within(a.Poly, -a.noise, 0))
		return term{}
	case exponent >= float64(len(a.Poly)) && math.Pow(math.Abs(x), exponent) < 0.5:
		// A high power is flat until its base is near 1.
		level := max(math.Sqrt(math.Abs(x)), math.Pow(1e-12, 1/exponent))
		v.trust(within(a.Poly, -level, level))
	}
	var derivatives poly.Poly
	for n, factor := 0, 1.0; n < len(derivatives) && factor != 0; n++ {
		derivatives[n] = factor * math.Pow(x, exponent-float64(n))
		factor *= exponent - float64(n)
	}
	return into(a, derivatives)
}

// into keeps the value where a derivative is not finite.
func into(a term, derivatives poly.Poly) term {
	series, noise := a.Into(derivatives), a.noise*math.Abs(derivatives[1])
	if series[0] = derivatives[0]; !(noise < math.Inf(1)) {
		noise = 0
	}
	return rounded(series, noise)
}

func (v *evaluation) unary(op string, a term) term {
	switch op {
	case "float":
		return a
	case expr.Negate:
		return a.scaled(-1)
	case "abs":
		return a.scaled(v.sign(a.Poly))
	case "sign":
		return constant(v.jump(a))
	case "sqrt":
		return v.power(a, 0.5)
	case "log10":
		return v.unary("log", a).scaled(1 / math.Ln10)
	case "tan":
		return v.over(v.unary("sin", a), v.unary("cos", a))
	case "atan":
		return v.angle(a, constant(1))
	case "asin":
		return v.arcsine(a)
	case "acos":
		return constant(math.Pi/2).plus(-1, v.arcsine(a))
	}
	v.Exact = v.Exact && a.Degree() == 0
	x := a.Poly[0]
	switch op {
	case "log":
		return into(a, poly.Poly{math.Log(x), 1 / x, -1 / (x * x), 2 / (x * x * x), -6 / math.Pow(x, 4), 24 / math.Pow(x, 5)})
	case "sin", "cos":
		v.trust(within(a.Poly, x-1, x+1))
		sin, cos := math.Sincos(x)
		if op == "cos" {
			sin, cos = cos, -sin
		}
		return into(a, poly.Poly{sin, cos, -sin, -cos, sin, cos})
	}
	v.trust(halved(a.Poly, 1))
	switch op {
	case "exp":
		e := math.Exp(x)
		return into(a, poly.Poly{e, e, e, e, e, e})
	case "tanh":
		t := math.Tanh(x)
		s := 1 - t*t
		return into(a, poly.Poly{t, s, -2 * t * s, s * (6*t*t - 2), s * t * (16 - 24*t*t), s * (16 - 120*t*t*s)})
	default:
		even, odd := math.Sinh(x), math.Cosh(x)
		if op == "cosh" {
			even, odd = odd, even
		}
		return into(a, poly.Poly{even, odd, even, odd, even, odd})
	}
}

func (v *evaluation) arcsine(a term) term {
	if x := a.Poly[0]; math.Abs(x) > 1 && math.Abs(x) <= 1+a.noise {
		v.Exact = v.Exact && a.Degree() == 0
		v.trust(within(a.scaled(math.Copysign(1, x)).Poly, 1, 1+a.noise))
		return constant(math.Copysign(math.Pi/2, x))
	}
	return v.angle(a, v.power(constant(1).plus(-1, v.times(a, a)), 0.5))
}
