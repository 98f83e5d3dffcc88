package property

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/auto"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/trace"
)

// withEngine runs the model with settings that users cannot or would not choose,
// such as a tiny memory budget. Most of the runs are not traced, since the fastest
// paths are only taken then.
func (r *trial) withEngine(label string, runUntil func(e *engine.Engine, until float64) error) *engine.Engine {
	m := build(r.oracle)
	m.careless, r.careless = r.careless, false
	settings := graph.Settings{
		Seed: r.seed, MaxSteps: 1000, Grid: kernel.NewGrid(r.resolution), Observed: true,
		Traced: r.rand.IntN(4) == 0, Eager: r.rand.IntN(4) > 0, RiskFree: r.rand.IntN(4) == 0, SaveEvery: []int{0, 1, 4, 30}[r.rand.IntN(4)],
		NewScheduler: []func(int) fel.List{nil, func(n int) fel.List { return fel.NewLadder(n) }}[r.rand.IntN(2)],
	}
	g, err := flatten.Model(m.top, settings)
	require.NoError(r.t, err)
	lines := new(bytes.Buffer)
	e := &engine.Engine{
		Graph: g, Journal: journal.New(g, trace.NewWriter(lines, trace.JSONLines)), Budget: []int64{1, 20_000, 1 << 30, 1 << 30}[r.rand.IntN(4)],
		Board: &stats.Board{Nodes: make([]stats.Gauge, r.nodes())},
	}
	e.Journal.Output = func(o *kernel.Output) error { return m.output(o.At.Time, o.Port.Name(), o.Message) }
	require.Empty(r.t, e.Start(engine.Sequential))
	require.NoError(r.t, optimistic.Check(g))
	r.place(e)
	err = r.drive(m, func(port any, in input) {
		e.Inject((*kernel.Port)(reflect.ValueOf(port).UnsafePointer()), in.time, in.message)
	}, func(until float64) (bool, error) {
		err := runUntil(e, until)
		return e.Stopped, err
	})

	if !settings.Traced {
		lines = nil
	}
	n := total(e)
	got := outcome{internal: n.Internal, external: n.External, confluent: n.Confluent, messages: n.Messages}
	if e.Stopped {
		got.stoppedAt = g.Time
	} else if err == nil {
		got.exhausted = e.Exhausted()
	}
	r.check(label, m, got, err, lines)
	return e
}

func total(e *engine.Engine) (sum stats.Counts) {
	for i := range e.Board.Nodes {
		sum.Add(e.Board.Nodes[i].Read())
	}
	return sum
}

func (r *trial) place(e *engine.Engine) {
	if r.dynamic {
		require.NoError(r.t, e.Settle())
		e.Place = []func(string) int{nil, func(string) int { return r.rand.IntN(len(e.Board.Nodes)) }}[r.rand.IntN(2)]
	}
	e.NodeOf = make([]uint16, len(e.Graph.Atomics))
	for i := range e.NodeOf {
		e.NodeOf[i] = uint16(r.rand.IntN(len(e.Board.Nodes)))
	}
}

func (r *trial) advance(protocol engine.Protocol) {
	r.careless = protocol == engine.Optimistic
	r.withEngine(fmt.Sprint("protocol ", protocol), func(e *engine.Engine, until float64) error {
		_, err := e.Advance(r.t.Context(), protocol, until)
		return err
	})
}

// stepped takes the nodes' turns on one goroutine, in an order that the seed
// decides: unfair enough to give long rollbacks, and the same every time.
func (r *trial) stepped(protocol engine.Protocol) {
	r.careless = protocol == engine.Optimistic
	e := r.withEngine(fmt.Sprint("stepped protocol ", protocol), func(e *engine.Engine, until float64) error {
		e.Turns = r.takeTurns
		_, err := e.Advance(r.t.Context(), protocol, until)
		return err
	})
	r.seen.speculated(&r.seen.stepped, e.Graph.RiskFree, total(e))
}

func (r *trial) takeTurns(nodes *mesh.Mesh, cores []mesh.Core) error {
	done := map[int]bool{}
	for turns := 0; len(done) < len(cores); turns++ {
		if turns > 1_000_000 {
			return errors.New("no progress")
		}
		node := r.rand.IntN(len(cores))
		for burst := 1 << r.rand.IntN(7); burst > 0 && !done[node]; burst-- {
			status := cores[node].Turn()
			if status == mesh.Idle {
				break
			} else if status == mesh.Done {
				done[node] = true
			}
		}
		if err := nodes.Commit(); err != nil {
			return err
		}
	}
	if _, asked := nodes.Asked(); asked {
		r.seen.count(askedCuts, 1)
	}
	return nil
}

const askedCuts = "cuts that a node asked for"

// halted stops a run at random moments, and goes on.
func (r *trial) halted(protocol engine.Protocol) {
	r.careless = protocol == engine.Optimistic
	r.withEngine(fmt.Sprint("halted protocol ", protocol), func(e *engine.Engine, until float64) error {
		for range 12 {
			var looks atomic.Int64
			looks.Store(r.rand.Int64N(6))
			leg, err := e.Leg(r.t.Context(), protocol, until, func(int, time.Duration, stats.Counts) bool { return looks.Add(-1) < 0 })
			if !leg.Early || err != nil {
				return err
			}
		}
		_, err := e.Advance(r.t.Context(), protocol, until)
		return err
	})
}

// interrupted stops a run at random moments, and each time gives it inputs just
// after the cut. What it must then do is known only afterwards.
func (r *trial) interrupted(protocol engine.Protocol) {
	own := *r
	own.trace = nil
	own.withEngine(fmt.Sprint("interrupted protocol ", protocol), func(e *engine.Engine, until float64) error {
		p := r.plan
		defer func() { own.want = newOracle(p, r.seed).run() }()
		for range 6 {
			var looks atomic.Int64
			looks.Store(r.rand.Int64N(10))
			leg, err := e.Leg(r.t.Context(), protocol, until, func(int, time.Duration, stats.Counts) bool { return looks.Add(-1) < 0 })
			if !leg.Early || err != nil {
				return err
			}
			for i := range 6 { // several, whose effects race each other
				if in := (input{time: (math.Floor(1024*e.Graph.Time) + float64(1+i)) / 1024, message: int64(i)}); in.time <= until {
					p.inputs = append(p.inputs, in)
					e.Inject(e.Graph.Top.Ports[wordPort], in.time, in.message)
					r.seen.count("inputs after an interrupt", 1)
				}
			}
		}
		_, err := e.Advance(r.t.Context(), protocol, until)
		return err
	})
}

// inSegments changes the protocol and the placement at random cuts.
func (r *trial) inSegments() {
	r.withEngine("in segments", func(e *engine.Engine, until float64) (err error) {
		for done := false; !done; done = err != nil || e.Stopped || e.Graph.Time == until {
			r.place(e)
			protocol := engine.Protocol(r.rand.IntN(3))
			if r.dynamic && r.rand.IntN(4) == 0 {
				protocol = engine.Synchronous
			}
			_, err = e.Advance(r.t.Context(), protocol, min(e.Graph.Time+float64(r.rand.IntN(24))/6, until))
		}
		return err
	})
}

// restless makes auto switch and migrate at every chance.
func (r *trial) restless() {
	chooser := auto.Chooser{Pacing: auto.Pacing{Trial: time.Duration(1+r.rand.IntN(500)) * time.Microsecond}, Migrate: true}
	chooser.Usable, chooser.Only = func(engine.Protocol) bool { return true }, engine.Protocol(r.rand.IntN(2)*r.rand.IntN(3))
	e := r.withEngine("auto", func(e *engine.Engine, until float64) error {
		chooser.Engine = e
		_, err := chooser.Run(r.t.Context(), until)
		return err
	})
	r.seen.count("switches", e.Board.Switches.Load())
	r.seen.count("migrations", e.Board.Migrated.Load())
}
