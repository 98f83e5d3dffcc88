//go:build !race

// What these test runs in a process of its own, which the race detector does not see.

package modelfile

import (
	"cmp"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	_ "github.com/dxex-sim/dxex/fmu"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/gogen"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
)

const driver = `package main

import (
	"context"
	"fmt"
	"os"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
%s)

func run[P any](name string, build func(P) (*core.Coupled, error), params P, formalism dxex.Formalism, until float64) {
	for _, protocol := range []dxex.Protocol{dxex.Sequential, dxex.Conservative, dxex.Optimistic} {
		if formalism == dxex.Classic && protocol != dxex.Sequential {
			break
		}
		model, _ := build(params)
		file, _ := os.Create(name + "." + string(protocol))
		w := trace.NewWriter(file, trace.JSONLines)
		result, err := dxex.Run(context.Background(), model, dxex.Options{Protocol: protocol, Nodes: 2, Formalism: formalism, Seed: 1, Until: until, Trace: w})
		if err != nil {
			panic(name + ": " + err.Error())
		}
		w.Close()
		fmt.Fprint(file, result.Results)
		file.Close()
	}
}

func main() {
%s}
`

// Each file becomes a package of one module outside the checkout, so only the public API is in reach.
func TestGeneratedCodeGivesTheSameTrace(t *testing.T) {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	features := filetest.Read(t, "testdata/features.yaml")
	paths := glob(t, "testdata/conformance/*.yaml", "testdata/features.yaml", "testdata/chance.yaml", "testdata/origins.yaml", "testdata/equations.yaml", "../examples/equations/ball.yaml", root+"/modelfile/testdata/records.yaml", root+"/examples/testdata/points.yaml", root+"/examples/jobs/*.yaml", root+"/examples/models/*.yaml")
	paths = append(paths, filetest.Write(t, "classic.yaml", features))
	paths = append(paths, fmutest.Loop(t, fmutest.Able))
	for seed := range 12 {
		paths = append(paths, filetest.Write(t, "random.yaml", randomFile(seed)))
	}
	module := strings.Replace(filetest.Read(t, "../go.mod"), "github.com/dxex-sim/dxex", "example.com/generated", 1) +
		fmt.Sprintf("\nrequire github.com/dxex-sim/dxex v0.0.0\nreplace github.com/dxex-sim/dxex => %q\n", root)
	files, wanted := []string{"go.mod", module, "go.sum", filetest.Read(t, "../go.sum")}, map[string]string{}
	var imports, calls strings.Builder
	for i, path := range paths {
		file, err := Load(path)
		require.NoError(t, err)
		name := fmt.Sprint("model", i)
		source, err := gogen.File(file.model, name)
		require.NoError(t, err, path)
		if files = append(files, name+"/model.go", string(source)); file.model.Top == nil {
			fmt.Fprintf(&imports, "_ \"example.com/generated/%s\"\n", name)
			continue
		}
		options := dxex.Options{Seed: 1, Formalism: formalismOf(path), Until: map[string]float64{"ring.yaml": 0.6, "mm1.yaml": 600}[filepath.Base(path)]}
		if filepath.Base(filepath.Dir(path)) == "jobs" {
			options.Until = cmp.Or(map[string]float64{"life.yaml": 1, "shifts.yaml": 200}[filepath.Base(path)], 1010)
		}
		trace, result, err := filetest.Trace(t, load(t, path)(), options)
		require.NoError(t, err, path)
		wanted[name] = trace + fmt.Sprint(result.Results)
		fmt.Fprintf(&imports, "\"example.com/generated/%s\"\n", name)
		fmt.Fprintf(&calls, "run(%q, %[1]s.New, %[1]s.Defaults(), %q, %s)\n", name, options.Formalism, jsonvalue.Of(options.Until))
	}
	folder := filepath.Dir(filetest.Write(t, append(files, "main.go", fmt.Sprintf(driver, &imports, &calls))...))
	cmd := exec.CommandContext(t.Context(), "go", "run", ".")
	if runtime.GOARCH == "amd64" { // where the optimiser fuses no products, and so would only take time
		cmd.Args = slices.Insert(cmd.Args, 2, "-gcflags=example.com/generated/...=-N -l -dwarf=false")
	}
	cmd.Dir = folder
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	for i, path := range paths {
		if want, ran := wanted[fmt.Sprint("model", i)]; ran {
			for _, got := range glob(t, fmt.Sprintf("%s/model%d.*", folder, i)) {
				assert.Equal(t, want, filetest.Read(t, got), "%s, %s", path, filepath.Ext(got))
			}
		}
	}
}
