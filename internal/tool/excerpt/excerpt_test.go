package excerpt_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/tool/excerpt"
)

const works = "testdata/works.yaml"

// load checks a text that stands in for a file.
func load(t *testing.T, path, source string) *spec.Model {
	t.Helper()
	var log document.Log
	model, err := spec.Load(path, spec.Options{Read: func(name string) (string, error) {
		if name == path {
			return source, nil
		}
		data, err := os.ReadFile(name)
		return string(data), err
	}}, &log)
	require.NoError(t, err)
	require.Zero(t, log.Errors(), "%v\n%s", log.Problems(), source)
	return model
}

func run(t *testing.T, model *spec.Model) *dxex.Result {
	t.Helper()
	built, err := build.New(model, build.Options{})
	require.NoError(t, err)
	result, err := dxex.Run(t.Context(), built.Coupled, dxex.Options{Until: 60})
	require.NoError(t, err)
	return result
}

func TestEveryGroupingKeepsTheResults(t *testing.T) {
	source, names := filetest.Read(t, works), []string{"door", "way", "desk", "tap", "level", "done"}
	model := load(t, works, source)
	want := run(t, model).Results
	for name, value := range want {
		require.NotZero(t, value, name)
	}
	for set := 1; set < 1<<len(names); set += filetest.Cases(1, 5) {
		var members []string
		for i, name := range names {
			if set>>i&1 == 1 {
				members = append(members, name)
			}
		}
		grouped, err := excerpt.Group(model, source, "Plant", members)
		require.NoError(t, err, members)
		after := load(t, works, grouped.Text)
		require.Equal(t, want, run(t, after).Results, grouped.Text)
		assert.Contains(t, grouped.Text, "# minutes")
		assert.Contains(t, grouped.Text, "# Parts come from here.")

		again, err := excerpt.Group(after, grouped.Text, "Plant", grouped.Names)
		require.NoError(t, err, grouped.Text)
		require.Equal(t, want, run(t, load(t, works, again.Text)).Results, again.Text)
	}
}

func TestEachBoxOfTheExamplesCanBeGroupedAndDuplicated(t *testing.T) {
	paths, err := filepath.Glob("../../../examples/[celjmp]*/*.yaml")
	require.NoError(t, err)
	require.Greater(t, len(paths), 30)
	for _, path := range paths {
		source := filetest.Read(t, path)
		model := load(t, path, source)
		for _, typ := range model.Types {
			var names []string
			if typ.At.Doc != model.Doc || typ.Equations != nil {
				continue
			}
			if typ.Machine != nil {
				names = typ.Machine.PhaseNames()
			} else {
				for _, c := range typ.Coupled.Components {
					grouped, err := excerpt.Group(model, source, typ.Name, []string{c.Name})
					require.NoError(t, err, path)
					load(t, path, grouped.Text)
					names = append(names, c.Name)
				}
			}
			copied, err := excerpt.Copy(model, source, typ.Name, names)
			require.NoError(t, err, path)
			pasted, err := excerpt.Paste(model, source, typ.Name, copied)
			require.NoError(t, err, copied)
			assert.Len(t, pasted.Names, len(names))
			assert.Empty(t, pasted.Note)
			load(t, path, pasted.Text)
		}
	}
}

func TestAnExcerptTakesAlongWhatItNeeds(t *testing.T) {
	source := filetest.Read(t, works)
	copied, err := excerpt.Copy(load(t, works, source), source, "Plant", []string{"door", "way", "desk", "tap", "done"})
	require.NoError(t, err)
	text := "dxex: 1\ntop: M\ntypes:\n  M:\n    components: {}\n"
	for range 2 {
		pasted, err := excerpt.Paste(load(t, works, text), text, "M", copied)
		require.NoError(t, err)
		text = pasted.Text
	}
	got := run(t, load(t, works, text+"results: {one: done.mean, two: done2.mean, taps: sum(tap2.heard) - sum(tap.heard)}\n")).Results
	want := run(t, load(t, works, source)).Results["time"]
	assert.Equal(t, map[string]any{"one": want, "two": want, "taps": int64(0)}, got)

	other := strings.Replace(text, "gap: 0.7", "gap: 2.0", 1)
	pasted, err := excerpt.Paste(load(t, works, other), other, "M", copied)
	require.NoError(t, err)
	assert.Contains(t, pasted.Note, "this file's own gap")
	assert.Equal(t, []string{"door3", "way3", "desk3", "tap3", "done3"}, pasted.Names)
}

func TestABlockKeepsItsRecordWithoutItsCouplings(t *testing.T) {
	source := filetest.Read(t, works)
	copied, err := excerpt.Copy(load(t, works, source), source, "Plant", []string{"way", "desk"})
	require.NoError(t, err)
	assert.Equal(t, 1, strings.Count(copied, "of: Part"))
	assert.Equal(t, "Part", load(t, works, copied).Top.Coupled.Component("desk").Type.Of.String())
}

func TestPhasesArePastedWithTheirTransitions(t *testing.T) {
	const source = `dxex: 1
types:
  A:
    params: {long: 2.0, unused: 1}
    out: {tick: int}
    vars: {n: 0}
    phases: {a: &t long, b: *t, c: inf}
    transitions:
      - {from: [a, c], send: {tick: n}, to: b}
      - {from: b, to: c}
  B:
    phases:
      b: inf
`
	copied, err := excerpt.Copy(new(spec.Model), source, "A", []string{"a", "b"})
	require.NoError(t, err)
	pasted, err := excerpt.Paste(new(spec.Model), source, "B", copied)
	require.NoError(t, err)
	assert.Equal(t, source+`      a: long
      b2: long
    params:
      long: 2.0
    out:
      tick: int
    vars:
      n: 0
    transitions:
      - {from: [a], send: {tick: n}, to: b2}
`, pasted.Text)
}

func TestWhatCannotBeDoneIsRefusedByName(t *testing.T) {
	source := filetest.Read(t, works)
	model := load(t, works, source)
	for _, text := range []string{"", "hello", "top: A", "top: [", "dxex: 1\ntop: M\ntypes: {M: {components: [1]}}"} {
		_, err := excerpt.Paste(model, source, "Plant", text)
		assert.ErrorContains(t, err, "nothing to paste", text)
	}
	_, err := excerpt.Paste(model, source, "Tap", source)
	assert.ErrorContains(t, err, "components, which Tap cannot have")

	source = strings.Replace(source, "r in 1..n", "r in 1..i", 1)
	_, err = excerpt.Group(load(t, works, source), source, "Plant", []string{"tap"})
	assert.ErrorContains(t, err, "the loop over r depends on another")
}
