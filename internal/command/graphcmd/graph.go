// Package graphcmd is dxex graph.
package graphcmd

import (
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/view/diagram"
)

type drawer struct {
	cmd          *cobra.Command
	params       []string
	partition    bool
	nodes, depth int
}

// Graph returns the graph command.
func Graph(models catalogue.List) *cobra.Command {
	var d drawer
	d.cmd = models.Command("graph MODEL", "Print a model's hierarchy, or its partition, as Graphviz DOT", d.draw)
	d.cmd.Example = "  dxex graph queue -p width=3 -p depth=2 | dot -Tsvg > queue.svg"
	request.AddParamFlag(d.cmd, &d.params)
	f := d.cmd.Flags()
	f.BoolVar(&d.partition, "partition", false, "show which node each atomic is placed on, and the routes between atomics")
	f.IntVar(&d.nodes, "nodes", 0, "nodes of the partition; implies --partition (default: the usable cores)")
	f.IntVar(&d.depth, "depth", 0, "levels of the hierarchy to open (default: all)")
	return d.cmd
}

func (d *drawer) draw(m catalogue.Model) error {
	given := d.cmd.Flags().Changed
	if d.partition = d.partition || given("nodes"); !given("nodes") {
		d.nodes = min(runtime.GOMAXPROCS(0), graph.MaxNodes)
	}
	switch {
	case d.nodes < 1 || d.nodes > graph.MaxNodes:
		return fmt.Errorf("--nodes is %d: it must be from 1 to %d", d.nodes, graph.MaxNodes)
	case given("depth") && d.partition:
		return errors.New("a partition has no levels: give --depth or --partition, not both")
	case given("depth") && d.depth < 1:
		return fmt.Errorf("--depth is %d: it must be 1 or more", d.depth)
	}
	model, err := m.Build(d.params)
	if err != nil {
		return err
	}
	g, err := flatten.Model(model, graph.Settings{})
	if err != nil {
		return err
	}
	var text string
	if d.partition {
		text = diagram.Partition(g, partition.New(g, d.nodes, partition.Usage{}).Solve(), d.nodes)
	} else {
		text = diagram.Hierarchy(g.Top, d.depth)
	}
	_, err = io.WriteString(d.cmd.OutOrStdout(), text)
	return exit.Failure(err)
}
