package property

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/trace"
)

var (
	models = flag.Int("models", filetest.Cases(200, 50), "how many models to generate")
	first  = flag.Uint64("first", 1, "the seed of the first model")
	stride = flag.Uint64("stride", 1, "the distance between seeds: from 2, every fifth model changes its structure")
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

// A trial is one model with what it must do.
type trial struct {
	plan
	t        *testing.T
	seed     uint64
	rand     *rand.Rand
	oracle   *oracle
	want     outcome
	trace    []byte
	seen     *coverage
	careless bool // in the next run
}

// coverage shows that the models reach what they are meant to test.
type coverage struct {
	mu                          sync.Mutex
	threaded, stepped, riskFree stats.Counts
	counts                      map[string]int64
}

func TestEveryProtocolGivesTheOneBehaviour(t *testing.T) {
	const workers = 2
	seen := coverage{counts: map[string]int64{askedCuts: 0}}
	t.Run("models", func(t *testing.T) {
		for worker := range workers {
			t.Run(fmt.Sprint(worker), func(t *testing.T) {
				t.Parallel()
				for i := worker; i < *models; i += workers {
					newTrial(t, *first+*stride*uint64(i), &seen).run()
				}
			})
		}
	})
	t.Logf("%d models: %v", *models, seen.counts)
	for name, counts := range map[string]stats.Counts{"on goroutines": seen.threaded, "stepped": seen.stepped, "risk-free": seen.riskFree} {
		t.Logf("%s: %d rollbacks, %d transitions undone, %d anti-messages", name, counts.Rollbacks, counts.RolledBack, counts.AntiMessages)
		if *models >= 100 {
			assert.Positive(t, counts.Rollbacks, name)
			assert.Equal(t, name != "risk-free", counts.AntiMessages > 0, name)
		}
	}
	for name, count := range seen.counts {
		assert.True(t, count > 0 || *models < 100 || *stride > 1, "there were no %s", name)
	}
}

func (r *trial) run() {
	r.checkpointed()
	switch {
	case r.dynamic:
		r.public(dxex.Options{Protocol: dxex.Dynamic}, true)
		for _, protocol := range []dxex.Protocol{dxex.Synchronous, dxex.Conservative, dxex.Optimistic, dxex.Auto} {
			r.public(dxex.Options{Protocol: protocol}, r.rand.IntN(4) > 0)
		}
		for _, protocol := range []engine.Protocol{engine.Dynamic, engine.Synchronous, engine.Conservative, engine.Optimistic} {
			r.advance(protocol)
		}
		for _, protocol := range []engine.Protocol{engine.Conservative, engine.Optimistic, engine.Optimistic} {
			r.stepped(protocol)
		}
		r.halted(engine.Protocol(r.rand.IntN(3)))
		r.inSegments()
		r.restless()
	case r.classic:
		for _, protocol := range []dxex.Protocol{dxex.Sequential, dxex.Hierarchical, dxex.Auto} {
			r.public(dxex.Options{Protocol: protocol, Formalism: dxex.Classic}, protocol != dxex.Auto)
		}
	default:
		for _, protocol := range dxex.Protocols() {
			r.public(dxex.Options{Protocol: protocol, Flatten: protocol == dxex.Hierarchical && r.rand.IntN(3) == 0}, true)
		}
		r.public(dxex.Options{Protocol: dxex.Optimistic, RiskFree: true}, true)
		r.public(dxex.Options{}, false)
		r.onRanks([]dxex.Protocol{dxex.Conservative, dxex.Optimistic, dxex.Optimistic, dxex.Auto}[r.rand.IntN(4)])
		if len(r.inputs) == 0 && r.stopEvery == 0 {
			r.stepped([]engine.Protocol{engine.Conservative, engine.Optimistic, engine.Optimistic}[r.rand.IntN(3)])
		}
		if len(r.inputs) == 0 && r.stopEvery == 0 && r.resolution == 0 {
			r.interrupted(engine.Sequential)
			r.interrupted(engine.Protocol(r.rand.IntN(3)))
		}
		r.inSegments()
		r.advance(engine.Sequential)
		r.advance(engine.Synchronous)
		r.advance(engine.Optimistic)
		r.restless()
	}
}

func (c *coverage) count(name string, n int64) { c.add(func() { c.counts[name] += n }) }

func (c *coverage) add(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
}

func newTrial(t *testing.T, seed uint64, seen *coverage) *trial {
	r := &trial{plan: generate(seed), t: t, seed: seed, rand: rand.New(rand.NewPCG(seed, 2)), seen: seen}
	r.oracle = newOracle(r.plan, seed)
	r.want = r.oracle.run()
	seen.count("transitions", r.want.internal+r.want.external+r.want.confluent)
	seen.count("faults", int64(min(len(r.want.fault), 1)))
	seen.count("stops", int64(math.Ceil(r.want.stoppedAt/100)))
	seen.count("inputs", int64(len(r.inputs)-len(r.oracle.inputs)))
	seen.count("outputs", int64(len(r.want.outputs)))
	seen.count("removals", int64(r.oracle.numbered-len(r.oracle.atomics)))
	return r
}

var panicSite = regexp.MustCompile(` \(\w+\.go:\d+\)$`)

// check compares a run with the oracle, and its trace with the first one.
func (r *trial) check(label string, m *model, got outcome, err error, lines *bytes.Buffer) {
	label = fmt.Sprintf("%s; repeat it with -first=%d -models=1", label, r.seed)
	if err != nil {
		got = outcome{fault: panicSite.ReplaceAllString(err.Error(), "")}
	} else {
		got.digests = m.digests()
	}
	got.log, got.outputs = m.log, m.outputs
	require.Equal(r.t, r.want, got, label)
	if lines != nil && r.trace == nil {
		r.trace = append([]byte{}, lines.Bytes()...)
	} else if lines != nil && !bytes.Equal(r.trace, lines.Bytes()) {
		require.Equal(r.t, string(r.trace), lines.String(), label)
	}
}

// drive gives a run its inputs, and takes it to its end or until it is stopped.
func (r *trial) drive(m *model, inject func(port any, in input), runUntil func(float64) (stopped bool, err error)) error {
	reached := -1.0
	for _, in := range r.inputs {
		if in.turn() > reached {
			reached = in.time
			if stopped, err := runUntil(reached); stopped || err != nil {
				return err
			}
		}
		inject(m.parts[r.oracle.top].in[in.port], in)
	}
	_, err := runUntil(r.until)
	return err
}

// public runs the model as a user would, on some nodes with a random placement.
func (r *trial) public(options dxex.Options, traced bool) {
	m := build(r.oracle)
	options.Nodes, options.Seed, options.Resolution = r.nodes(), r.seed, r.resolution
	options.Place = func(string) int { return r.rand.IntN(options.Nodes) }
	if r.classic {
		options.Nodes = 1
	}
	options.Output = func(o dxex.Output) error { return m.output(o.Time, o.Port, o.Message) }
	var lines *bytes.Buffer
	if traced {
		lines = new(bytes.Buffer)
		options.Trace = trace.NewWriter(lines, trace.JSONLines)
	}
	s, err := dxex.New(m.top, options)
	require.NoError(r.t, err)
	err = r.drive(m, func(port any, in input) {
		require.NoError(r.t, []func(*dxex.Simulation, any, input) error{inject[int64], inject[text], inject[*parcel]}[in.port](s, port, in))
	}, func(until float64) (stopped bool, err error) {
		for steps := r.rand.IntN(2) * r.rand.IntN(9); steps > 0 && r.stopEvery == 0 && s.Next() <= until && r.steppable(s); steps-- {
			if _, err := s.Step(); err != nil {
				return false, err
			}
		}
		reason, err := s.RunUntil(r.t.Context(), until)
		return reason == dxex.ConditionMet, err
	})

	var got outcome
	if err == nil {
		got = r.outcomeOf(s, options.RiskFree)
	}
	r.check(fmt.Sprint(options.Protocol, " on ", options.Nodes), m, got, err, lines)
}

func (r *trial) outcomeOf(s *dxex.Simulation, riskFree bool) outcome {
	result, err := s.Result()
	require.NoError(r.t, err)
	n := result.Stats
	got := outcome{internal: n.Internal, external: n.External, confluent: n.Confluent, messages: n.Messages, exhausted: result.StopReason == dxex.Exhausted}
	if result.StopReason == dxex.ConditionMet {
		got.stoppedAt = result.EndTime
	}
	r.seen.speculated(&r.seen.threaded, riskFree, stats.Counts{Rollbacks: n.Rollbacks, RolledBack: n.RolledBack, AntiMessages: n.AntiMessages})
	return got
}

// steppable reports whether the run has a step left, given that Next foresees an event: an input may reach
// no atomic, and a message's receiver may have been removed.
func (r *trial) steppable(s *dxex.Simulation) bool {
	result, err := s.Result()
	require.NoError(r.t, err)
	return len(r.inputs) == 0 && (!r.dynamic || r.want.fault != "" || result.Stats.Transitions() < r.want.internal+r.want.external+r.want.confluent)
}

func inject[T any](s *dxex.Simulation, port any, in input) error {
	return dxex.Inject(s, port.(*core.Port[T]), in.time, in.message.(T))
}

func (c *coverage) speculated(total *stats.Counts, riskFree bool, counts stats.Counts) {
	if riskFree {
		total = &c.riskFree
	}
	c.add(func() { total.Add(counts) })
}

// nodes returns a few, or now and then so many that they share their bounds and the GVT through trees.
func (r *trial) nodes() int {
	if r.rand.IntN(8) == 0 {
		return 9 + r.rand.IntN(16)
	}
	return 1 + r.rand.IntN(8)
}
