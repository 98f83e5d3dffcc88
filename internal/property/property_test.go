package property

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/auto"
	"github.com/dxex-sim/dxex/internal/cluster"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/fel"
	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/journal"
	"github.com/dxex-sim/dxex/internal/stats"
)

var (
	models = flag.Int("models", 150, "how many models to generate")
	first  = flag.Uint64("first", 1, "the seed of the first model")
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A trial is one model with what it must do.
type trial struct {
	t     *testing.T
	seed  uint64
	rand  *rand.Rand
	top   *component
	until float64
	want  outcome
	trace []byte
	seen  *coverage
}

// coverage shows that the models reach what they are meant to test.
type coverage struct {
	mu                  sync.Mutex
	threaded, stepped   stats.Counts
	transitions, faults int64
	switches, migrated  int64
}

func TestEveryProtocolGivesTheOneBehaviour(t *testing.T) {
	const workers = 2
	var seen coverage
	t.Run("models", func(t *testing.T) {
		for worker := range workers {
			t.Run(fmt.Sprint(worker), func(t *testing.T) {
				t.Parallel()
				for i := worker; i < *models; i += workers {
					newTrial(t, *first+uint64(i), &seen).run()
				}
			})
		}
	})
	t.Logf("%d models, %d transitions, %d faults", *models, seen.transitions, seen.faults)
	t.Logf("auto: %d switches, %d atomics moved", seen.switches, seen.migrated)
	for name, counts := range map[string]stats.Counts{"on goroutines": seen.threaded, "stepped": seen.stepped} {
		t.Logf("%s: %d rollbacks, %d transitions undone, %d anti-messages", name, counts.Rollbacks, counts.RolledBack, counts.AntiMessages)
		if *models >= 50 {
			assert.Positive(t, counts.Rollbacks, name)
			assert.Positive(t, counts.AntiMessages, name)
			assert.Positive(t, min(seen.faults, seen.switches, seen.migrated))
		}
	}
}

func (r *trial) run() {
	for _, protocol := range []dxex.Protocol{dxex.Sequential, dxex.Conservative, dxex.Optimistic} {
		r.public(protocol, true)
	}
	r.public(dxex.Sequential, false)
	r.stepped([]engine.Protocol{engine.Conservative, engine.Optimistic, engine.Optimistic}[r.rand.IntN(3)])
	r.inSegments()
	r.withEngine("sequential", func(e *engine.Engine) error {
		_, err := e.Advance(r.t.Context(), engine.Sequential, r.until)
		return err
	})
	r.restless()
}

func (c *coverage) add(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
}

func newTrial(t *testing.T, seed uint64, seen *coverage) *trial {
	r := &trial{t: t, seed: seed, rand: rand.New(rand.NewPCG(seed, 2)), seen: seen}
	var spec *part
	spec, r.until = generate(seed)
	o := new(oracle)
	r.top = o.add(spec, nil, 0, "")
	g, err := flatten.Model(build(r.top).top, graph.Settings{Seed: seed})
	require.NoError(t, err, "seed %d", seed)
	for i, a := range o.atomics {
		a.stream = g.Streams[i]
	}
	r.want = o.run(r.until)
	seen.add(func() {
		seen.transitions += r.want.internal + r.want.external + r.want.confluent
		if r.want.fault != "" {
			seen.faults++
		}
	})
	return r
}

var panicSite = regexp.MustCompile(` \(\w+\.go:\d+\)$`)

// check compares a run with the oracle, and its trace with the first one.
func (r *trial) check(label string, m *model, got outcome, err error, trace *bytes.Buffer) {
	label = fmt.Sprintf("%s; repeat it with -first=%d -models=1", label, r.seed)
	if err != nil {
		got = outcome{fault: panicSite.ReplaceAllString(err.Error(), "")}
	} else {
		for _, a := range m.actors {
			got.digests = append(got.digests, a.State.digest())
		}
	}
	got.log = m.log
	require.Equal(r.t, r.want, got, label)
	if trace != nil && r.trace == nil {
		r.trace = append([]byte{}, trace.Bytes()...)
	} else if trace != nil && !bytes.Equal(r.trace, trace.Bytes()) {
		require.Equal(r.t, string(r.trace), trace.String(), label)
	}
}

// public runs the model as a user would, on 1 to 8 nodes with a random placement.
func (r *trial) public(protocol dxex.Protocol, traced bool) {
	m := build(r.top)
	options := dxex.Options{Protocol: protocol, Nodes: 1 + r.rand.IntN(8), Until: r.until, Seed: r.seed}
	options.Place = func(string) int { return r.rand.IntN(options.Nodes) }
	var trace *bytes.Buffer
	if traced {
		trace = new(bytes.Buffer)
		options.Trace = trace
	}
	var got outcome
	result, err := dxex.Run(r.t.Context(), m.top, options)
	if err == nil {
		s := result.Stats
		got = outcome{internal: s.Internal, external: s.External, confluent: s.Confluent, messages: s.Messages, exhausted: result.StopReason == dxex.Exhausted}
		r.seen.add(func() {
			r.seen.threaded.Add(stats.Counts{Rollbacks: s.Rollbacks, RolledBack: s.RolledBack, AntiMessages: s.AntiMessages})
		})
	}
	r.check(fmt.Sprint(protocol, " on ", options.Nodes), m, got, err, trace)
}

// withEngine runs the model with settings that users cannot or would not choose,
// such as a tiny memory budget. Most of the runs are not traced, since the fastest
// paths are only taken then.
func (r *trial) withEngine(label string, run func(e *engine.Engine) error) stats.Counts {
	m := build(r.top)
	settings := graph.Settings{Seed: r.seed, MaxSteps: 1000, Traced: r.rand.IntN(4) == 0, Eager: r.rand.IntN(4) > 0}
	settings.NewScheduler = func(n int) fel.List { return fel.NewCalendar(n) }
	g, err := flatten.Model(m.top, settings)
	require.NoError(r.t, err)
	trace := new(bytes.Buffer)
	e := &engine.Engine{
		Graph: g, Journal: journal.New(g, trace), Budget: []int64{1, 20_000, 1 << 30, 1 << 30}[r.rand.IntN(4)],
		Board: &stats.Board{Nodes: make([]stats.Gauge, 1+r.rand.IntN(8))},
	}
	require.Empty(r.t, sequential.Start(g))
	require.NoError(r.t, optimistic.Check(g))
	r.place(e)
	err = run(e)

	var total stats.Counts
	for i := range e.Board.Nodes {
		total.Add(e.Board.Nodes[i].Read())
	}
	if !settings.Traced {
		trace = nil
	}
	got := outcome{internal: total.Internal, external: total.External, confluent: total.Confluent, messages: total.Messages, exhausted: g.Exhausted()}
	r.check(label, m, got, err, trace)
	return total
}

func (r *trial) place(e *engine.Engine) {
	e.NodeOf = make([]uint16, len(e.Graph.Atomics))
	for i := range e.NodeOf {
		e.NodeOf[i] = uint16(r.rand.IntN(len(e.Board.Nodes)))
	}
}

// stepped takes the nodes' turns on one goroutine, in an order that the seed
// decides: unfair enough to give long rollbacks, and the same every time.
func (r *trial) stepped(protocol engine.Protocol) {
	counts := r.withEngine(fmt.Sprint("stepped protocol ", protocol), func(e *engine.Engine) error {
		nodes, cores := e.Cluster(protocol, r.until)
		done := map[int]bool{}
		for turns := 0; len(done) < len(cores); turns++ {
			if turns > 1_000_000 {
				return errors.New("no progress")
			}
			node := r.rand.IntN(len(cores))
			for burst := 1 << r.rand.IntN(7); burst > 0 && !done[node]; burst-- {
				status := cores[node].Turn()
				if status == cluster.Idle {
					break
				} else if status == cluster.Done {
					done[node] = true
				}
			}
			if err := nodes.Commit(); err != nil {
				return err
			}
		}
		nodes.Finish(cores, true)
		return nil
	})
	r.seen.add(func() { r.seen.stepped.Add(counts) })
}

// inSegments changes the protocol and the placement at random cuts.
func (r *trial) inSegments() {
	r.withEngine("in segments", func(e *engine.Engine) error {
		for e.Graph.Time < r.until {
			r.place(e)
			until := min(e.Graph.Time+float64(r.rand.IntN(24))/6, r.until)
			if _, err := e.Advance(r.t.Context(), engine.Protocol(r.rand.IntN(3)), until); err != nil {
				return err
			}
		}
		return nil
	})
}

// restless makes auto switch and migrate at every chance.
func (r *trial) restless() {
	r.withEngine("auto", func(e *engine.Engine) error {
		chooser := auto.Chooser{Engine: e, Pacing: auto.Pacing{Trial: time.Duration(1+r.rand.IntN(500)) * time.Microsecond}, Migrate: true}
		chooser.Usable = func(engine.Protocol) bool { return true }
		_, err := chooser.Run(r.t.Context(), r.until)
		r.seen.add(func() {
			r.seen.switches += e.Board.Switches.Load()
			r.seen.migrated += e.Board.Migrated.Load()
		})
		return err
	})
}
