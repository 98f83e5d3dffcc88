package core_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/internal/testkit/wire"
	"github.com/dxex-sim/dxex/trace"
)

var (
	seeds = flag.Uint64("seeds", 2, "how many random programs each test runs for each type of event")
	store = flag.String("store", "", "store a checkpoint in testdata, under this name")
)

const closing = 30

type builder func(plain bool, size int) *core.Coupled

func eachProgram(t *testing.T, test func(t *testing.T, build builder, seed uint64)) {
	for name, build := range map[string]builder{"numbers": office[int], "pointers": office[*box], "interfaces": office[any]} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(name, "-", seed), func(t *testing.T) { test(t, build, seed) })
		}
	}
}

func run(t *testing.T, model *core.Coupled, options dxex.Options) *dxex.Result {
	t.Helper()
	result, err := dxex.Run(t.Context(), model, options)
	require.NoError(t, err)
	return result
}

func outcome(r *dxex.Result) string {
	return fmt.Sprint(r.Results, r.Stats.Internal, r.Stats.External, r.Stats.Confluent, r.Stats.Messages)
}

func byLastDigit(nodes int) func(string) int {
	return func(path string) int { return int(path[len(path)-1]-'0') % nodes }
}

func TestAgendaAgreesWithAListUnderEveryProtocol(t *testing.T) {
	eachProgram(t, func(t *testing.T, build builder, seed uint64) {
		want := run(t, build(true, 5), dxex.Options{Seed: seed, Until: closing})
		require.Greater(t, want.Stats.Confluent, int64(100))
		for _, protocol := range dxex.Protocols() {
			options := dxex.Options{Seed: seed, Until: closing, Protocol: protocol, Nodes: 2}
			assert.Equal(t, outcome(want), outcome(run(t, build(false, 5), options)), protocol)
		}
		for _, options := range []dxex.Options{{Formalism: dxex.Classic}, {Resolution: 0.25}} {
			options.Seed, options.Until = seed, closing
			assert.Equal(t, outcome(run(t, build(true, 5), options)), outcome(run(t, build(false, 5), options)), options)
		}
	})
}

// unfairly takes the nodes' turns in a seeded order, which gives the same long rollbacks every time.
func unfairly(r *rand.Rand) mesh.Turns {
	return func(nodes *mesh.Mesh, cores []mesh.Core) error {
		for done := map[int]bool{}; len(done) < len(cores); {
			node := r.IntN(len(cores))
			for burst := 1 << r.IntN(5); burst > 0 && !done[node]; burst-- {
				if cores[node].Turn() == mesh.Done {
					done[node] = true
				}
			}
			if err := nodes.Commit(); err != nil {
				return err
			}
		}
		return nil
	}
}

func TestAgendaAgreesWithAListThroughRollbacks(t *testing.T) {
	eachProgram(t, func(t *testing.T, build builder, seed uint64) {
		want := run(t, build(true, 5), dxex.Options{Seed: seed, Until: closing})
		for _, every := range []int{0, 1, 12} {
			g, err := flatten.Model(build(false, 5), graph.Settings{Seed: seed, MaxSteps: 1000, SaveEvery: every})
			require.NoError(t, err)
			e := &engine.Engine{
				Graph: g, Journal: journal.New(g, nil), Board: &stats.Board{Nodes: make([]stats.Gauge, 2)}, Budget: 1 << 30,
				NodeOf: []uint16{0, 1, 1, 0, 0}, Turns: unfairly(rand.New(rand.NewPCG(seed, uint64(every)))),
			}
			require.Empty(t, e.Start(engine.Sequential))
			_, err = e.Advance(t.Context(), engine.Optimistic, closing)
			require.NoError(t, err)
			for _, result := range g.Results {
				assert.Equal(t, want.Results[result.Name], result.Read())
			}
			assert.Greater(t, e.Board.Nodes[0].Read().RolledBack+e.Board.Nodes[1].Read().RolledBack, int64(20))
		}
	})
}

func finish(t *testing.T, s *dxex.Simulation, until core.Time) string {
	t.Helper()
	_, err := s.RunUntil(t.Context(), until)
	require.NoError(t, err)
	result, err := s.Result()
	require.NoError(t, err)
	return outcome(result)
}

// inPieces runs from checkpoint to checkpoint, each time in a new build and under the next protocol.
func inPieces(t *testing.T, build func() *core.Coupled, options dxex.Options, protocols ...dxex.Protocol) string {
	options.Saveable, options.Nodes, options.Protocol = true, 2, protocols[len(protocols)-1]
	s, err := dxex.New(build(), options)
	require.NoError(t, err)
	for i, protocol := range protocols {
		finish(t, s, closing*float64(i+1)/float64(len(protocols)+1))
		_, err := s.Step()
		require.NoError(t, err)
		var file bytes.Buffer
		require.NoError(t, s.Save(&file))
		options.Protocol = protocol
		s, err = dxex.Restore(build(), options, &file)
		require.NoError(t, err)
	}
	return finish(t, s, closing)
}

func TestAgendaAgreesWithAListAcrossCheckpoints(t *testing.T) {
	eachProgram(t, func(t *testing.T, build builder, seed uint64) {
		want := run(t, build(true, 5), dxex.Options{Seed: seed, Until: closing})
		assert.Equal(t, outcome(want), inPieces(t, func() *core.Coupled { return build(false, 5) }, dxex.Options{Seed: seed},
			dxex.Optimistic, dxex.Hierarchical, dxex.Optimistic, dxex.Conservative, dxex.Sequential, dxex.Optimistic))
	})
}

// A change that fails this test breaks the checkpoints that users have stored.
func TestStoredAgendaGoesOn(t *testing.T) {
	options := dxex.Options{Seed: 1, Saveable: true}
	if *store != "" {
		s, err := dxex.New(office[int](false, 3), options)
		require.NoError(t, err)
		finish(t, s, 10)
		var file bytes.Buffer
		require.NoError(t, s.Save(&file))
		require.NoError(t, os.WriteFile("testdata/agenda-"+*store+".checkpoint", file.Bytes(), 0o644))
	}
	file, err := os.ReadFile("testdata/agenda-1.checkpoint")
	require.NoError(t, err)
	s, err := dxex.Restore(office[int](false, 3), options, bytes.NewReader(file))
	require.NoError(t, err)
	assert.Equal(t, outcome(run(t, office[int](true, 3), dxex.Options{Seed: 1, Until: closing})), finish(t, s, closing))
}

func TestAgendaAgreesWithAListOnRanks(t *testing.T) {
	eachProgram(t, func(t *testing.T, build builder, seed uint64) {
		want := run(t, build(true, 4), dxex.Options{Seed: seed, Until: 10})
		protocol := []dxex.Protocol{dxex.Optimistic, dxex.Conservative}[seed%2]
		results, errs := make([]*dxex.Result, 2), make([]error, 2)
		wire.Job(2, seed, func(ranks *dxex.Ranks) {
			model := build(false, 4)
			model.StopWhen(3, func() bool { return false }) // the first rank takes copies at each check
			options := dxex.Options{Seed: seed, Until: 10, Protocol: protocol, Nodes: 1, Ranks: ranks, Place: byLastDigit(2)}
			results[ranks.Rank()], errs[ranks.Rank()] = dxex.Run(t.Context(), model, options)
		})
		require.NoError(t, errors.Join(errs...))
		assert.Equal(t, outcome(want), outcome(results[0]))
	})
}

func TestAgendaKeepsTheRules(t *testing.T) {
	for _, build := range []builder{office[int], office[*box], office[any]} {
		require.NoError(t, dxextest.Check(func() *core.Coupled { return build(false, 3) }, 1))
	}
}

// A belt keeps each part for at least a unit of time.
type belt struct {
	core.Reactor
	In  core.In[int]
	Out core.Out[int]
}

func (b *belt) Lookahead() core.Time { return 1 }

func (b *belt) Init(c *core.Context) {
	for part := range 70 {
		b.Out.SendAfter(c, 40*c.Rand().Float64(), part)
	}
}

func (b *belt) Receive(c *core.Context) {
	for _, part := range b.In.Bag() {
		b.Out.SendAfter(c, 1+c.Rand().ExpFloat64(), part)
	}
}

func belts() *core.Coupled {
	model := core.NewCoupled("belts")
	a, b := core.Add(model, "belt0", new(belt)), core.Add(model, "belt1", new(belt))
	core.Connect(&a.Out, &b.In)
	core.Connect(&b.Out, &a.In)
	return model
}

func traced(t *testing.T, model *core.Coupled, options dxex.Options) string {
	var lines bytes.Buffer
	options.Trace = trace.NewWriter(&lines, trace.Text)
	run(t, model, options)
	return lines.String()
}

func TestAgendaKeepsAPromiseOfLookahead(t *testing.T) {
	want := traced(t, belts(), dxex.Options{Until: closing})
	for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Optimistic} {
		assert.True(t, want == traced(t, belts(), dxex.Options{Until: closing, Protocol: protocol, Nodes: 2, Place: byLastDigit(2)}), protocol)
	}
	assert.NoError(t, dxextest.Check(belts, 3))
}

// An amoeba reports its age once, and later divides or dies.
type amoeba struct {
	core.Agenda[int]
	Age       core.Out[core.Time]
	name      string
	daughters int   // below 0 while it lives
	pond      *pond `dxex:"shared"`
}

func (a *amoeba) Init(c *core.Context) {
	a.After(c, 4+4*c.Rand().Float64(), min(c.Rand().IntN(8), 2))
	a.Age.SendAfter(c, 3, c.Now()+3)
}

func (a *amoeba) Fire(_ *core.Context, daughters int) { a.daughters = daughters }

func (a *amoeba) Restructure(s *core.Structure) {
	for i := range a.daughters {
		a.pond.add(s.Parent(), fmt.Sprint(a.name, i))
	}
	if a.daughters >= 0 {
		s.Remove(a)
	}
}

type pond struct {
	core.Reactor
	Ages   core.In[core.Time]
	onTime int
}

func (p *pond) add(model *core.Coupled, name string) {
	core.Connect(&core.Add(model, name, &amoeba{name: name, daughters: -1, pond: p}).Age, &p.Ages)
}

func (p *pond) Receive(c *core.Context) {
	for _, expected := range p.Ages.Bag() {
		if expected != c.Now() {
			c.Fail(fmt.Errorf("a message for time %v has come", expected))
		}
		p.onTime++
	}
}

func TestAgendasOfAtomicsThatAreAddedDuringTheRun(t *testing.T) {
	build := func() *core.Coupled {
		model := core.NewCoupled("top")
		p := core.Add(model, "pond", new(pond))
		p.add(model, "a")
		p.add(model, "b")
		model.Result("reports", func() any { return p.onTime })
		return model
	}
	want := run(t, build(), dxex.Options{Protocol: dxex.Dynamic, Until: closing})
	require.Greater(t, want.Results["reports"], 10)
	protocols := []dxex.Protocol{dxex.Optimistic, dxex.Conservative, dxex.Synchronous, dxex.Auto, dxex.Dynamic}
	for _, protocol := range protocols {
		assert.Equal(t, outcome(want), outcome(run(t, build(), dxex.Options{Protocol: protocol, Nodes: 2, Until: closing})), protocol)
	}
	assert.Equal(t, outcome(want), inPieces(t, build, dxex.Options{}, protocols...))
	assert.NoError(t, dxextest.Check(build, 20))
}

// A hoarder changes what it has sent.
type hoarder struct {
	core.Agenda[*box]
	Out core.Out[*box]
}

func (h *hoarder) Init(c *core.Context) {
	b := new(box)
	h.Out.SendAfter(c, 1, b)
	h.After(c, 2, b)
}

func (h *hoarder) Fire(_ *core.Context, b *box) { b.visits++ }

func TestCheckFindsAMessageThatAnEventStillPointsTo(t *testing.T) {
	var mistake *dxextest.Mistake
	require.ErrorAs(t, dxextest.Check(func() *core.Coupled { return alone(new(hoarder)) }, 3), &mistake)
	assert.Equal(t, dxextest.Immutable, mistake.Rule)
}
