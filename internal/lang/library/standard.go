package library

import (
	"slices"
	"sync"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/ode"
	"github.com/dxex-sim/dxex/qss"
)

// A Family is a kind of distribution that a parameter can be.
type Family struct {
	GoName string
	New    any // a function of floats
}

// Families has them by the names that files use. The empty one is a plain number.
var Families = map[string]Family{
	"":            {"Constant", blocks.Constant},
	"uniform":     {"Uniform", blocks.Uniform},
	"exponential": {"Exponential", blocks.Exponential},
	"normal":      {"Normal", blocks.Normal},
	"lognormal":   {"LogNormal", blocks.LogNormal},
	"triangular":  {"Triangular", blocks.Triangular},
	"gamma":       {"Gamma", blocks.Gamma},
	"weibull":     {"Weibull", blocks.Weibull},
}

func must(name, summary string, prototypes ...core.Atomic) *Block {
	b, err := New(name, summary, prototypes...)
	if err != nil {
		panic(err)
	}
	return b
}

func grouped(group string, all ...*Block) []*Block {
	for _, b := range all {
		b.Group = group
	}
	return all
}

// A generic is a block that can carry any type.
type generic struct {
	name, summary string
	prototype     core.Atomic
}

func carrying[T any]() []generic {
	return []generic{
		{"Stream", "Sends the rows of a CSV, JSON Lines or .xlsx file at their times", &blocks.Stream[T]{}},
		{"Queue", "Holds jobs, and lets one go for each request", &blocks.Queue[T]{Ready: 1}},
		{"Server", "Serves jobs with some identical servers and one line", &blocks.Server[T]{Servers: 1, Service: blocks.Constant(1)}},
		{"Resource", "A Server that a job holds until it is released, as a patient does a bed", &blocks.Server[T]{Servers: 1, Hold: true}},
		{"Delay", "Holds each job for a time of its own", &blocks.Delay[T]{Time: blocks.Constant(1)}},
		{"Router", "Passes each job on to one of its outputs", &blocks.Router[T]{Policy: "turn", Done: make([]core.In[T], 2), Out: make([]core.Out[T], 2)}},
		{"Assign", "Changes each job, and passes it on", &blocks.Assign[T]{}},
		{"Fork", "Makes several parts of each job", &blocks.Fork[T]{}},
		{"Join", "A Batch of the parts that belong to one job", &blocks.Batch[T]{}},
		{"Batch", "Collects jobs, and sends them on together", &blocks.Batch[T]{}},
		{"Counter", "Counts messages", &blocks.Counter[T]{}},
		{"Sink", "Summarises the time in system of the jobs that end here, or any other value, by class", &blocks.Sink[T]{}},
	}
}

// usual has what the fields arrived and id mean to the blocks, by block and parameter.
var usual = map[[2]string]Param{
	{"Source", "set"}: {Fills: map[string]string{"arrived": "now", "id": "number"}},
	{"Stream", "set"}: {Fills: map[string]string{"arrived": "now"}},
	{"Sink", "value"}: {Usual: []string{"now - job.arrived", "now - job"}, Needed: true},
	{"Join", "by"}:    {Usual: []string{"job.id", "job"}, Needed: true},
	{"Join", "id"}:    {Usual: []string{"job.id", "job"}},
	{"Batch", "id"}:   {Usual: []string{"job.id", "job"}},
}

// IsStandard reports whether a variant is of a standard block, and not of one that a program has registered.
func IsStandard(v *Variant) bool {
	return slices.ContainsFunc(Standard(), func(b *Block) bool { return slices.Contains(b.Variants, v) })
}

// Standard returns the blocks that every file can use. Stored files rely on their names and defaults.
var Standard = sync.OnceValue(func() []*Block {
	source := blocks.Source{Every: blocks.Constant(1)}
	all := []*Block{must("Source", "Makes arrivals at fixed or random intervals, or by a table of rates", &source, &blocks.Arrivals[expr.Record]{Source: source})}
	all[0].Variants[0].Makes = true
	ints, bools, texts, records := carrying[int64](), carrying[bool](), carrying[string](), carrying[expr.Record]()
	for i, b := range carrying[float64]() {
		all = append(all, must(b.name, b.summary, b.prototype, ints[i].prototype, bools[i].prototype, texts[i].prototype, records[i].prototype))
	}
	for _, b := range all {
		if b.Group = "Jobs and queues"; b.Name == "Counter" || b.Name == "Sink" {
			b.Group = "Statistics"
		}
		for _, v := range b.Variants {
			for i := range v.Params {
				p, u := &v.Params[i], usual[[2]string{b.Name, v.Params[i].Name}]
				p.Usual, p.Needed, p.Fills = u.Usual, u.Needed, u.Fills
			}
		}
	}
	return slices.Concat(all,
		grouped("Statistics",
			must("Statistics", "Gives the mean, deviation, quantiles and time-weighted mean of numbers", &blocks.Statistics{}),
		),
		grouped("Continuous",
			must("Integrator", "Integrates a signal by a quantised-state method", &qss.Integrator{Method: qss.QSS3}),
			must("TransferFunction", "A linear system, given by two polynomials of s", &ode.TransferFunction{Numerator: []float64{1}, Denominator: []float64{1, 1}}),
			must("PID", "A controller with limits and anti-windup", &ode.PID{Kp: 1, Low: -core.Infinity, High: core.Infinity}),
		),
		grouped("Signal sources",
			must("Constant", "A signal with one value", &qss.Constant{Value: 1}),
			must("Step", "A signal that jumps once", &qss.Step{To: 1}),
			must("Ramp", "A signal that changes at a steady rate", &qss.Ramp{Slope: 1}),
			must("Sine", "A sine wave", &qss.Sine{Amplitude: 1, Frequency: 1}),
			must("Pulse", "One pulse, or a train of them", &qss.Pulse{High: 1, Width: 1}),
			must("Triangle", "A triangle wave that starts at its lowest", &qss.Triangle{Amplitude: 1, Frequency: 1}),
			must("Series", "A signal through points in time, from lists or a file", &qss.Series{}),
		),
		grouped("Signal functions",
			must("Lookup", "Maps a signal through a curve that joins some points", &qss.Lookup{}),
			must("Gain", "Multiplies a signal by a number", &qss.Gain{Gain: 1}),
			must("Sum", "Adds up signals, each times its weight", &qss.Sum{Weights: []float64{1, 1}, In: make([]core.In[qss.Signal], 2)}),
			must("Product", "Multiplies two signals", &qss.Product{}),
			must("Function", "An expression of up to three signals", &qss.Function{Expression: "x"}),
			must("Saturation", "Keeps a signal within limits", &qss.Saturation{Low: -1, High: 1}),
		),
		grouped("Signals and events",
			must("Comparator", "Tells whether one signal is above another", &qss.Comparator{High: 1}),
			must("Hysteresis", "Turns high above one level, and low below another", &qss.Hysteresis{Lower: -1, Upper: 1, High: 1}),
			must("Switch", "Passes on one of two signals", &qss.Switch{}),
			must("Crossing", "Tells when a signal passes a level", &qss.Crossing{}),
			must("Sampler", "Gives a signal's value at regular times, or when asked", &qss.Sampler{}),
		),
	)
})
