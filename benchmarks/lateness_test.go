package benchmarks

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// BenchmarkLateness runs in real time, with random gaps between the model's own events or between inputs.
// It reports how long after their time events were committed. Each case takes 10 s, and needs an idle machine.
func BenchmarkLateness(b *testing.B) {
	const length = 10_000 // in milliseconds, which are the model's unit
	for _, c := range []struct {
		name   string
		gap    core.Time
		inputs bool
	}{{"events-0.2ms", 0.2, false}, {"events-5ms", 5, false}, {"events-50ms", 50, false}, {"inputs-5ms", 5, true}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				random := rand.New(rand.NewPCG(1, 0))
				gap := func() core.Time { return c.gap * random.ExpFloat64() }
				m, options := core.NewCoupled("live"), dxex.Options{RealTime: time.Millisecond, Until: length, Feed: new(dxex.Feed)}
				ctx, stop := context.WithCancel(b.Context())
				if c.inputs {
					core.Connect(core.Input[int](m, "in"), &core.Add(m, "echo", script.Echo(1)).In)
					go func() {
						for ctx.Err() == nil && options.Feed.Send(ctx, "in", 0) == nil {
							time.Sleep(time.Duration(gap() * float64(time.Millisecond)))
						}
					}()
				} else {
					core.Add(m, "clock", &script.Atomic{OnInternal: func(a *script.Atomic, _ *core.Context) { a.Sigma = gap() }})
				}
				result, err := dxex.Run(ctx, m, options)
				stop()
				require.NoError(b, err)
				late := result.Lateness
				b.ReportMetric(float64(late.Events), "events")
				for unit, d := range map[string]time.Duration{"median-ms": late.Median, "p99-ms": late.P99, "max-ms": late.Max} {
					b.ReportMetric(d.Seconds()*1e3, unit)
				}
			}
		})
	}
}
