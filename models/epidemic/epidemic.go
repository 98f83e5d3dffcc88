// Package epidemic spreads a disease over a small-world graph, with no lookahead.
// It starts among ten people, so the work moves as it spreads.
package epidemic

import (
	"cmp"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

const (
	contacts = 8
	reach    = 500 // how far round the ring a near contact may live
)

// Params shape the model.
type Params struct {
	People int `help:"how many people, who live on a ring"`
	Far    int `help:"per mille of contacts that are over 500 places away"`
	Graph  int `help:"seed of the contacts, which are fixed before a run and its own seed"`
	Groups int `help:"groups of consecutive people that each stay on one node, or 0 for none"`
	Work   int `help:"computational load of an event, in rounds of hashing"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{People: 100000, Far: 10, Graph: 1} }

// contact returns a person's j-th. Each j has its own stretch of the ring, so all differ.
func (p *Params) contact(person, j int) int {
	const near = 2 * reach / contacts
	draw := workload.Start(uint64(p.Graph), p.People+person*contacts+j)
	away := 1 + j/2*near + workload.Low(draw, near)
	if span := (p.People - 2*reach - 1) / contacts; workload.High(draw, 1000) < p.Far {
		away = reach + 1 + j*span + workload.Low(draw, span)
	} else if j%2 == 1 {
		away = p.People - away
	}
	return (person + away) % p.People
}

// New builds the model. Its results are events, infections and checksum.
func New(p Params) (*core.Coupled, error) {
	if err := cmp.Or(
		workload.Within("people", p.People, 2*reach+1+contacts, workload.MaxAtomics),
		workload.Within("far", p.Far, 0, 1000),
		workload.Within("graph", p.Graph, 0, workload.MaxValue),
		workload.Within("groups", p.Groups, 0, p.People),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return nil, err
	}
	model := core.NewCoupled("epidemic")
	model.SetUntil(100)
	people := make([]*person, p.People)
	for i := range people {
		people[i] = core.Add(model, "p"+strconv.Itoa(i), &person{params: &p, number: uint32(i)}, workload.Region(i, p.People, p.Groups)...)
	}
	for i, from := range people {
		for j := range contacts {
			core.Connect(&from.Meets, &people[p.contact(i, j)].Met)
		}
	}
	workload.Report(model, people, func(p *person) workload.Tally { return p.tally })
	model.Result("infections", func() any { return workload.Sum(people, func(p **person) uint64 { return (*p).infections }) })
	return model, nil
}
