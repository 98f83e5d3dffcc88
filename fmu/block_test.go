package fmu_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
	"github.com/dxex-sim/dxex/modelfile"
)

// write makes a file with the params on line 10, a coupling on line 12 and a result on line 3.
func write(t *testing.T, params, coupling, result string) string {
	text := "dxex: 1\ntop: M\nresults: {r: \"" + result + "\"}\ntypes:\n  M:\n    params: {name: a.fmu}\n    components:\n      s: Statistics\n" +
		"      c: {type: Constant, params: {value: 3}}\n      p: {type: FMU, params: {" + params + "}}\n    couplings:\n      - " + coupling + "\n      - c.out -> p.v[0]\n"
	return filetest.Write(t, "m.yaml", text, "a.fmu", fmutest.Unit(t, 3, fmutest.Able), "text.fmu", "text",
		"windows.fmu", fmutest.Archive(t, "modelDescription.xml", fmutest.Description(3, ""), "binaries/x86-windows/plant.dll", ""))
}

func problems(path string) string {
	file, err := modelfile.Load(path)
	if err == nil {
		_, err = file.Build(nil)
	}
	if err == nil {
		return strings.Join(file.Warnings(), "\n")
	}
	return strings.ReplaceAll(err.Error(), filepath.Dir(path)+string(filepath.Separator), "")
}

func TestMistakesInAFileHaveAPlaceAndARemedy(t *testing.T) {
	const good = "p.x -> s.in"
	for _, c := range [][4]string{
		{"step: 1", good, "p.x", `10:7: .*p needs the parameter file`},
		{"file: b.fmu", good, "p.x", `10:37: .*cannot use b.fmu: no such file`},
		{"file: text.fmu", good, "p.x", `10:37: .*it is no zip archive`},
		{"file: name", good, "p.x", `10:37: .*no parameter can choose that`},
		{"file: windows.fmu", good, "p.x", `10:37: warning: .*cannot run here: it lacks binaries/.*binaries for x86-windows`},
		{"file: a.fmu, kk: 1", good, "p.x", `10:44: .*unknown parameter "kk": did you mean "k"`},
		{"file: a.fmu, k: 0.01", good, "p.x", `10:47: .*parameter k: 0.01 is below its minimum, 0.1`},
		{"file: a.fmu, n: 0.5", good, "p.x", `10:47: .*float`},
		{"file: a.fmu, der(x): 1", good, "p.x", `10:44: .*der\(x\) cannot be set`},
		{"file: a.fmu, gear: top geer", good, "p.x", `10:50: .*unknown item "top geer": did you mean "top gear"`},
		{"file: a.fmu, a: [1, 2, 3]", good, "p.x", `10:7: .*parameter a has 2 elements, and is given 3`},
		{"file: a.fmu, step: 2", good, "p.x", `10:44: warning: step is a setting of the block: .* write step_`},
		{"file: a.fmu, outputs: [are]", good, "p.x", `10:54: .*unknown variable "are": did you mean "area"`},
		{"file: a.fmu", "p.der(x) -> s.in", "p.x", `12:9: .*add outputs: \[der_x\] to the params`},
		{"file: a.fmu", "p.xx -> s.in", "p.x", `12:11: .*unknown port "xx": did you mean "x"`},
		{"file: a.fmu", "p.w[2] -> s.in", "p.x", `12:13: .*there is no p.w\[2\]: its indexes are 0 to 1`},
		{"file: a.fmu", "p.echo -> s.in", "p.x", `12:9: .*type mismatch: p.echo sends string`},
		{"file: a.fmu", good, "p.derx", `3:17: .*unknown variable "derx": did you mean "der_x"`},
		{"file: a.fmu", good, "p.body.pos[1]", `3:\d+: .*write p.body_pos_1`},
		{"file: a.fmu", good, "p.der(x)", `3:\d+: .*write p.der_x`},
	} {
		assert.Regexp(t, "m.yaml:"+c[3], problems(write(t, c[0], c[1], c[2])))
	}
}

func TestAFileNamesVariablesEitherWay(t *testing.T) {
	for result, want := range map[string]any{"p.body_pos_1": 8.0, "s.mean": -2.0, "p.w": []float64{15, 0, 0, 0}, "p.w[0] + p.a[3]": 23.0, "p.geared": int64(5)} {
		path := write(t, "file: a.fmu, x: 4, step_: 2, u: 1, size: 4, a: [[5, 6], [7, 8]], gear: top gear, outputs: der(x)", "p.der(x) -> s.in", result)
		got, err := dxex.Run(t.Context(), builder(t, path)(), dxex.Options{Until: 1e-300})
		require.NoError(t, err)
		assert.Equal(t, want, got.Results["r"], result)
	}
}

func TestAProgramWithoutThePackageIsToldOfIt(t *testing.T) {
	defer func(units func() *library.Block) { library.Units = units }(library.Units)
	library.Units = nil
	assert.Contains(t, problems(write(t, "file: a.fmu", "p.x -> s.in", "p.x")), `import _ "github.com/dxex-sim/dxex/fmu"`)
}
