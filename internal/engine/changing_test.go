package engine_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// agree runs a model under the meshed protocols, in stretches of both kinds, and compares what
// it comes to with the dynamic protocol's. Its atomics are dealt out to two nodes.
func agree(t *testing.T, build func(m *core.Coupled) (outcome func() string), protocols ...engine.Protocol) {
	run := func(protocol engine.Protocol, seed uint64) (string, int64) {
		m := core.NewCoupled("m")
		for i := range 2 { // which run ahead, and so are undone at a cut
			core.Add(m, fmt.Sprint("bystander", i), script.Every(0.25))
		}
		outcome := build(m)
		e := scenario.Engine(t, m, graph.Settings{Seed: seed, Eager: true, SaveEvery: int(seed % 5)}, 0, 1)
		for i := len(e.NodeOf); i < len(e.Graph.Atomics); i++ {
			e.NodeOf = append(e.NodeOf, uint16(i%2))
		}
		e.Turns, e.Lead = scenario.InTurn, 100
		advance(t, e, protocol, 40)
		return fmt.Sprint(outcome(), e.Total().Work), e.Total().RolledBack
	}
	want, _ := run(engine.Dynamic, 0)
	for _, protocol := range protocols {
		var undone int64
		for seed := range uint64(10) {
			got, n := run(protocol, seed)
			require.Equal(t, want, got, "protocol %d, seed %d", protocol, seed)
			undone += n
		}
		assert.Positive(t, undone)
	}
}

var meshed = []engine.Protocol{engine.Conservative, engine.Optimistic}

// A keeper lists its workers in fields that are tagged shared, and changes those before it changes the model.
type keeper struct {
	script.Atomic
	line   []*script.Atomic       `dxex:"shared"`
	byName map[int]*script.Atomic `dxex:"shared"`
	ports  []*core.Out[int]
	calls  int
	worked []int
}

func (k *keeper) Restructure(s *core.Structure) {
	parent := s.Parent()
	switch k.calls++; k.calls % 11 {
	case 3, 6:
		worker := script.Every(0.5)
		k.line, k.byName[k.calls] = append(k.line, worker), worker
		core.Add(parent, fmt.Sprint(k.calls, "-", len(k.byName)), worker)
		k.ports = append(k.ports, core.NewOut[int](s, k, fmt.Sprint(k.calls)))
		core.Connect(k.ports[len(k.ports)-1], &worker.In)
	case 9:
		oldest := k.line[0]
		k.line = slices.Delete(k.line, 0, 1)
		delete(k.byName, k.calls-6)
		s.Remove(oldest)
		k.worked = append(k.worked, oldest.Count, len(oldest.Got))
	}
}

func TestRestructurerKeepsHandlesInSharedListsAndMaps(t *testing.T) {
	agree(t, func(m *core.Coupled) func() string {
		k := core.Add(m, "keeper", &keeper{Atomic: *script.Every(1), byName: map[int]*script.Atomic{}})
		k.OnOutput = func(_ *script.Atomic, c *core.Context) {
			for _, port := range k.ports {
				port.Send(c, k.calls)
			}
		}
		return func() string { return fmt.Sprint(k.calls, k.worked, len(k.line), len(k.byName)) }
	}, meshed...)
}

// A breeder makes an atomic and a coupled model well before it adds them.
type breeder struct {
	script.Atomic
	unborn *script.Atomic
	annex  *core.Coupled
}

func (b *breeder) Restructure(s *core.Structure) {
	switch {
	case b.Count < 10:
		b.unborn.Count++
	case b.Count == 10:
		core.Nest(s.Parent(), b.annex)
	case b.Count == 20:
		core.Add(b.annex, "born", b.unborn)
	}
}

func TestPartsThatAreNotYetAddedAreUndoneWithTheirHolder(t *testing.T) {
	agree(t, func(m *core.Coupled) func() string {
		b := core.Add(m, "breeder", &breeder{*script.Every(1), script.Every(3), core.NewCoupled("annex")})
		core.Connect(&core.Add(m, "straggler", &script.Atomic{Sigma: 9.5}).Out, &core.Add(m, "other", script.Passive()).In)
		core.Add(m, "changer", script.ChangeAt(4.5, func(*core.Structure) { core.Input[int](m, "in") }))
		return func() string { return fmt.Sprint(b.unborn.Count) }
	}, meshed...)
}

func TestChangeCountsThoughRestructureRecovers(t *testing.T) {
	agree(t, func(m *core.Coupled) func() string {
		victim := core.Add(m, "victim", script.Every(1))
		core.Add(m, "changer", script.ChangeAt(20.5, func(s *core.Structure) {
			defer func() { _ = recover() }()
			s.Remove(victim)
		}))
		return func() string { return fmt.Sprint(victim.Count) }
	}, meshed...)
}

type job struct{ progress int }

// A hand works on a job at each beat. If it has a port to send on, it sends the job away and forgets to let go.
type hand struct {
	In   core.In[*job]
	Out  core.Out[*job]
	job  *job
	sent bool
}

func (h *hand) TimeAdvance() core.Time { return 0.5 }

func (h *hand) Output(c *core.Context) {
	if !h.sent && h.job != nil {
		h.Out.Send(c, h.job)
	}
}

func (h *hand) Internal(*core.Context) {
	if h.sent = h.Out.Destinations() > 0; !h.sent && h.job != nil {
		h.job.progress++
	}
}

func (h *hand) External(c *core.Context, _ core.Time) { h.job = h.In.Bag()[0]; c.KeepSchedule() }

// A foreman gives the job that it is sent to a new hand, and takes it back when it removes that.
type foreman struct {
	hand
	hired *hand
	calls int
}

func (f *foreman) Restructure(s *core.Structure) {
	switch f.calls++; {
	case f.calls%20 != 10:
	case f.hired == nil:
		f.hired, f.job = core.Add(s.Parent(), "hired", &hand{job: f.job}), nil
	default:
		s.Remove(f.hired)
		f.hired, f.job = nil, f.hired.job
	}
}

func TestMemoryFollowsItsOwnerThroughChanges(t *testing.T) {
	for _, sent := range []core.Time{0, 1} {
		agree(t, func(m *core.Coupled) func() string {
			j := new(job)
			core.Connect(&core.Add(m, "giver", &hand{job: j}).Out, &core.Add(m, "foreman", new(foreman)).In, core.Delay(sent))
			for i := range 12 { // each cut undoes the others
				core.Add(m, fmt.Sprint("changer", i), script.ChangeAt(3*float64(i)+2.1, func(*core.Structure) { core.Input[int](m, fmt.Sprint(i)) }))
			}
			return func() string { return fmt.Sprint(j.progress) }
		}, engine.Optimistic)
	}
}

func TestAtomicThatCannotBeSavedEndsSpeculationAndNotTheRun(t *testing.T) {
	type wired struct {
		script.Atomic
		signal chan int
	}
	agree(t, func(m *core.Coupled) func() string {
		added := &wired{*script.Every(1), make(chan int)}
		core.Add(m, "changer", script.ChangeAt(10.5, func(*core.Structure) { core.Add(m, "wired", added) }))
		return func() string { return fmt.Sprint(added.Count) }
	}, meshed...)
}

// A counter counts its calls of Restructure where no rollback can reach.
type counter struct {
	script.Atomic
	calls *int `dxex:"shared"`
}

func (c *counter) Restructure(s *core.Structure) {
	if *c.calls++; c.Count%5 == 0 {
		core.Add(s.Parent(), fmt.Sprint("new", c.Count), script.Passive())
	}
}

func TestWithNoTrialsRestructureIsCalledOnceForEachTransition(t *testing.T) {
	calls := func(fenced bool) (n int) {
		m := core.NewCoupled("m")
		core.Add(m, "counter", &counter{*script.Every(1), &n})
		core.Add(m, "bystander", script.Every(0.25))
		e := scenario.Engine(t, m, graph.Settings{Eager: true}, 0, 1)
		if e.Turns = scenario.InTurn; fenced {
			e.NeverTry()
		}
		advance(t, e, engine.Optimistic, 40)
		return n
	}
	assert.Equal(t, 40, calls(true))
	assert.Greater(t, calls(false), 40)
}
