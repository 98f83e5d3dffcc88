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
	Calls core.Out[core.Time]
	rate  float64
	gap   core.Time
}

// TimeAdvance must not change the state, so the gap is drawn in the transitions.
func (a *callers) Init(c *core.Context)              { a.Internal(c) }
func (a *callers) Internal(c *core.Context)          { a.gap = c.Rand().ExpFloat64() / a.rate }
func (a *callers) TimeAdvance() core.Time            { return a.gap }
func (a *callers) Output(c *core.Context)            { a.Calls.Send(c, c.Rand().ExpFloat64()) }
func (a *callers) External(*core.Context, core.Time) {}

// An exchange is passive: it need only know when each line is free again.
type exchange struct {
	Calls       core.In[core.Time]
	free        []core.Time
	calls, lost int
}

func (e *exchange) TimeAdvance() core.Time { return core.Infinity }
func (e *exchange) Output(*core.Context)   {}
func (e *exchange) Internal(*core.Context) {}

func (e *exchange) External(c *core.Context, _ core.Time) {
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
