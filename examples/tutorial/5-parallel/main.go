// Buses go round a ring of towns. The roads' delays let the towns be simulated in
// parallel, and package cli gives the model the whole command line, with metrics.
package main

import (
	"errors"
	"fmt"

	"github.com/dxex-sim/dxex/cli"
	"github.com/dxex-sim/dxex/core"
)

type bus struct{ Riders int }

// A town has one stop, where buses take their turn.
type town struct {
	In      core.In[bus]
	Out     core.Out[bus]
	line    []bus
	stop    core.Time
	carried int
}

func (t *town) Init(c *core.Context) { t.stop = c.Rand().ExpFloat64() }

func (t *town) TimeAdvance() core.Time {
	if len(t.line) == 0 {
		return core.Infinity
	}
	return t.stop
}

func (t *town) Output(c *core.Context) { t.Out.Send(c, bus{t.line[0].Riders/2 + c.Rand().IntN(20)}) }

func (t *town) Internal(c *core.Context) {
	t.carried, t.line = t.carried+t.line[0].Riders, t.line[1:]
	t.Init(c)
}

func (t *town) External(c *core.Context, _ core.Time) {
	if t.line = append(t.line, t.In.Bag()...); len(t.line) > len(t.In.Bag()) {
		c.KeepSchedule()
	}
}

type params struct {
	Towns int     `help:"towns on the ring"`
	Road  float64 `help:"time from one town to the next"`
}

func newRing(p params) (*core.Coupled, error) {
	if p.Towns < 2 {
		return nil, errors.New("towns must be 2 or more")
	}
	ring := core.NewCoupled("ring")
	ring.SetUntil(1000)
	towns := make([]*town, p.Towns)
	for i := range towns {
		towns[i] = core.Add(ring, fmt.Sprint("town", i), &town{line: make([]bus, 5)})
	}
	for i, t := range towns {
		core.Connect(&t.Out, &towns[(i+1)%len(towns)].In, core.Delay(p.Road))
	}
	ring.Result("carried", func() any {
		sum := 0
		for _, t := range towns {
			sum += t.carried
		}
		return sum
	})
	return ring, nil
}

func main() {
	cli.Main(cli.Define("ring", "Buses go round a ring of towns", params{Towns: 1000, Road: 10}, newRing))
}
