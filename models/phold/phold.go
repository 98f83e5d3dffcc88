// Package phold is the PHOLD benchmark: tokens hop at random among atomics that
// are all coupled to each other.
package phold

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Atomics   int    `help:"how many atomics: a multiple of groups, and at least 2 in each"`
	Groups    int    `help:"how many groups; each stays on one node while there are enough"`
	Tokens    int    `help:"tokens that start at each atomic"`
	Remote    int    `help:"percent of hops that leave the group"`
	Lookahead int    `help:"least delay of a normal hop"`
	Spread    int    `help:"range of the random part of the delay"`
	Priority  int    `help:"per mille of hops that take 1 time unit"`
	Work      int    `help:"computational load of a hop, in rounds of hashing"`
	Links     string `help:"delayed: couplings carry the least delay; direct: atomics declare it as lookahead"`
	Shuffle   bool   `help:"declare the atomics in random order and with no groups, to test the partitioner"`
}

// Defaults returns the usual parameters.
func Defaults() Params {
	return Params{Atomics: 1024, Groups: 2, Tokens: 16, Remote: 10, Lookahead: 1000, Spread: 10000, Links: "delayed"}
}

func (p *Params) check() error {
	if err := cmp.Or(
		workload.Within("atomics", p.Atomics, 2, workload.MaxAtomics),
		workload.Within("groups", p.Groups, 1, p.Atomics/2),
		workload.Within("tokens", p.Tokens, 0, 1<<28/max(p.Atomics, 1)),
		workload.Within("remote", p.Remote, 0, 100),
		workload.Within("lookahead", p.Lookahead, 1, workload.MaxValue),
		workload.Within("spread", p.Spread, 1, workload.MaxValue),
		workload.Within("priority", p.Priority, 0, 1000),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return err
	}
	if p.Atomics%p.Groups != 0 {
		return fmt.Errorf("atomics is %d: it must be a multiple of groups, which is %d", p.Atomics, p.Groups)
	}
	if p.Links != "delayed" && p.Links != "direct" {
		return fmt.Errorf("links is %q: it must be delayed or direct", p.Links)
	}
	return nil
}

// New builds the model. Its results are hops and checksum.
func New(p Params) (*core.Coupled, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	r := &rules{Params: p, size: p.Atomics / p.Groups}
	model := core.NewCoupled("phold")
	model.SetUntil(100000)
	posts := make([]*post, p.Atomics)
	inputs, normal := make([]*core.In[uint64], p.Atomics), make([]*core.Out[uint64], p.Atomics)
	var urgent []*core.Out[uint64]
	for _, i := range workload.Order(p.Atomics, p.Shuffle) {
		hints := []core.Hint{core.Group(i / r.size)}
		if p.Shuffle {
			hints = nil
		}
		switch name := "p" + strconv.Itoa(i); {
		case p.Links == "direct":
			s := core.Add(model, name, new(directStation), hints...)
			posts[i], inputs[i], normal[i] = &s.post, &s.In, &s.Out
		case p.Priority > 0:
			s := core.Add(model, name, new(hurriedStation), hints...)
			posts[i], inputs[i], normal[i], urgent = &s.post, &s.In, &s.Out, append(urgent, &s.Urgent)
		default:
			s := core.Add(model, name, new(station), hints...)
			posts[i], inputs[i], normal[i] = &s.post, &s.In, &s.Out
		}
		*posts[i] = post{rules: r, number: int32(i), base: int32(i - i%r.size)}
	}
	if p.Links == "direct" {
		core.ConnectAll(normal, inputs)
	} else {
		core.ConnectAll(normal, inputs, core.Delay(core.Time(p.Lookahead)))
		core.ConnectAll(urgent, inputs, core.Delay(1))
	}
	model.Result("hops", func() any { return workload.Sum(posts, func(p **post) uint64 { return (*p).hops }) })
	model.Result("checksum", func() any {
		return workload.Hex(workload.Sum(posts, func(p **post) uint64 { return (*p).checksum }))
	})
	return model, nil
}
