// Package devstone is the DEVStone benchmark, in its LI, HI, HO and HOmod forms:
// deep hierarchies through which a message spreads in zero time.
package devstone

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Type   string `help:"LI, HI, HO or HOmod"`
	Width  int    `help:"components of each level"`
	Depth  int    `help:"levels, each nested in the one before"`
	Events int    `help:"messages that the source sends to each input of the top level"`
	Batch  int    `help:"messages that it sends together, at each of the times 0, 1, ..."`
	Work   int    `help:"computational load of a transition, in rounds of hashing"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{Type: "HI", Width: 100, Depth: 100, Events: 1, Batch: 1} }

func (p *Params) check() error {
	if !slices.Contains([]string{"LI", "HI", "HO", "HOmod"}, p.Type) {
		return fmt.Errorf("type is %q: it must be LI, HI, HO or HOmod", p.Type)
	}
	if err := cmp.Or(
		workload.Within("width", p.Width, 1, 1<<20),
		workload.Within("depth", p.Depth, 1, 1<<16),
		workload.Within("events", p.Events, 0, workload.MaxValue),
		workload.Within("batch", p.Batch, 1, 1<<20),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return err
	}
	if n := p.atomics(); n > workload.MaxAtomics {
		return fmt.Errorf("width %d and depth %d make %d atomics: the most is %d", p.Width, p.Depth, n, workload.MaxAtomics)
	}
	return nil
}

func (p *Params) atomics() int64 {
	each := int64(p.Width - 1)
	if p.Type == "HOmod" {
		each += each * (each + 1) / 2
	}
	return 1 + each*int64(p.Depth-1)
}

// New builds the model. Its results are atomics, internals, externals and received.
func New(p Params) (*core.Coupled, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	relays := make([]relay, p.atomics())
	b := builder{Params: p, unused: relays}
	model := core.NewCoupled("devstone")
	s := core.Add(model, "source", &source{left: p.Events, batch: p.Batch})
	top := b.nest(model, p.Depth)
	core.Connect(&s.Out, top.in1)
	core.Connect(&s.Out, top.in2)

	model.Result("atomics", func() any { return len(relays) })
	model.Result("internals", func() any { return workload.Sum(relays, func(r *relay) uint64 { return r.internals }) })
	model.Result("externals", func() any { return workload.Sum(relays, func(r *relay) uint64 { return r.externals }) })
	model.Result("received", func() any { return workload.Sum(relays, func(r *relay) uint64 { return r.received }) })
	return model, nil
}

type builder struct {
	Params
	unused []relay
	names  []string
}

type level struct {
	model                *core.Coupled
	in1, in2, out1, out2 *core.Port[signal]
	relays               int
}

// nest adds a level with depth-1 more inside it.
func (b *builder) nest(parent *core.Coupled, depth int) *level {
	m := core.Nest(parent, core.NewCoupled("level"))
	l := &level{
		model: m,
		in1:   core.Input[signal](m, "in1"), in2: core.Input[signal](m, "in2"),
		out1: core.Output[signal](m, "out1"), out2: core.Output[signal](m, "out2"),
	}
	if depth == 1 {
		only := b.row(l, 1)
		core.Connect(l.in1, &only[0].In)
		core.Connect(&only[0].Out, l.out1)
		return l
	}
	inner := b.nest(m, depth-1)
	core.Connect(l.in1, inner.in1)
	core.Connect(inner.out1, l.out1)
	if b.Type == "HO" {
		core.Connect(l.in1, inner.in2)
	}
	row := b.row(l, b.Width-1)
	for i := range row {
		switch b.Type {
		case "LI", "HI":
			core.Connect(l.in1, &row[i].In)
		case "HO":
			core.Connect(l.in2, &row[i].In)
			core.Connect(&row[i].Out, l.out2)
		default:
			core.Connect(l.in2, &row[i].In)
			core.Connect(&row[i].Out, inner.in2)
		}
		if i > 0 && (b.Type == "HI" || b.Type == "HO") {
			core.Connect(&row[i-1].Out, &row[i].In)
		}
	}
	if b.Type == "HOmod" {
		b.triangle(l, row)
	}
	return l
}

// triangle adds the rows of a HOmod level below its first.
func (b *builder) triangle(l *level, first []relay) {
	above := first
	for n := len(first); n > 0; n-- {
		row := b.row(l, n)
		core.Connect(l.in2, &row[0].In)
		for i := range row {
			targets := first
			if n < len(first) {
				targets = above[i+1 : i+2]
			}
			for j := range targets {
				core.Connect(&row[i].Out, &targets[j].In)
			}
		}
		above = row
	}
}

func (b *builder) row(l *level, n int) []relay {
	row := b.unused[:n]
	b.unused = b.unused[n:]
	for i := range row {
		if l.relays == len(b.names) {
			b.names = append(b.names, "r"+strconv.Itoa(l.relays))
		}
		row[i].work = int32(b.Work)
		core.Add(l.model, b.names[l.relays], &row[i])
		l.relays++
	}
	return row
}
