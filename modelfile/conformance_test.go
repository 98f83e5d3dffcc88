package modelfile

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func glob(t testing.TB, patterns ...string) (all []string) {
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		all = append(all, paths...)
	}
	return all
}

func load(t testing.TB, path string, blocks ...Block) func() *core.Coupled {
	file, err := Load(path, blocks...)
	require.NoError(t, err)
	return func() *core.Coupled {
		model, err := file.Build(nil)
		require.NoError(t, err)
		return model
	}
}

func formalismOf(path string) dxex.Formalism {
	if strings.Contains(filepath.Base(path), "classic") {
		return dxex.Classic
	}
	return dxex.Parallel
}

// ways lists each protocol that applies, on 1, 2 and 5 nodes.
func ways(formalism dxex.Formalism) (all []dxex.Options) {
	for _, protocol := range dxex.Protocols() {
		alone := protocol == dxex.Sequential || protocol == dxex.Hierarchical
		for _, nodes := range []int{1, 2, 5} {
			if (formalism == dxex.Parallel || alone || protocol == dxex.Auto) && (nodes == 1 || !alone) {
				all = append(all, dxex.Options{Protocol: protocol, Nodes: nodes, Formalism: formalism, Seed: 1})
			}
		}
	}
	if formalism == dxex.Parallel {
		for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Optimistic} {
			all = append(all, dxex.Options{Protocol: protocol, Nodes: 3, Place: filetest.Scatter(3), Seed: 1})
		}
	}
	return all
}

func TestConformance(t *testing.T) {
	paths := glob(t, "testdata/conformance/*.yaml")
	require.Len(t, paths, 30)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			trace := agree(t, load(t, path), formalismOf(path))
			want := strings.Split(strings.TrimSpace(filetest.Read(t, strings.TrimSuffix(path, "yaml")+"jsonl")), "\n")
			got := strings.Split(strings.TrimSpace(trace), "\n")
			require.Len(t, got, len(want))
			for i := range want {
				require.JSONEq(t, want[i], got[i], "line %d", i+1)
			}
		})
	}
}

// agree returns the trace that a model has in every way of running it.
func agree(t *testing.T, build func() *core.Coupled, formalism dxex.Formalism) (first string) {
	var outcome string
	for i, options := range ways(formalism) {
		trace, result, err := filetest.Trace(t, build(), options)
		require.NoError(t, err, "%s on %d", options.Protocol, options.Nodes)
		if i == 0 {
			first, outcome = trace, fmt.Sprint(result.Results)
		}
		require.Equal(t, first, trace, "%s on %d", options.Protocol, options.Nodes)
		require.Equal(t, outcome, fmt.Sprint(result.Results))
	}
	return first
}

func TestEveryFeatureUnderEveryProtocol(t *testing.T) {
	build := load(t, "testdata/features.yaml")
	require.Contains(t, agree(t, build, dxex.Parallel), `"said":"HEYhi"`)
	agree(t, build, dxex.Classic)
	require.NoError(t, dxextest.Check(build, 10))
}
