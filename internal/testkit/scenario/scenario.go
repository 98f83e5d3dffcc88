// Package scenario lets a test take the turns of a parallel run's nodes by hand, and so
// place each message, rollback and GVT round exactly.
package scenario

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/journal"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// Budget is the memory of a scenario, which each node and the journal have a share of.
const Budget = 3 << 19

const maxTurns = 100_000

// A Scenario is a model on its way to a cut.
type Scenario struct {
	*engine.Engine
	Nodes *mesh.Mesh
	Cores []mesh.Core
	t     *testing.T
}

// Engine returns a model before time 0, with each atomic on the given node.
func Engine(t *testing.T, m *core.Coupled, settings graph.Settings, nodeOf ...uint16) *engine.Engine {
	settings.MaxSteps, settings.NewScheduler = 100, func(n int) fel.List { return fel.NewHeap(n) }
	g, err := flatten.Model(m, settings)
	require.NoError(t, err)
	nodes := make([]stats.Gauge, 1+slices.Max(append(nodeOf, 0)))
	e := &engine.Engine{Graph: g, Journal: journal.New(g, nil), Board: &stats.Board{Nodes: nodes}, NodeOf: nodeOf, Budget: Budget}
	require.Empty(t, e.Start(engine.Sequential))
	return e
}

// New returns a scenario that starts at time 0.
func New(t *testing.T, protocol engine.Protocol, m *core.Coupled, until float64, nodeOf ...uint16) Scenario {
	return From(t, protocol, Engine(t, m, graph.Settings{}, nodeOf...), until)
}

// From returns a scenario that starts at the cut where an engine is.
func From(t *testing.T, protocol engine.Protocol, e *engine.Engine, until float64) Scenario {
	s := Scenario{Engine: e, t: t}
	e.Lead = until
	s.Nodes, s.Cores = e.Mesh(protocol, until)
	return s
}

// InTurn is a mesh.Turns that has each node run until it can do no more, from the last to the first.
func InTurn(nodes *mesh.Mesh, cores []mesh.Core) error {
	for range maxTurns {
		done := true
		for _, c := range slices.Backward(cores) {
			status := mesh.Worked
			for turns := 0; turns < 64 && status != mesh.Idle && status != mesh.Done; turns++ {
				status = c.Turn()
			}
			done = done && status == mesh.Done
		}
		if done {
			return nodes.Commit()
		}
	}
	return errors.New("the run never ends")
}

// Alone runs each of some nodes, one after the other, until it can do no more.
func (s Scenario) Alone(nodes ...int) {
	for _, node := range nodes {
		for turns, status := 0, mesh.Worked; status != mesh.Idle && status != mesh.Done; turns++ {
			require.Less(s.t, turns, maxTurns, "the node never rests")
			status = s.Cores[node].Turn()
		}
	}
}

// Finish has the nodes take turns to the end, and returns any fault.
func (s Scenario) Finish() error {
	for range maxTurns {
		done := true
		for _, c := range s.Cores {
			done = c.Turn() == mesh.Done && done
		}
		if done {
			return s.Nodes.Commit()
		}
	}
	return errors.New("the run never ends")
}
