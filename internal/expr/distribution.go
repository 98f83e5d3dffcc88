package expr

import (
	"math/rand/v2"
	"strings"
)

// otherNames says what to write for the distributions that other programs have.
var otherNames = func() map[string]string {
	hints := map[string]string{}
	for names, hint := range map[string]string{
		"expo expon expovariate negexp rexp exprnd":             "write exponential(mean), which takes the mean and not the rate",
		"gauss gaussian norm normalvariate rnorm normrnd randn": "write normal(mean, deviation)",
		"logn lognorm log_normal lognormvariate rlnorm":         "write lognormal(mean, deviation), which are those of the values and not of their logarithms",
		"unif runif rand random":                                "write uniform(low, high)",
		"tri tria triang triangle":                              "write triangular(low, mode, high)",
		"gamm gammavariate rgamma":                              "write gamma(shape, scale)",
		"erla":                                                  "write erlang(k, mean), where the mean is that of all k stages together",
		"weib weibullvariate rweibull":                          "write weibull(shape, scale)",
		"const constant fixed det deterministic":                "write the number by itself",
		"pois rpois":                                            "write poisson(mean) for a count, or for the gaps of a Poisson process exponential(mean), where the mean is 1 / rate",
		"choice choices sample disc categorical":                "write discrete(values, weights), or empirical(values) where all are as likely",
		"rbeta betavariate":                                     "write beta(a, b)",
	} {
		for name := range strings.FieldsSeq(names) {
			hints[name] = hint
		}
	}
	return hints
}()

// doubtExp warns of a term exp(2) where a distribution is expected, since textbooks write the exponential so,
// and of poisson where a time is.
func (c *checker) doubtExp(parsed *Expr) {
	switch {
	case parsed.Op == "+":
		c.doubtExp(parsed.Args[0])
		c.doubtExp(parsed.Args[1])
	case parsed.Op == call && parsed.Name == "poisson" && !c.Counts:
		c.Warning(parsed.Span, "poisson gives a whole count: for the gaps of a Poisson process, write exponential(mean), where the mean is 1 / rate; to mean the count, write 1 * "+c.source(parsed))
	case parsed.Op == call && parsed.Name == "exp" && parsed.Args[0].Op != Negate && c.check(parsed).Fixed():
		c.Warning(parsed.Span, "exp is a power of e, with no chance in it: write exponential(mean) for the distribution, or 1 * "+c.source(parsed)+" for the number")
	}
}

// AsTime returns e for use as a duration. If it has a normal in it, it is drawn again while it is negative.
func AsTime(e *Expr) *Expr {
	if e.Type == Invalid || !e.Has(func(x *Expr) bool { return x.Op == "normal" }) {
		return e
	}
	return &Expr{Op: Redrawn, Type: Float, Args: []*Expr{e}, Span: e.Span, Site: e.Site}
}

// Gamma draws from that distribution, with a scale of 1.
func Gamma(r *rand.Rand, shape float64) float64 { return drawGamma(r, shape) }

// These draw for package blocks as expressions do. Each panics with a text if its arguments are wrong.
var (
	Erlang    = erlang
	Beta      = beta
	Poisson   = poisson
	Bernoulli = bernoulli
	Discrete  = discrete
	Empirical = empirical
)
