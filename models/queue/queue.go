// Package queue is the Queue benchmark: jobs pass down a chain of processors that
// is spread over nested coupled models.
package queue

import (
	"cmp"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Width   int  `help:"processors in each coupled model"`
	Depth   int  `help:"coupled models, each nested in the one before"`
	Period  int  `help:"time between jobs"`
	Spread  int  `help:"range of the service time"`
	Work    int  `help:"computational load of a service, in rounds of hashing"`
	Shuffle bool `help:"declare each level's components in random order, to test the partitioner"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{Width: 20, Depth: 20, Period: 1000, Spread: 1600} }

// New builds the model. Its results are served, completed and checksum.
func New(p Params) (*core.Coupled, error) {
	if err := cmp.Or(
		workload.Within("depth", p.Depth, 1, 1<<16),
		workload.Within("width", p.Width, 1, workload.MaxAtomics/max(p.Depth, 1)),
		workload.Within("period", p.Period, 1, workload.MaxValue),
		workload.Within("spread", p.Spread, 1, workload.MaxValue),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return nil, err
	}
	model := core.NewCoupled("queue")
	model.SetUntil(1000000)
	chain := make([]processor, p.Width*p.Depth)
	for i := range chain {
		chain[i].params, chain[i].number = &p, i
	}
	source := core.Add(model, "generator", &generator{period: core.Time(p.Period)})
	in, out := nestLevel(model, chain, &p)
	end := core.Add(model, "sink", &sink{})
	core.Connect(&source.Out, in)
	core.Connect(out, &end.In)

	model.Result("served", func() any { return workload.Sum(chain, func(p *processor) uint64 { return p.served }) })
	model.Result("completed", func() any { return end.completed })
	model.Result("checksum", func() any {
		return workload.Hex(workload.Sum(chain, func(p *processor) uint64 { return p.checksum }))
	})
	return model, nil
}

// nestLevel adds a coupled model with the first processors of chain, and with the
// level for the rest inside it.
func nestLevel(parent *core.Coupled, chain []processor, p *Params) (in, out *core.Port[job]) {
	level := core.Nest(parent, core.NewCoupled("level"))
	in, out = core.Input[job](level, "in"), core.Output[job](level, "out")
	var from core.Source[job] = in
	for i := range p.Width {
		core.Connect(from, &chain[i].In)
		from = &chain[i].Out
	}
	for _, i := range workload.Order(p.Width+1, p.Shuffle) {
		if i < p.Width {
			core.Add(level, "p"+strconv.Itoa(i), &chain[i])
		} else if rest := chain[i:]; len(rest) > 0 {
			innerIn, innerOut := nestLevel(level, rest, p)
			core.Connect(from, innerIn)
			from = innerOut
		}
	}
	core.Connect(from, out)
	return in, out
}
