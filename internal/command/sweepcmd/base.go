package sweepcmd

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/view/estimates"
	"github.com/dxex-sim/dxex/sweep"
)

// This file has --base, and the differences from it as JSON.

func addBaseFlag(cmd *cobra.Command, settings *[]string) {
	cmd.Flags().StringArrayVar(settings, "base", nil, "compare each point, seed by seed, with the one that has `NAME=VALUE`; repeatable")
}

// readBase returns the values as they were typed.
func readBase(settings []string) (map[string]any, error) {
	base := map[string]any{}
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, fmt.Errorf("--base is %q: it must be a parameter and one of its values, as in nurses=3", setting)
		} else if base[name] != nil {
			return nil, fmt.Errorf("--base names %s twice: a base has one value for each parameter", name)
		}
		base[name] = text
	}
	return base, nil
}

// typedBase reads each value as -p would. The sweep looks for one that -p would refuse, such as 3.0 for an int, by its text.
func typedBase(m catalogue.Model, settings []string) (map[string]any, error) {
	base, err := readBase(settings)
	for name, text := range base {
		if params, err := m.Settle([]string{fmt.Sprint(name, "=", text)}); err == nil {
			base[name] = params.Given[name]
		}
	}
	return base, err
}

func baseJSON(base map[string]any) json.RawMessage {
	if base == nil {
		return nil
	}
	return jsonvalue.Of(base)
}

// A difference has null for ExcludesZero if it has no interval.
type difference struct {
	estimate
	ExcludesZero *bool `json:"excludes_zero"`
}

func differenceOf(e sweep.Estimate) difference {
	return difference{estimateOf(e), estimates.ExcludesZero(e)}
}

func differencesOf(p sweep.Point) map[string]difference {
	if p.Differences == nil {
		return nil
	}
	all := map[string]difference{}
	for name, e := range p.Differences {
		all[name] = differenceOf(e)
	}
	return all
}
