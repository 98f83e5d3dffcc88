// Package request has the flags that say what to simulate, and builds a model as they ask.
package request

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// Flags say what to simulate, for every command that does.
type Flags struct {
	Cmd               *cobra.Command
	Options           dxex.Options
	Params, StopWhen  []string
	Until, CheckEvery float64
	JSON              bool
	Tight             bool // the collector is to keep memory low, even without a limit
	Rivals            bool // runs are measured against each other
	Limit, Report     string
	scheduler         string
}

// AddMeaningFlags adds those that say what a model means.
func (r *Flags) AddMeaningFlags(cmd *cobra.Command) {
	r.Cmd = cmd
	f := cmd.Flags()
	AddParamFlag(cmd, &r.Params)
	f.StringVar((*string)(&r.Options.Formalism), "formalism", string(dxex.Parallel), "what simultaneous events mean: parallel or classic")
	f.Float64Var(&r.Options.Resolution, "resolution", 0, "round each computed time to a multiple of `R`, or 0 for none (default: the model's own)")
}

// AddModelFlags adds those that pick one of its runs too.
func (r *Flags) AddModelFlags(cmd *cobra.Command) {
	r.AddMeaningFlags(cmd)
	f := cmd.Flags()
	f.Float64Var(&r.Until, "until", 0, "the last `time` at which events happen (default: the model's own)")
	f.Uint64Var(&r.Options.Seed, "seed", 1, "seed of the random streams")
	f.IntVar(&r.Options.MaxSteps, "max-steps", 0, "most steps at one time (default: 100000, or 10 for each atomic)")
}

// AddFlags adds those of a run to its end too.
func (r *Flags) AddFlags(cmd *cobra.Command) {
	r.AddModelFlags(cmd)
	f := cmd.Flags()
	f.Float64Var(&r.Options.Warmup, "warmup", 0, "the `time` before which the blocks' results count nothing (default: the model's own)")
	f.StringArrayVar(&r.StopWhen, "stop-when", nil, "stop once a result meets a `CONDITION` such as 'served>=1000'; repeatable")
	f.Float64Var(&r.CheckEvery, "check-every", 0, "the simulated `time` between checks of --stop-when")
	f.IntVar(&r.Options.Nodes, "nodes", 0, "nodes of a parallel run (default: the usable cores)")
	f.StringVar(&r.Limit, "memory-limit", "", "most memory to use, as a `SIZE` such as 256MiB (default: 80% of what there is)")
	f.StringVar(&r.scheduler, "scheduler", "calendar", "the future event list: calendar or heap")
	f.BoolVar(&r.JSON, "json", false, "print the summary as JSON")
	outfile.AddReportFlag(cmd, &r.Report)
}

// AddProtocolFlags adds those that say how to simulate.
func (r *Flags) AddProtocolFlags() {
	f, protocols := r.Cmd.Flags(), ProtocolNames()
	f.StringVar((*string)(&r.Options.Protocol), "protocol", string(dxex.Sequential), "how to simulate: "+strings.Join(protocols, ", "))
	f.BoolVar(&r.Options.RiskFree, "risk-free", false, "optimistic: send other nodes only what is certain")
	f.BoolVar(&r.Options.Flatten, "flatten", false, "hierarchical: put every atomic under one coordinator")
	f.DurationVar(&r.Options.WallLimit, "wall-limit", 0, "stop a run after simulating for this long, such as 90s or 2h")
	_ = r.Cmd.RegisterFlagCompletionFunc("protocol", cobra.FixedCompletions(protocols, cobra.ShellCompDirectiveNoFileComp))
}

// AddParamFlag adds -p.
func AddParamFlag(cmd *cobra.Command, params *[]string) {
	cmd.Flags().StringArrayVarP(params, "param", "p", nil, "set a parameter of the model, as `NAME=VALUE`; repeatable")
}

// CheckCounts refuses any of these flags that was given as less than 1. To the library, 0 stands for the default.
func (r *Flags) CheckCounts(flags map[string]int) error {
	for name, value := range flags {
		if value < 1 && r.Cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is %d: it must be 1 or more", name, value)
		}
	}
	return nil
}

// Start checks the flags and completes the options. Call end after the last run.
func (r *Flags) Start() (end func(), err error) {
	if err := r.CheckCounts(map[string]int{"nodes": r.Options.Nodes, "max-steps": r.Options.MaxSteps}); err != nil {
		return nil, err
	}
	if !(r.Until >= 0) {
		return nil, fmt.Errorf("--until is %v: it must be 0 or more", r.Until)
	}
	if w := r.Options.Warmup; !(w >= 0 && w < core.Infinity) {
		return nil, fmt.Errorf("--warmup is %v: it must be finite, and 0 or more", w)
	}
	if r.Cmd.Flags().Changed("check-every") && len(r.StopWhen) == 0 {
		return nil, errors.New("--check-every needs a condition to check: give --stop-when")
	}
	switch r.scheduler {
	case "heap":
		r.Options.NewScheduler = dxex.NewHeap
	case "calendar", "":
	default:
		return nil, suggest.Unknown("scheduler", r.scheduler, []string{"calendar", "heap"})
	}
	if r.Options.MemoryLimit, err = MemoryLimit(r.Limit); err != nil {
		return nil, err
	}
	return tuneCollector(r.Options.MemoryLimit, r.Tight || r.Limit != "", r.Rivals), nil
}

// Build returns a fresh model and the time at which its run ends.
func (r *Flags) Build(m catalogue.Model) (*core.Coupled, core.Time, error) {
	model, err := BuildWithin(r.Cmd.Context(), r.Options.MemoryLimit, func() (*core.Coupled, error) { return m.Build(r.Params) })
	if err != nil {
		return nil, 0, err
	}
	err = r.SetEnd(model)
	return model, build.Declared(model).Until, err
}

// SetEnd gives a model the flags that say when its run and its warm-up end, and how its times are rounded.
func (r *Flags) SetEnd(model *core.Coupled) error {
	if r.Cmd.Flags().Changed("until") {
		model.SetUntil(math.Abs(r.Until))
	}
	if r.Cmd.Flags().Changed("resolution") { // as an option, 0 would leave the model's
		model.SetResolution(r.Options.Resolution)
	}
	if r.Cmd.Flags().Changed("warmup") {
		model.SetWarmup(r.Options.Warmup)
	}
	for _, condition := range r.StopWhen {
		if err := addStop(model, condition, r.CheckEvery); err != nil {
			return err
		}
	}
	return nil
}

// ProtocolNames lists the values of --protocol.
func ProtocolNames() (names []string) {
	for _, p := range dxex.Protocols() {
		names = append(names, string(p))
	}
	return names
}
