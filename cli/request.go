package cli

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A request holds the flags that say what to simulate, for every command that does.
type request struct {
	cmd     *cobra.Command
	options dxex.Options
	params  []string
	until   float64
	json    bool
}

func (r *request) addFlags(cmd *cobra.Command) {
	r.cmd = cmd
	f := cmd.Flags()
	f.StringArrayVarP(&r.params, "param", "p", nil, "set a parameter of the model, as `NAME=VALUE`; repeatable")
	f.Float64Var(&r.until, "until", 0, "the last `time` at which events happen (default: the model's own)")
	f.Uint64Var(&r.options.Seed, "seed", 1, "seed of the random streams")
	f.IntVar(&r.options.Nodes, "nodes", 0, "nodes of a parallel run (default: the usable cores)")
	f.IntVar(&r.options.MaxSteps, "max-steps", 0, "most steps at one time (default: 100000, or 10 for each atomic)")
	f.BoolVar(&r.json, "json", false, "print the summary as JSON")
}

// build returns a fresh model and the time at which its run ends.
func (r *request) build(m Model) (*core.Coupled, core.Time, error) {
	// To the library, 0 stands for the default.
	for name, value := range map[string]int{"nodes": r.options.Nodes, "max-steps": r.options.MaxSteps} {
		if value < 1 && r.cmd.Flags().Changed(name) {
			return nil, 0, fmt.Errorf("--%s is %d: it must be 1 or more", name, value)
		}
	}
	if !(r.until >= 0) {
		return nil, 0, fmt.Errorf("--until is %v: it must be 0 or more", r.until)
	}
	model, err := m.build(r.params)
	if err != nil {
		return nil, 0, err
	}
	if r.cmd.Flags().Changed("until") {
		model.SetUntil(math.Abs(r.until))
	}
	return model, (*kernel.Sealed[kernel.Coupled])(model).Open().Until, nil
}
