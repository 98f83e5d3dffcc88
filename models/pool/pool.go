// Package pool is a pool of servers that scales with its queue: a model with dynamic
// structure. Jobs arrive at random, faster by day than by night. A dispatcher starts
// a server when too many wait, and shuts down one that has nothing to do.
package pool

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Rate    float64 `help:"mean arrivals in a unit of time"`
	Swing   float64 `help:"how far the rate rises by day and falls by night, from 0 to 1"`
	Day     float64 `help:"length of a day and a night"`
	Service float64 `help:"mean time to serve a job"`
	Min     int     `help:"servers that are kept even when idle"`
	Max     int     `help:"most servers"`
	Backlog int     `help:"jobs that may wait before another server is started"`
}

// Defaults returns the usual parameters.
func Defaults() Params {
	return Params{Rate: 10, Swing: 0.8, Day: 1000, Service: 1, Min: 1, Max: 20, Backlog: 2}
}

func (p *Params) check() error {
	for _, value := range []struct {
		name   string
		number float64
	}{{"rate", p.Rate}, {"day", p.Day}, {"service", p.Service}} {
		if !(value.number > 0 && value.number < core.Infinity) {
			return fmt.Errorf("%s is %v: it must be finite and above 0", value.name, value.number)
		}
	}
	if !(p.Swing >= 0 && p.Swing <= 1) {
		return errors.New("swing must be from 0 to 1")
	}
	return cmp.Or(
		workload.Within("max", p.Max, 1, workload.MaxAtomics),
		workload.Within("min", p.Min, 0, p.Max),
		workload.Within("backlog", p.Backlog, 0, workload.MaxValue),
	)
}

// New builds the model. Its results are served, mean_wait, started, stopped and
// peak_servers, and its output "servers" gives each change in their number.
func New(p Params) (*core.Coupled, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s := new(scaler)
	return assemble(p, s, &s.dispatcher), nil
}

// assemble builds all but the servers, round an atomic that is or embeds a dispatcher.
func assemble(p Params, atomic core.Atomic, d *dispatcher) *core.Coupled {
	model := core.NewCoupled("pool")
	model.SetUntil(10 * p.Day)
	d.params = p
	door := core.Add(model, "arrivals", &arrivals{params: p})
	core.Add(model, "dispatcher", atomic)
	core.Connect(&door.Out, &d.Jobs)
	core.Connect(&d.Size, core.Output[int](model, "servers"))

	model.Result("served", func() any { return d.served })
	model.Result("mean_wait", func() any { return d.waited / math.Max(float64(d.begun), 1) })
	model.Result("started", func() any { return d.started })
	model.Result("stopped", func() any { return d.started - d.servers })
	model.Result("peak_servers", func() any { return d.peak })
	return model
}
