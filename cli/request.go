package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A request holds the flags that say what to simulate, for every command that does.
type request struct {
	cmd               *cobra.Command
	options           dxex.Options
	params            []string
	until, checkEvery float64
	stopWhen          []string
	json, tight       bool
	limit, scheduler  string
	report            string
}

// addMeaningFlags adds those that say what a model means.
func (r *request) addMeaningFlags(cmd *cobra.Command) {
	r.cmd = cmd
	f := cmd.Flags()
	addParamFlag(cmd, &r.params)
	f.StringVar((*string)(&r.options.Formalism), "formalism", string(dxex.Parallel), "what simultaneous events mean: parallel or classic")
	f.Float64Var(&r.options.Resolution, "resolution", 0, "round each computed time to a multiple of `R`")
}

// addModelFlags adds those that pick one of its runs too.
func (r *request) addModelFlags(cmd *cobra.Command) {
	r.addMeaningFlags(cmd)
	f := cmd.Flags()
	f.Float64Var(&r.until, "until", 0, "the last `time` at which events happen (default: the model's own)")
	f.Uint64Var(&r.options.Seed, "seed", 1, "seed of the random streams")
	f.IntVar(&r.options.MaxSteps, "max-steps", 0, "most steps at one time (default: 100000, or 10 for each atomic)")
}

func (r *request) addFlags(cmd *cobra.Command) {
	r.addModelFlags(cmd)
	f := cmd.Flags()
	f.StringArrayVar(&r.stopWhen, "stop-when", nil, "stop once a result meets a `CONDITION` such as 'served>=1000'; repeatable")
	f.Float64Var(&r.checkEvery, "check-every", 0, "the simulated `time` between checks of --stop-when")
	f.IntVar(&r.options.Nodes, "nodes", 0, "nodes of a parallel run (default: the usable cores)")
	f.StringVar(&r.limit, "memory-limit", "", "most memory to use, as a `SIZE` such as 256MiB (default: 80% of what there is)")
	f.StringVar(&r.scheduler, "scheduler", "calendar", "the future event list: calendar or heap")
	f.BoolVar(&r.json, "json", false, "print the summary as JSON")
	addReportFlag(cmd, &r.report)
}

// addProtocolFlags adds those that say how to simulate.
func (r *request) addProtocolFlags() {
	f, protocols := r.cmd.Flags(), protocolNames()
	f.StringVar((*string)(&r.options.Protocol), "protocol", string(dxex.Sequential), "how to simulate: "+strings.Join(protocols, ", "))
	f.BoolVar(&r.options.RiskFree, "risk-free", false, "optimistic: send other nodes only what is certain")
	f.BoolVar(&r.options.Flatten, "flatten", false, "hierarchical: put every atomic under one coordinator")
	f.DurationVar(&r.options.WallLimit, "wall-limit", 0, "stop a run after simulating for this long, such as 90s or 2h")
	_ = r.cmd.RegisterFlagCompletionFunc("protocol", cobra.FixedCompletions(protocols, cobra.ShellCompDirectiveNoFileComp))
}

func addParamFlag(cmd *cobra.Command, params *[]string) {
	cmd.Flags().StringArrayVarP(params, "param", "p", nil, "set a parameter of the model, as `NAME=VALUE`; repeatable")
}

// start checks the flags and completes the options. Call end after the last run.
func (r *request) start() (end func(), err error) {
	// To the library, 0 stands for the default.
	for name, value := range map[string]int{"nodes": r.options.Nodes, "max-steps": r.options.MaxSteps} {
		if value < 1 && r.cmd.Flags().Changed(name) {
			return nil, fmt.Errorf("--%s is %d: it must be 1 or more", name, value)
		}
	}
	if !(r.until >= 0) {
		return nil, fmt.Errorf("--until is %v: it must be 0 or more", r.until)
	}
	if r.cmd.Flags().Changed("check-every") && len(r.stopWhen) == 0 {
		return nil, errors.New("--check-every needs a condition to check: give --stop-when")
	}
	switch r.scheduler {
	case "heap":
		r.options.NewScheduler = dxex.NewHeap
	case "calendar", "":
	default:
		return nil, suggest.Unknown("scheduler", r.scheduler, []string{"calendar", "heap"})
	}
	if r.options.MemoryLimit, err = memoryLimit(r.limit); err != nil {
		return nil, err
	}
	return tuneCollector(r.options.MemoryLimit, r.tight || r.limit != ""), nil
}

// build returns a fresh model and the time at which its run ends.
func (r *request) build(m Model) (*core.Coupled, core.Time, error) {
	model, err := buildWithin(r.cmd.Context(), r.options.MemoryLimit, func() (*core.Coupled, error) { return m.build(r.params) })
	if err != nil {
		return nil, 0, err
	}
	err = r.setEnd(model)
	return model, declared(model).Until, err
}

// setEnd gives a model the flags that say when its run ends.
func (r *request) setEnd(model *core.Coupled) error {
	if r.cmd.Flags().Changed("until") {
		model.SetUntil(math.Abs(r.until))
	}
	for _, condition := range r.stopWhen {
		if err := addStop(model, condition, r.checkEvery); err != nil {
			return err
		}
	}
	return nil
}
