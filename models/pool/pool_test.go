package pool

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
)

// static builds the pool with all its servers there from the start.
func static(p Params) *core.Coupled {
	d := &fixed{To: make([]core.Out[job], p.Max)}
	m := assemble(p, d, &d.dispatcher)
	for number := range p.Max {
		s := core.Add(m, serverName(number), newServer(number))
		core.Connect(&d.To[number], &s.Job)
		core.Connect(&s.Done, &d.Done)
		d.to = append(d.to, &d.To[number])
	}
	return m
}

type fixed struct {
	dispatcher
	To []core.Out[job]
}

func TestDynamicPoolAgreesWithAStaticOne(t *testing.T) {
	p := Defaults()
	p.Day = 50
	observe := func(m *core.Coupled, protocol dxex.Protocol) (events []string, results map[string]any) {
		result, err := dxex.Run(t.Context(), m, dxex.Options{
			Protocol: protocol, Seed: 3,
			Trace: trace.Func(func(e *trace.Event) error {
				events = append(events, fmt.Sprintf("%v %v %s %s %s %v", e.Time, e.Step, e.Model, e.Kind, e.In, e.Next))
				return nil
			}),
			Output: func(o dxex.Output) error {
				events = append(events, fmt.Sprint(o))
				return nil
			},
		})
		require.NoError(t, err)
		slices.Sort(events) // the servers of one step are numbered differently
		return events, result.Results
	}
	wantEvents, wantResults := observe(static(p), dxex.Sequential)
	require.Greater(t, wantResults["stopped"], 500)
	for _, protocol := range []dxex.Protocol{dxex.Dynamic, dxex.Synchronous, dxex.Conservative, dxex.Optimistic, dxex.Auto} {
		m, err := New(p)
		require.NoError(t, err)
		events, results := observe(m, protocol)
		assert.Equal(t, wantResults, results)
		assert.True(t, slices.Equal(wantEvents, events))
	}
}
