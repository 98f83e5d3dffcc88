package engine

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core/dynamic"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// structure is what an engine keeps for a model that changes its own.
type structure struct {
	editor *dynamic.Editor
	pace   pace
	owned  []uint16 // the placement that the owners are of

	// The graph's lists when it was last flat, which NodeOf and the board's routes go by:
	version    int64
	components []*kernel.Component
	outlets    []*kernel.Outlet
	inlets     []*kernel.Inlet
}

// Editor returns the one editor of the run, or nil if its structure cannot change.
func (e *Engine) Editor() *dynamic.Editor {
	if e.editor == nil && e.Graph.Restructurer != nil {
		e.editor = dynamic.NewEditor(e.Graph)
		e.remember()
	}
	return e.editor
}

// NeverTry has every stretch fenced, so that Restructure is only ever called as the dynamic protocol calls it.
func (e *Engine) NeverTry() { e.pace.fenced = true }

// Version returns a number that stays the same for as long as the structure does.
func (e *Engine) Version() int64 {
	if e.editor == nil {
		return 0
	}
	return e.editor.Version()
}

// TopPorts returns the ports that the top model has now, in no order.
func (e *Engine) TopPorts() []*kernel.Port {
	if e.editor.Changed() {
		return e.editor.TopPorts()
	}
	return e.Graph.Top.Ports
}

// Flat reports whether the graph has its routes and no gaps, and NodeOf fits it. Settle makes it so.
func (e *Engine) Flat() bool { return e.version == e.Version() }

// Edit settles, and then lets change declare what Restructure may. See dynamic.Editor.Edit.
func (e *Engine) Edit(change func()) error {
	if err := e.Settle(); err != nil {
		return err
	}
	if err := e.Editor().Edit(change); err != nil {
		return err
	}
	return e.flatten()
}

// flatten follows a cut.
func (e *Engine) flatten() (err error) {
	if e.editor == nil {
		return nil
	}
	if e.editor.Flatten(); e.Flat() {
		return nil
	}
	if e.NodeOf != nil {
		err = e.placeNew()
	}
	e.renumberStragglers()
	e.remember()
	return err
}

func (e *Engine) remember() {
	if g := e.Graph; len(e.Board.Nodes) > 1 || e.NodeOf != nil {
		e.components, e.outlets, e.inlets = slices.Clone(g.Components), slices.Clone(g.Outlets), slices.Clone(g.Inlets)
	}
	e.version = e.editor.Version()
}

// placeNew leaves the older atomics, which keep their order, where they are.
func (e *Engine) placeNew() error {
	g, nodes, migrated := e.Graph, len(e.Board.Nodes), !slices.Equal(e.owned, e.NodeOf)
	nodeOf := make([]uint16, 0, len(g.Atomics))
	for i, c := range e.components {
		if !c.Removed {
			nodeOf = append(nodeOf, e.NodeOf[i])
		}
	}
	for e.Place != nil && len(nodeOf) < len(g.Atomics) {
		path := g.Path(int32(len(nodeOf)))
		node := e.Place(path)
		if node < 0 || node >= nodes {
			return fmt.Errorf("%s is placed on node %d, but the nodes are 0 to %d", path, node, nodes-1)
		}
		nodeOf = append(nodeOf, uint16(node))
	}
	if e.NodeOf = partition.Extend(g, nodeOf, nodes); !migrated {
		e.owned = e.NodeOf
	}
	return nil
}

func (e *Engine) renumberStragglers() {
	g, old := e.Graph, e.Board.Stragglers
	e.Board.Stragglers = nil
	for route, count := range old {
		out, in := e.outlets[route.From], e.inlets[route.To]
		from, to := out.Number, in.Port.Number
		if int(from) < len(g.Outlets) && g.Outlets[from] == out && int(to) < len(g.Inlets) && g.Inlets[to] == in {
			stats.Count(&e.Board.Stragglers, stats.Route{From: from, To: to}, count)
		}
	}
}
