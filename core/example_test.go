package core_test

import (
	"context"
	"fmt"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// A centre has calls that wait for an agent, and hang up when their patience ends.
type centre struct {
	core.Agenda[string]
	free, calls, lost int
	line              []core.Timer // each caller's patience
}

func (x *centre) Init(c *core.Context) { x.After(c, 0, "call") }

func (x *centre) Fire(c *core.Context, event string) {
	switch event {
	case "call":
		x.calls++
		x.line = append(x.line, x.After(c, 3*c.Rand().ExpFloat64(), "hang up"))
		x.After(c, c.Rand().ExpFloat64()/2.5, "call")
	case "hang up":
		x.lost++
	case "done":
		x.free++
	}
	for ; x.free > 0 && len(x.line) > 0; x.line = x.line[1:] {
		if _, waiting := x.Cancel(c, x.line[0]); waiting {
			x.free--
			x.After(c, 4*c.Rand().ExpFloat64(), "done")
		}
	}
}

// Erlang's A formula says that 0.1339 of these calls hang up.
func ExampleAgenda() {
	model := core.NewCoupled("model")
	x := core.Add(model, "centre", &centre{free: 10})
	if _, err := dxex.Run(context.Background(), model, dxex.Options{Until: 40_000}); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.2f hang up\n", float64(x.lost)/float64(x.calls))
	// Output: 0.13 hang up
}
