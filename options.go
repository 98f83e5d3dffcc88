package dxex

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"github.com/dxex-sim/dxex/core"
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
)

// Protocols lists the protocols.
func Protocols() []Protocol { return []Protocol{Sequential, Conservative, Optimistic} }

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
	case o.MaxSteps < 0 || o.MaxSteps > math.MaxInt32:
		return fmt.Errorf("the step limit is %d: it must be from 1 to %d", o.MaxSteps, math.MaxInt32)
	}
	if o.Nodes = cmp.Or(o.Nodes, min(runtime.GOMAXPROCS(0), maxNodes)); o.Protocol == Sequential {
		o.Nodes = 1
	}
	return nil
}
