package dxex

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/trace"
)

// A Protocol is a way to simulate a model. All give the same results.
type Protocol string

// The protocols.
const (
	// Sequential runs on one core.
	Sequential Protocol = "sequential"
	// Conservative runs nodes in parallel, each as far as no message can affect it.
	Conservative Protocol = "conservative"
	// Optimistic runs nodes in parallel and rolls back what a late message proves wrong.
	Optimistic Protocol = "optimistic"
	// Dynamic runs on one core, and lets a [core.Restructurer] change the model, as
	// the parallel protocols do.
	Dynamic Protocol = "dynamic"
	// Synchronous shares out the simultaneous events of each step among the nodes.
	Synchronous Protocol = "synchronous"
	// Hierarchical runs on one core, with a coordinator for each coupled model. It is
	// the textbook algorithm, and the slowest.
	Hierarchical Protocol = "hierarchical"
	// Auto measures the first three as it runs, and uses the fastest at each time.
	// It also moves atomics between nodes, unless Options.Place is set. For a model that
	// changes its structure, Dynamic takes the place of Sequential.
	Auto Protocol = "auto"
)

// Protocols lists the protocols.
func Protocols() []Protocol { return append(slices.Clone(fixed[:]), Auto) }

// fixed lists the protocols by their engine.Protocol.
var fixed = [...]Protocol{
	engine.Sequential: Sequential, engine.Conservative: Conservative, engine.Optimistic: Optimistic,
	engine.Dynamic: Dynamic, engine.Synchronous: Synchronous, engine.Hierarchical: Hierarchical,
}

// A Formalism says what simultaneous events mean.
type Formalism string

// The formalisms.
const (
	// Parallel DEVS: all atomics that are due make their transitions in one step.
	Parallel Formalism = "parallel"
	// Classic DEVS: one is due in each step. See [core.Coupled.Select]. It runs under
	// Sequential, Hierarchical and Auto.
	Classic Formalism = "classic"
)

// Options say how to run a model. The zero value runs it sequentially to its own end.
type Options struct {
	// Protocol defaults to Sequential.
	Protocol Protocol
	// Formalism defaults to Parallel.
	Formalism Formalism
	// Nodes is how many goroutines share the atomics in a parallel run. It
	// defaults to the usable cores.
	Nodes int
	// Until is the last time at which events happen. Zero stands for the model's
	// own: see [core.Coupled.SetUntil].
	Until core.Time
	// WallLimit, if set, stops a call that has simulated for this long, as an interrupt does.
	WallLimit time.Duration
	// Resolution, if set, rounds each time that the kernel computes to a multiple of it.
	// It stands in for that of [core.Coupled.SetResolution].
	Resolution core.Time
	// Warmup, if set, is the time before which the blocks' results count nothing. It stands in
	// for that of [core.Coupled.SetWarmup].
	Warmup core.Time
	// Seed selects the atomics' random streams. The command line's default is 1.
	Seed uint64
	// MaxSteps is how many steps one time may have before the run fails. It
	// defaults to 100,000, or to ten for each atomic if that is more.
	MaxSteps int
	// Trace, if set, is given each transition as it commits.
	Trace trace.Tracer
	// TraceOnly, if set, limits that to the atomics at or below these paths, in which
	// a * stands for any text. The others cost nothing.
	TraceOnly []string
	// Output, if set, is given each message that leaves the top model, in order of time.
	// An error fails the run.
	Output func(Output) error
	// RealTime, if set, is the wall time of one unit of simulated time. Each event then waits
	// for the clock, which starts with the first call of [Simulation.RunUntil] and runs on between
	// calls. A run with an end lasts until then, even if its events end sooner.
	RealTime time.Duration
	// Clock, if set, stands in for the system's under RealTime. WallLimit does not go by it.
	Clock Clock
	// Feed, if set, gives the top model inputs while it runs. A run with no end lasts until it is closed.
	Feed *Feed
	// Record, if set, is given each input of the Feed as it enters a run in RealTime, in order of
	// time. Sending those at their times repeats the run. An error fails it.
	Record func(Input) error
	// RiskFree has the optimistic protocol speculate only within each node. A message
	// for another waits until it is certain, so there are no anti-messages.
	RiskFree bool
	// Flatten has the hierarchical protocol put every atomic under one coordinator.
	Flatten bool
	// Place, if set, returns the node of the atomic with a given path, from 0. It
	// overrides the default placement and the model's groups, and is also asked about
	// atomics that are added during the run.
	Place func(path string) int
	// MemoryLimit, if set, is how many bytes the whole process should use at most. A
	// node that runs ahead waits to stay within it, and a model that needs more ends
	// the run with an error. Give the garbage collector the same limit, with
	// [runtime/debug.SetMemoryLimit].
	MemoryLimit int64
	// NewScheduler, if set, makes the future event list of a node with that many
	// atomics. The default tunes itself to the model.
	NewScheduler func(atomics int) Scheduler
	// Saveable allows [Simulation.Save]. [New] then refuses a model whose state cannot be
	// written, and keeps a list of the memory that the model starts with.
	Saveable bool
	// Ranks, if set, spreads the run over their processes. The protocol is then Conservative,
	// Optimistic or Auto, which is the default. Nodes and MemoryLimit are each rank's, Nodes defaults to its
	// share of its host's cores, and Place counts through the nodes of all.
	Ranks *Ranks
	// Monitor, if set, shows the run's progress to other goroutines.
	Monitor *Monitor
}

// complete checks the options and fills in the defaults that need no model.
func (o *Options) complete() error {
	if o.Ranks != nil {
		if err := o.fitRanks(); err != nil {
			return err
		}
	}
	o.Protocol, o.Formalism = cmp.Or(o.Protocol, Sequential), cmp.Or(o.Formalism, Parallel)
	switch {
	case !slices.Contains(Protocols(), o.Protocol):
		var known []string
		for _, p := range Protocols() {
			known = append(known, string(p))
		}
		return suggest.Unknown("protocol", string(o.Protocol), known)
	case o.Formalism != Parallel && o.Formalism != Classic:
		return suggest.Unknown("formalism", string(o.Formalism), []string{string(Parallel), string(Classic)})
	case !kernel.IsResolution(o.Resolution):
		return fmt.Errorf("the resolution is %v: it must be finite and above 0", o.Resolution)
	case o.WallLimit < 0:
		return fmt.Errorf("the wall-clock limit is %v: it must be above 0", o.WallLimit)
	case o.Nodes < 0 || o.Nodes > graph.MaxNodes:
		return fmt.Errorf("nodes is %d: it must be from 1 to %d", o.Nodes, graph.MaxNodes)
	case o.MemoryLimit < 0:
		return fmt.Errorf("the memory limit is %d: it must be 0 or more", o.MemoryLimit)
	case o.MaxSteps < 0 || o.MaxSteps > math.MaxInt32:
		return fmt.Errorf("the step limit is %d: it must be from 1 to %d", o.MaxSteps, math.MaxInt32)
	}
	o.Nodes = cmp.Or(o.Nodes, min(runtime.GOMAXPROCS(0), graph.MaxNodes))
	if slices.Contains([]Protocol{Sequential, Dynamic, Hierarchical}, o.Protocol) || o.Formalism == Classic {
		o.Nodes = 1
	}
	return o.conflict()
}

// conflict returns an error for options that do not go together.
func (o *Options) conflict() error {
	switch classic := o.Formalism == Classic; {
	case classic && o.Protocol == Dynamic:
		return errors.New("the dynamic protocol runs Parallel DEVS only: for Classic DEVS use the sequential protocol")
	case classic && !slices.Contains([]Protocol{Sequential, Hierarchical, Auto}, o.Protocol):
		return fmt.Errorf("the %s protocol is parallel, but Classic DEVS makes one atomic's event at a time: use the sequential protocol", o.Protocol)
	case o.RiskFree && o.Protocol != Optimistic && o.Protocol != Auto:
		return fmt.Errorf("only an optimistic run can be risk-free, and the protocol is %s", o.Protocol)
	case o.Flatten && o.Protocol != Hierarchical:
		return fmt.Errorf("only a hierarchical run can be flattened on request: the %s protocol always connects atomics directly", o.Protocol)
	case o.Flatten && classic:
		return errors.New("a flattened run has no coordinators to select, so it cannot be Classic DEVS")
	case len(o.TraceOnly) > 0 && o.Trace == nil:
		return errors.New("there are paths to trace, but no trace to write them to")
	}
	return o.checkRealTime()
}
