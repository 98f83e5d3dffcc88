// Package fmutest builds an FMU for tests from C, with gcc. Its source says what it does.
package fmutest

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

//go:embed testdata/plant.c
var source string

//go:embed testdata/loop.yaml
var loop string

var library = sync.OnceValues(func() ([]byte, error) {
	folder, err := os.MkdirTemp("", "plant")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	gcc := exec.Command("gcc", "-shared", "-fPIC", "-s", "-o", filepath.Join(folder, "plant"), "-x", "c", "-", "-lm")
	gcc.Stdin = strings.NewReader(source)
	if out, err := gcc.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("gcc: %w: %s", err, out)
	}
	return os.ReadFile(filepath.Join(folder, "plant"))
})

// What a unit can do, as its description says it.
const (
	Variable   = ` canHandleVariableCommunicationStepSize="true"`
	Saves      = ` canGetAndSetFMUState="true"`
	Serializes = ` canSerializeFMUState="true"`
	Early      = ` mightReturnEarlyFromDoStep="true"`
	Once       = ` canBeInstantiatedOnlyOncePerProcess="true"`
	Able       = Variable + Saves + Serializes
)

// Each line has a reference, a type of FMI 3, a name, a causality, a variability and any start.
const (
	common = `0 Float64 time independent continuous
1 Float64 x output continuous 1
2 Float64 der(x) local continuous
3 Float64 k parameter tunable 1
4 Float64 u input continuous 0
5 Float64 step parameter fixed 1
6 Float64 body.pos[1] local continuous
7 Int32 n input discrete 0
107 Int32 count output discrete
8 Float64 area local continuous
9 Float64 stop_at parameter fixed 1e9
10 Float64 fail_at parameter tunable 1e9
11 Float64 fatal_at parameter fixed 1e9
12 Float64 longest parameter fixed 1e9
13 Float64 event_at parameter fixed 1e9
14 Float64 warn_at parameter fixed 1e9
15 Int32 steps local discrete
16 Int32 neighbours local discrete
17 Float64 resource calculatedParameter fixed
18 Float64 accuracy calculatedParameter fixed
19 String ledger parameter fixed none
20 String label input discrete none
120 String echo output discrete
26 Boolean on input discrete false
126 Boolean lit output discrete
27 Enumeration gear input discrete 0
127 Enumeration geared output discrete
`
	only3 = `21 Binary bytes input discrete
121 Binary bytes_out output discrete
22 UInt64 size structuralParameter fixed 2
23 Float64 a parameter fixed 1
24 Float64 v input continuous 0
25 Float64 w output continuous
`
)

// Widths are the further types of FMI 3. Each has an input of its name, and an output with _out after that.
var Widths = []string{"Float32", "Int8", "Int16", "Int64", "UInt8", "UInt16", "UInt32", "UInt64"}

// Description returns the unit's, for a version of FMI.
func Description(version int, abilities string) string {
	lines, types := common, `<SimpleType name="Gear"><Enumeration>%s</Enumeration></SimpleType>`
	if version == 3 {
		lines, types = lines+only3, `<EnumerationType name="Gear">%s</EnumerationType>`
		for i, name := range Widths {
			lines += fmt.Sprintf("%d %s %[2]s input discrete 0\n%d %[2]s %[2]s_out output discrete\n", 28+i, name, 128+i)
		}
	}
	var variables strings.Builder
	for line := range strings.Lines(lines) {
		variables.WriteString(variable(version, strings.Fields(line)))
	}
	text := fmt.Sprintf(`<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="%d.0" modelName="plant" instantiationToken="plant">
<CoSimulation modelIdentifier="plant"%s/>
<TypeDefinitions>%s</TypeDefinitions>
<DefaultExperiment stepSize="0.25"/>
<ModelVariables>
%s</ModelVariables>
</fmiModelDescription>
`, version, abilities, fmt.Sprintf(types, `<Item name="idle" value="0"/><Item name="top gear" value="5"/>`), &variables)
	if version == 2 {
		return strings.NewReplacer("instantiationToken", "guid", "FMUState", "FMUstate", "Float64", "Real", "Int32", "Integer").Replace(text)
	}
	return text
}

func variable(version int, f []string) string {
	head := fmt.Sprintf(`name=%q valueReference=%q causality=%q variability=%q`, f[2], f[0], f[3], f[4])
	typed, inner := map[string]string{"k": ` min="0.1"`, "gear": ` declaredType="Gear"`}[f[2]], ""
	if len(f) > 5 && f[1] == "String" && version == 3 {
		inner = fmt.Sprintf(`<Start value=%q/>`, f[5])
	} else if len(f) > 5 {
		typed += fmt.Sprintf(` start=%q`, f[5])
	}
	if version == 2 {
		return fmt.Sprintf("<ScalarVariable %s><%s%s/></ScalarVariable>\n", head, f[1], typed)
	} else if slices.Contains([]string{"a", "v", "w"}, f[2]) {
		inner = `<Dimension valueReference="22"/>`
	}
	return fmt.Sprintf("<%s %s%s>%s</%[1]s>\n", f[1], head, typed, inner)
}

// Archive returns a zip of files, given as names and contents in turn.
func Archive(t testing.TB, files ...string) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for file := range slices.Chunk(files, 2) {
		to, err := w.CreateHeader(&zip.FileHeader{Name: file[0]})
		require.NoError(t, err)
		_, _ = to.Write([]byte(file[1])) // into memory
	}
	require.NoError(t, w.Close())
	return data.String()
}

// Binary returns the path that the unit's library has in its archive.
func Binary(version int) string {
	folder, extension := fmi.Platform(version)
	return "binaries/" + folder + "/plant" + extension
}

// Unit returns the contents of a .fmu file. A further file replaces one of its name.
func Unit(t testing.TB, version int, abilities string, further ...string) string {
	binary, err := library()
	require.NoError(t, err)
	var files []string
	for file := range slices.Chunk([]string{"modelDescription.xml", Description(version, abilities), Binary(version), string(binary), "resources/number.txt", "42"}, 2) {
		if !slices.Contains(further, file[0]) {
			files = append(files, file...)
		}
	}
	return Archive(t, append(files, further...)...)
}

// Loop writes a model file that uses all of the block, with its units. It returns the file's path.
func Loop(t testing.TB, abilities string) string {
	return filetest.Write(t, "loop.yaml", loop, "two.fmu", Unit(t, 2, abilities), "three.fmu", Unit(t, 3, abilities+Early))
}
