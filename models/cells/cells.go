// Package cells is a cellular telephone network with no lookahead. The state of a
// cell is large, and an event touches little of it.
package cells

import (
	"cmp"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Side    int `help:"cells along each side of a grid that wraps"`
	Load    int `help:"channels in use in a cell, of 1000, if no call were blocked"`
	Handoff int `help:"percent of released calls that move to a neighbour"`
	Groups  int `help:"groups of consecutive cells that each stay on one node, or 0 for none"`
	Work    int `help:"computational load of an event, in rounds of hashing"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{Side: 32, Load: 950, Handoff: 40} }

// New builds the model. Its results are events, blocked and checksum.
func New(p Params) (*core.Coupled, error) {
	n := p.Side * p.Side
	if err := cmp.Or(
		workload.Within("side", p.Side, 3, 512),
		workload.Within("load", p.Load, 1, 1000*channels),
		workload.Within("handoff", p.Handoff, 0, 99),
		workload.Within("groups", p.Groups, 0, n),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return nil, err
	}
	r := &rules{p, stay * 100 / uint64(p.Load*(100-p.Handoff))}
	model := core.NewCoupled("cells")
	model.SetUntil(1000)
	grid := make([]*cell, n)
	for i := range grid {
		grid[i] = core.Add(model, "c"+strconv.Itoa(i), &cell{rules: r, number: i}, workload.Region(i, n, p.Groups)...)
	}
	for i, from := range grid {
		for _, way := range [neighbours][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			x, y := (i%p.Side+way[0]+p.Side)%p.Side, (i/p.Side+way[1]+p.Side)%p.Side
			core.Connect(&from.Out, &grid[y*p.Side+x].In)
		}
	}
	workload.Report(model, grid, func(c *cell) workload.Tally { return c.tally })
	model.Result("blocked", func() any { return workload.Sum(grid, func(c **cell) uint64 { return (*c).blocked }) })
	return model, nil
}
