// Package interconnect is the Interconnect benchmark: each atomic broadcasts to
// all the others, with no delay.
package interconnect

import (
	"cmp"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Atomics int `help:"how many atomics"`
	Spread  int `help:"range of the time between an atomic's broadcasts; 1 makes all fire at once"`
	Work    int `help:"computational load of a broadcast, in rounds of hashing"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{Atomics: 64, Spread: 100} }

// New builds the model. Its results are sent, received and checksum.
func New(p Params) (*core.Coupled, error) {
	if err := cmp.Or(
		workload.Within("atomics", p.Atomics, 2, workload.MaxAtomics),
		workload.Within("spread", p.Spread, 1, workload.MaxValue),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return nil, err
	}
	model := core.NewCoupled("interconnect")
	model.SetUntil(10000)
	peers := make([]peer, p.Atomics)
	inputs, outputs := make([]*core.In[uint64], p.Atomics), make([]*core.Out[uint64], p.Atomics)
	for i := range peers {
		a := core.Add(model, "p"+strconv.Itoa(i), &peers[i])
		a.params, a.number = &p, i
		inputs[i], outputs[i] = &a.In, &a.Out
	}
	core.ConnectAll(outputs, inputs)

	model.Result("sent", func() any { return workload.Sum(peers, func(a *peer) uint64 { return a.sent }) })
	model.Result("received", func() any { return workload.Sum(peers, func(a *peer) uint64 { return a.received }) })
	model.Result("checksum", func() any {
		return workload.Hex(workload.Sum(peers, func(a *peer) uint64 { return workload.Mix(a.sum + uint64(a.number)) }))
	})
	return model, nil
}

type peer struct {
	In  core.In[uint64]
	Out core.Out[uint64]

	params *Params `dxex:"shared"`
	number int

	r, sum, sent, received uint64
}

func (a *peer) Init(c *core.Context) { a.r = workload.Start(c.Seed(), a.number) }

func (a *peer) TimeAdvance() core.Time { return core.Time(1 + workload.Low(a.r, a.params.Spread)) }

func (a *peer) Output(c *core.Context) { a.Out.Send(c, a.r) }

func (a *peer) Internal(*core.Context) {
	a.sent++
	a.r = workload.Next(a.r, a.params.Work)
}

func (a *peer) External(c *core.Context, _ core.Time) {
	c.KeepSchedule()
	bag, now := a.In.Bag(), workload.Whole(c.Now())
	a.received += uint64(len(bag))
	for _, value := range bag {
		a.sum += value ^ now
	}
}
