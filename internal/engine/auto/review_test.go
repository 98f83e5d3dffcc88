package auto

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

func TestSpeculationEndsWhenAChangeRulesItOut(t *testing.T) {
	g := &graph.Graph{Restructurer: new(kernel.Component), Shapes: make([]graph.Shape, 1), Time: 5}
	c := &Chooser{Engine: &engine.Engine{Graph: g, Board: new(stats.Board)}, chosen: engine.Optimistic}
	c.Usable, c.contenders[engine.Optimistic].checked = func(engine.Protocol) bool { return !g.HandsOver }, true
	c.review(engine.Optimistic)
	assert.Empty(t, c.Engine.Board.Choices)

	g.HandsOver = true
	c.review(engine.Optimistic)
	assert.True(t, c.contenders[engine.Optimistic].barred)
	assert.Equal(t, []stats.Choice{{Time: 5, Protocol: int(engine.Dynamic)}}, c.Engine.Board.Choices)
}
