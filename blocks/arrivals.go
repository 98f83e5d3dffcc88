package blocks

import "github.com/dxex-sim/dxex/core"

// Arrivals is a [Source] that also makes a job for each arrival.
type Arrivals[T any] struct {
	Source

	Out core.Out[T] `dxex:"name=out" help:"a new job for each arrival"`

	Set func(Visit[T]) T `json:"-" dxex:"shared" help:"fills in a new job, which starts with every field zero" sees:"number"`
}

func (a *Arrivals[T]) Output(c *core.Context) {
	a.Source.Output(c)
	v := Visit[T]{Context: c, Number: a.count + 1}
	a.Out.Send(c, v.changed(a.Set))
}
