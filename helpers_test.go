package dxex_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

// everyWay runs a test under each protocol: in parallel with a few nodes, and with
// more than there are cores or, in these models, atomics.
func everyWay(t *testing.T, test func(t *testing.T, options dxex.Options)) {
	for _, protocol := range dxex.Protocols() {
		for _, nodes := range []int{1, 2, 9} {
			if nodes == 1 || !slices.Contains([]dxex.Protocol{dxex.Sequential, dxex.Dynamic, dxex.Hierarchical}, protocol) {
				t.Run(fmt.Sprint(protocol, "-", nodes), func(t *testing.T) { test(t, dxex.Options{Protocol: protocol, Nodes: nodes}) })
			}
		}
	}
}

func run(t *testing.T, model *core.Coupled, options dxex.Options) *dxex.Result {
	t.Helper()
	result, err := dxex.Run(t.Context(), model, options)
	require.NoError(t, err)
	return result
}

// fault runs a model that must fail in an atomic at a time.
func fault(t *testing.T, model *core.Coupled, options dxex.Options, path string, at core.Time) *dxex.Fault {
	t.Helper()
	_, err := dxex.Run(t.Context(), model, options)
	var f *dxex.Fault
	require.ErrorAs(t, err, &f)
	require.Equal(t, fmt.Sprint(path, " ", at), fmt.Sprint(f.Path, " ", f.Time), err)
	require.ErrorContains(t, err, fmt.Sprint(path, " at time ", at, ": "))
	require.NotErrorIs(t, err, dxex.ErrInvalid)
	return f
}

// transitions returns a tracer that lists "time#step path kind" for each.
func transitions(list *[]string) trace.Func {
	return func(e *trace.Event) error {
		*list = append(*list, fmt.Sprintf("%v#%d %s %s", e.Time, e.Step, e.Model, strings.ToUpper(string(e.Kind[:1]))))
		return nil
	}
}
