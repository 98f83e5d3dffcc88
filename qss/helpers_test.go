package qss

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

type sample struct{ time, value float64 }

// A bench is a model under construction, and what leaves it.
type bench struct {
	*core.Coupled
	got map[string][]sample
}

func newBench() *bench { return &bench{core.NewCoupled("bench"), map[string][]sample{}} }

func (b *bench) record(name string, out *core.Out[float64]) {
	core.Connect(out, core.Output[float64](b.Coupled, name))
}

func (b *bench) sample(name string, out *core.Out[Signal], period core.Time) {
	s := core.Add(b.Coupled, name+"_sampler", &Sampler{Period: period})
	core.Connect(out, &s.In)
	b.record(name, &s.Out)
}

func (b *bench) crossings(out *core.Out[Signal], level float64) {
	k := core.Add(b.Coupled, "crossing", &Crossing{Level: level})
	core.Connect(out, &k.In)
	b.record("up", &k.Up)
	b.record("down", &k.Down)
}

func (b *bench) run(t *testing.T, options dxex.Options) *dxex.Result {
	options.Output = func(o dxex.Output) error {
		b.got[o.Port] = append(b.got[o.Port], sample{o.Time, o.Message.(float64)})
		return nil
	}
	result, err := dxex.Run(t.Context(), b.Coupled, options)
	require.NoError(t, err)
	return result
}

func (b *bench) times(port string) (all []float64) {
	for _, s := range b.got[port] {
		all = append(all, s.time)
	}
	return all
}

// A shot sends one signal.
type shot struct {
	Out    core.Out[Signal]
	At     core.Time
	Signal Signal
}

func (s *shot) TimeAdvance() core.Time            { return s.At }
func (s *shot) Output(c *core.Context)            { s.Out.Send(c, s.Signal) }
func (s *shot) Internal(*core.Context)            { s.At = core.Infinity }
func (s *shot) External(*core.Context, core.Time) {}

func (b *bench) shot(at core.Time, value float64, terms ...float64) *core.Out[Signal] {
	s := core.Add(b.Coupled, "shot", &shot{At: at, Signal: Signal{Value: value}})
	copy(s.Signal.Terms[:], terms)
	return &s.Out
}
