// Calls come at random to three lines, and those that find none free are lost.
// The run goes on until enough have come.
package main

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

// callers sends the length of each call.
type callers struct {
	core.Agenda[struct{}]
	Calls core.Out[core.Time]
	rate  float64
}

func (a *callers) Init(c *core.Context) { a.After(c, c.Rand().ExpFloat64()/a.rate, struct{}{}) }

func (a *callers) Fire(c *core.Context, _ struct{}) {
	a.Calls.SendAfter(c, 0, c.Rand().ExpFloat64())
	a.Init(c)
}

// An exchange only reacts: it need only know when each line is free again.
type exchange struct {
	core.Reactor
	Calls       core.In[core.Time]
	free        []core.Time
	calls, lost int
}

func (e *exchange) Receive(c *core.Context) {
	for _, length := range e.Calls.Bag() {
		e.calls++
		if i := slices.IndexFunc(e.free, func(t core.Time) bool { return t <= c.Now() }); i >= 0 {
			e.free[i] = c.Now() + length
		} else {
			e.lost++
		}
	}
}

func newTown(rate float64, lines int) *core.Coupled {
	town := core.NewCoupled("town")
	a := core.Add(town, "callers", &callers{rate: rate})
	e := core.Add(town, "exchange", &exchange{free: make([]core.Time, lines)})
	core.Connect(&a.Calls, &e.Calls)
	town.Result("lost", func() any { return float64(e.lost) / float64(e.calls) })
	town.StopWhen(100, func() bool { return e.calls >= 50_000 })
	return town
}

func main() {
	for seed := range uint64(3) {
		result, err := dxex.Run(context.Background(), newTown(2, 3), dxex.Options{Seed: seed})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("seed %d: %.3f lost by time %v\n", seed, result.Results["lost"], result.EndTime)
	}
}
