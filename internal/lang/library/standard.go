package library

import (
	"sync"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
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

func carrying[T any]() []core.Atomic {
	return []core.Atomic{
		&blocks.Stream[T]{},
		&blocks.Queue[T]{Ready: 1},
		&blocks.Server[T]{Servers: 1, Service: blocks.Constant(1)},
		&blocks.Delay[T]{Time: blocks.Constant(1)},
		&blocks.Router[T]{Policy: "turn", Done: make([]core.In[T], 2), Out: make([]core.Out[T], 2)},
		&blocks.Counter[T]{},
	}
}

// Standard returns the blocks that every file can use. Stored files rely on their names and defaults.
var Standard = sync.OnceValue(func() []*Block {
	all := []*Block{must("Source", "Makes arrivals at fixed or random intervals", &blocks.Source{Every: blocks.Constant(1)})}
	floats, ints, bools, texts := carrying[float64](), carrying[int64](), carrying[bool](), carrying[string]()
	for i, b := range [][2]string{
		{"Stream", "Sends the rows of a CSV, JSON Lines or .xlsx file at their times"},
		{"Queue", "Holds jobs, and lets one go for each request"},
		{"Server", "Serves jobs with some identical servers and one line"},
		{"Delay", "Holds each job for a time of its own"},
		{"Router", "Passes each job on to one of its outputs"},
		{"Counter", "Counts messages"},
	} {
		all = append(all, must(b[0], b[1], floats[i], ints[i], bools[i], texts[i]))
	}
	return append(all,
		must("Statistics", "Gives the mean, deviation, quantiles and time-weighted mean of numbers", &blocks.Statistics{}),

		must("Integrator", "Integrates a signal by a quantised-state method", &qss.Integrator{Method: qss.QSS3}),
		must("Constant", "A signal with one value", &qss.Constant{Value: 1}),
		must("Step", "A signal that jumps once", &qss.Step{To: 1}),
		must("Ramp", "A signal that changes at a steady rate", &qss.Ramp{Slope: 1}),
		must("Sine", "A sine wave", &qss.Sine{Amplitude: 1, Frequency: 1}),
		must("Pulse", "One pulse, or a train of them", &qss.Pulse{High: 1, Width: 1}),
		must("Triangle", "A triangle wave that starts at its lowest", &qss.Triangle{Amplitude: 1, Frequency: 1}),
		must("Gain", "Multiplies a signal by a number", &qss.Gain{Gain: 1}),
		must("Sum", "Adds up signals, each times its weight", &qss.Sum{Weights: []float64{1, 1}, In: make([]core.In[qss.Signal], 2)}),
		must("Product", "Multiplies two signals", &qss.Product{}),
		must("Function", "An expression of up to three signals", &qss.Function{Expression: "x"}),
		must("Saturation", "Keeps a signal within limits", &qss.Saturation{Low: -1, High: 1}),
		must("Comparator", "Tells whether one signal is above another", &qss.Comparator{High: 1}),
		must("Hysteresis", "Turns high above one level, and low below another", &qss.Hysteresis{Lower: -1, Upper: 1, High: 1}),
		must("Switch", "Passes on one of two signals", &qss.Switch{}),
		must("Crossing", "Tells when a signal passes a level", &qss.Crossing{}),
		must("Sampler", "Gives a signal's value at regular times, or when asked", &qss.Sampler{}),
	)
})
