package engine_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// changed returns an engine that has made a change at time 1, and has been flattened since.
// The atomic that makes it comes last, on node 0.
func changed(t *testing.T, m *core.Coupled, change func(s *core.Structure), nodeOf ...uint16) *engine.Engine {
	core.Add(m, "changer", script.ChangeAt(1, change))
	e := scenario.Engine(t, m, graph.Settings{}, append(nodeOf, 0)...)
	advance(t, e, engine.Dynamic, 1)
	require.False(t, e.Flat())
	require.NoError(t, e.Settle())
	require.True(t, e.Flat())
	return e
}

func advance(t *testing.T, e *engine.Engine, protocol engine.Protocol, until float64) {
	_, err := e.Advance(t.Context(), protocol, until)
	require.NoError(t, err)
}

func sending(value int, at core.Time) *script.Atomic { return &script.Atomic{Sigma: at, Count: value} }

func nodes(e *engine.Engine) map[string]uint16 {
	nodeOf := map[string]uint16{}
	for i, node := range e.NodeOf {
		nodeOf[e.Graph.Path(int32(i))] = node
	}
	return nodeOf
}

func TestMessageOutlivesItsCouplingAndKeepsItsPlaceInTheBag(t *testing.T) {
	m := core.NewCoupled("m")
	late, early, sink := core.Add(m, "late", sending(2, 2)), core.Add(m, "early", sending(1, 0.5)), core.Add(m, "sink", script.Passive())
	core.Connect(&late.Out, &sink.In)
	core.Connect(&early.Out, &sink.In, core.Delay(1.5))
	e := changed(t, m, func(s *core.Structure) { s.Remove(early) }, 0, 0, 0)
	require.Len(t, e.Graph.Pending, 1)
	advance(t, e, engine.Dynamic, 2)
	assert.Equal(t, []int{1, 2}, sink.Got)
}

func TestAddedPortSendsAfterAllOlderOnes(t *testing.T) {
	for _, fan := range []bool{false, true} {
		m := core.NewCoupled("m")
		first, second, sink := core.Add(m, "first", sending(1, 2)), core.Add(m, "second", sending(2, 2)), core.Add(m, "sink", script.Passive())
		e := changed(t, m, func(s *core.Structure) {
			added := core.NewOut[int](s, first, "added")
			first.OnOutput = func(_ *script.Atomic, c *core.Context) { added.Send(c, 1) }
			if fan {
				core.ConnectAll([]*core.Out[int]{added, &second.Out}, []*core.In[int]{&sink.In})
			} else {
				core.Connect(added, &sink.In)
				core.Connect(&second.Out, &sink.In)
			}
		}, 0, 0, 0)
		advance(t, e, engine.Dynamic, 2)
		assert.Equal(t, []int{2, 1}, sink.Got)
	}
}

func TestAddedAtomicsJoinTheirGroupOrTheirNeighbours(t *testing.T) {
	m := core.NewCoupled("m")
	gone := core.Add(m, "gone", script.Passive())
	left, right := core.Add(m, "left", script.Passive()), core.Add(m, "right", script.Passive(), core.Group(7))
	core.Add(m, "other", script.Passive())
	e := changed(t, m, func(s *core.Structure) {
		s.Remove(gone)
		core.Connect(&right.Out, &core.Add(m, "toRight", script.Passive()).In)
		core.Connect(&core.Add(m, "toLeft", script.Passive()).Out, &left.In)
		core.Connect(&core.Add(m, "grouped", script.Passive(), core.Group(7)).Out, &left.In)
	}, 1, 0, 1, 1)
	assert.Equal(t, map[string]uint16{"left": 0, "changer": 0, "toLeft": 0, "right": 1, "other": 1, "toRight": 1, "grouped": 1}, nodes(e))
}

func TestAtomicsRoundOneHubAreSharedOut(t *testing.T) {
	m := core.NewCoupled("m")
	hub := core.Add(m, "hub", script.Passive())
	e := changed(t, m, func(*core.Structure) {
		for i := range 30 {
			core.Connect(&hub.Out, &core.Add(m, fmt.Sprint(i), script.Passive()).In)
		}
	}, 1)
	var loads [2]int
	for _, node := range e.NodeOf {
		loads[node]++
	}
	assert.Equal(t, [2]int{15, 17}, loads)
}

func TestPlaceIsAskedForAddedAtomics(t *testing.T) {
	for node, want := range map[int]string{1: "", 2: "new is placed on node 2, but the nodes are 0 to 1"} {
		m := core.NewCoupled("m")
		core.Add(m, "changer", script.ChangeAt(1, func(*core.Structure) { core.Add(m, "new", script.Passive()) }))
		core.Add(m, "other", script.Passive())
		e := scenario.Engine(t, m, graph.Settings{}, 1, 1)
		e.Place = func(string) int { return node }
		if _, err := e.Advance(t.Context(), engine.Conservative, 2); want != "" {
			assert.EqualError(t, err, want)
		} else {
			assert.Equal(t, []uint16{1, 1, 1}, e.NodeOf)
		}
	}
}

func TestEditAtACut(t *testing.T) {
	m := core.NewCoupled("m")
	gone, source := core.Add(m, "gone", script.Passive()), core.Add(m, "source", script.Every(1))
	core.Connect(&source.Out, &gone.In, core.Delay(0.5))
	var held core.Structure
	e := changed(t, m, func(s *core.Structure) { held = *s; core.Input[int](m, "in") }, 0, 1)
	advance(t, e, engine.Synchronous, 2)
	sink := script.Passive()
	require.NoError(t, e.Edit(func() {
		held.Remove(gone)
		core.Connect(&source.Out, &core.Add(m, "sink", sink).In)
	}))
	assert.Empty(t, e.Graph.Pending)
	advance(t, e, engine.Conservative, 4)
	assert.Equal(t, "[0] [2 3] 3", fmt.Sprint(gone.Got, sink.Got, len(e.NodeOf)))
	assert.ErrorContains(t, e.Edit(func() { held.Remove(gone) }), "is not in the model")
}

func TestTimerFencesTheStretchesSoNothingIsUndone(t *testing.T) {
	m := core.NewCoupled("m")
	far := core.Add(m, "far", script.Every(1))
	core.Add(m, "changer", script.ChangeAt(50.5, func(s *core.Structure) { s.Remove(far) }))
	e := scenario.Engine(t, m, graph.Settings{}, 1, 0)
	advance(t, e, engine.Conservative, 100)
	assert.Equal(t, 50, far.Count)
	assert.Equal(t, "50 0", fmt.Sprint(e.Board.Nodes[1].Read().Transitions(), e.Total().RolledBack))
}
