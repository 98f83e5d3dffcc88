// Command dxex simulates model files and the built-in models.
package main

import (
	"github.com/dxex-sim/dxex/cli"
	"github.com/dxex-sim/dxex/models/cells"
	"github.com/dxex-sim/dxex/models/classic"
	"github.com/dxex-sim/dxex/models/dcdrive"
	"github.com/dxex-sim/dxex/models/devstone"
	"github.com/dxex-sim/dxex/models/epidemic"
	"github.com/dxex-sim/dxex/models/gr4j"
	"github.com/dxex-sim/dxex/models/interconnect"
	"github.com/dxex-sim/dxex/models/phold"
	"github.com/dxex-sim/dxex/models/pool"
	"github.com/dxex-sim/dxex/models/queue"
)

func main() {
	cli.Main(
		cli.Define("phold", "Tokens hop at random among atomics that are all coupled", phold.Defaults(), phold.New),
		cli.Define("queue", "Jobs pass down a chain of processors in nested models", queue.Defaults(), queue.New),
		cli.Define("interconnect", "Each atomic broadcasts to all the others", interconnect.Defaults(), interconnect.New),
		cli.Define("devstone", "A message spreads through a deep hierarchy in zero time", devstone.Defaults(), devstone.New),
		cli.Define("classic", "Jobs hop at random after exponential times, with no lookahead", classic.Defaults(), classic.New),
		cli.Define("cells", "Calls move among the cells of a telephone network", cells.Defaults(), cells.New),
		cli.Define("epidemic", "A disease spreads over a small-world graph", epidemic.Defaults(), epidemic.New),
		cli.Define("pool", "Servers are added and removed as a queue grows and shrinks", pool.Defaults(), pool.New),
		cli.Define("dcdrive", "A DC motor under speed control through pulse-width modulation", dcdrive.Defaults(), dcdrive.New),
		cli.Define("gr4j", "A catchment turns daily rain into river flow", gr4j.Defaults(), gr4j.New),
	)
}
