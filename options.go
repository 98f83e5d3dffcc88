package dxex

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/suggest"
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
	// Auto measures the other three as it runs, and uses the fastest at each time.
	// It also moves atomics between nodes, unless Options.Place is set.
	Auto Protocol = "auto"
)

// Protocols lists the protocols.
func Protocols() []Protocol { return []Protocol{Sequential, Conservative, Optimistic, Auto} }

// fixed lists the protocols by their engine.Protocol.
var fixed = [engine.Protocols]Protocol{Sequential, Conservative, Optimistic}

const maxNodes = 1024

// Options say how to run a model. The zero value runs it sequentially to its own end.
type Options struct {
	// Protocol defaults to Sequential.
	Protocol Protocol
	// Nodes is how many goroutines share the atomics in a parallel run. It
	// defaults to the usable cores.
	Nodes int
	// Until is the last time at which events happen. Zero stands for the model's
	// own: see [core.Coupled.SetUntil].
	Until core.Time
	// Seed selects the atomics' random streams. The command line's default is 1.
	Seed uint64
	// MaxSteps is how many steps one time may have before the run fails. It
	// defaults to 100,000, or to ten for each atomic if that is more.
	MaxSteps int
	// Trace, if set, is given a line of JSON for each transition as it commits.
	Trace io.Writer
	// Place, if set, returns the node of the atomic with a given path, from 0. It
	// overrides the default placement and the model's groups.
	Place func(path string) int
	// MemoryLimit, if set, is how many bytes the whole process should use at most. A
	// node that runs ahead waits to stay within it, and a model that needs more ends
	// the run with an error. Give the garbage collector the same limit, with
	// [runtime/debug.SetMemoryLimit].
	MemoryLimit int64
	// NewScheduler, if set, makes the future event list of a node with that many
	// atomics. The default is a calendar queue that tunes itself.
	NewScheduler func(atomics int) Scheduler
	// Monitor, if set, shows the run's progress to other goroutines.
	Monitor *Monitor
}

// complete checks the options and fills in the defaults that need no model.
func (o *Options) complete() error {
	o.Protocol = cmp.Or(o.Protocol, Sequential)
	switch {
	case !slices.Contains(Protocols(), o.Protocol):
		var known []string
		for _, p := range Protocols() {
			known = append(known, string(p))
		}
		return suggest.Unknown("protocol", string(o.Protocol), known)
	case o.Nodes < 0 || o.Nodes > maxNodes:
		return fmt.Errorf("nodes is %d: it must be from 1 to %d", o.Nodes, maxNodes)
	case o.MemoryLimit < 0:
		return fmt.Errorf("the memory limit is %d: it must be 0 or more", o.MemoryLimit)
	case o.MaxSteps < 0 || o.MaxSteps > math.MaxInt32:
		return fmt.Errorf("the step limit is %d: it must be from 1 to %d", o.MaxSteps, math.MaxInt32)
	}
	if o.Nodes = cmp.Or(o.Nodes, min(runtime.GOMAXPROCS(0), maxNodes)); o.Protocol == Sequential {
		o.Nodes = 1
	}
	return nil
}
