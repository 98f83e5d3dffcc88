package dxex

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/ranks"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
	"github.com/dxex-sim/dxex/trace"
)

// Ranks are the processes of one job, which can share runs. Package mpi gives them.
//
// Each builds the same model, and calls [Run] with Options.Ranks set. Rank 0 leads: its options
// say how the run goes, and it alone gets the trace, the outputs and the results, and may read the
// atomics afterwards. It may call [New] or [Restore] in place of Run. The others' Run returns
// when rank 0's does, or else when that starts another run or leaves.
type Ranks kernel.Sealed[*ranks.World]

func (r *Ranks) open() *ranks.World { return *(*kernel.Sealed[*ranks.World])(r).Open() }

// Rank returns this process's number, from 0.
func (r *Ranks) Rank() int { return r.open().Rank }

// Size returns how many there are.
func (r *Ranks) Size() int { return r.open().Size }

// Leave must be called by every rank before it exits, and waits for the others. A rank that
// could not come to its Run gives the error here, with which rank 0's then fails.
func (r *Ranks) Leave(err error) { r.open().Leave(0, err) }

// world returns nil unless the run has several ranks.
func (o *Options) world() *ranks.World {
	if o.Ranks == nil || o.Ranks.Size() == 1 {
		return nil
	}
	return o.Ranks.open()
}

func (o *Options) follows() bool { return o.Ranks != nil && o.Ranks.Rank() > 0 }

// fitRanks is the part of complete that is for a run with Ranks.
func (o *Options) fitRanks() error {
	o.Protocol, o.Nodes = cmp.Or(o.Protocol, Auto), cmp.Or(o.Nodes, o.Ranks.open().Cores)
	switch {
	case o.Formalism == Classic:
		return errors.New("a run on ranks is parallel, but Classic DEVS makes one atomic's event at a time")
	case o.Nodes == graph.MaxNodes:
		return fmt.Errorf("nodes is %d: a rank can have at most %d", o.Nodes, graph.MaxNodes-1)
	case slices.Contains(fixed[:], o.Protocol) && o.Protocol != Conservative && o.Protocol != Optimistic:
		return fmt.Errorf("the %s protocol has one clock, so it cannot run on ranks: use conservative, optimistic or auto", o.Protocol)
	}
	return nil
}

// lead prepares a run on several ranks, on the first. The others wait for it even if its options are wrong.
func lead(model *core.Coupled, o Options) (s *Simulation, err error) {
	w, began := o.world(), time.Now()
	wrong := o.completeFor(model)
	s = &Simulation{options: o}
	settings := ranks.Settings{Traced: o.Trace != nil, Observed: o.Output != nil, RiskFree: o.RiskFree, TraceOnly: o.TraceOnly, MaxSteps: o.MaxSteps}
	if err := cmp.Or(wrong, w.Lead(settings, s.ending)); err != nil {
		return nil, err
	}
	if s.engine, err = newEngine(model, &o); err != nil {
		return nil, err
	}
	setup := ranks.Setup{Protocol: engine.Protocol(max(slices.Index(fixed[:], o.Protocol), 0)), Resolution: o.Resolution, Whole: o.Saveable}
	if o.Place != nil {
		setup.Place = func(nodes int) ([]uint16, error) {
			return place(s.engine.Graph, &Options{Place: o.Place, Nodes: nodes})
		}
	}
	if s.protocol, s.notes, err = w.Start(s.engine, setup); o.Protocol == Auto {
		s.engine.Board.Choose(stats.Choice{Protocol: int(s.protocol)})
	}
	s.engine.Board.Chosen.Store(int64(s.protocol))
	s.wall = time.Since(began)
	return s, err
}

func (s *Simulation) ending() ranks.Ending {
	ending := ranks.Ending{Protocol: string(s.options.Protocol), Reason: string(s.reason)}
	if s.reason != "" && s.failure == nil {
		ending.Time = s.endTime()
	}
	return ending
}

// follow is Run on a rank other than the first.
func follow(ctx context.Context, model *core.Coupled, o Options) (*Result, error) {
	w, began := o.world(), time.Now()
	settings, err := w.Follow()
	if err != nil {
		return nil, err
	}
	o.Protocol, o.RiskFree, o.TraceOnly, o.MaxSteps, o.Trace, o.Output = Optimistic, settings.RiskFree, settings.TraceOnly, settings.MaxSteps, nil, nil
	if settings.Traced {
		o.Trace = trace.Func(nil) // only rank 0 calls these
	}
	if settings.Observed {
		o.Output = func(Output) error { return nil }
	}
	s := new(Simulation)
	if err = o.completeFor(model); err == nil {
		s.engine, err = newEngine(model, &o)
	}
	if s.options = o; err != nil {
		return nil, w.Refuse(invalid.Mark(err))
	}
	ending, err := w.Serve(ctx, s.engine, o.Resolution, o.MemoryLimit, s.allot)
	if err != nil {
		return nil, err
	}
	progress := progressOf(s.engine.Board)
	return &Result{
		Protocol: Protocol(ending.Protocol), StopReason: StopReason(ending.Reason), EndTime: ending.Time,
		Stats: progress.Stats, Nodes: progress.Nodes, GVTRounds: progress.GVTRounds, Wall: time.Since(began),
	}, nil
}

// fail ends the run on the other ranks too, if there is an error.
func (o *Options) fail(err error) {
	if w := o.world(); w != nil && err != nil {
		w.End(err)
	}
}
