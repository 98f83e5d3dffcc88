package splice

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const sample = `# head
a:   1      # one
flow: {x: 1, y: [2]}   # two
empty: {}  # three

block:
    # above
    p: &shared {k: v}
    q: *shared

    r: plain   # four
list:
- from: x   # five
  to: y
- z
# foot
`

func change(do, path, value string) Change {
	c := Change{Do: do, Path: strings.Split(path, "."), Source: value}
	if json.Valid([]byte(value)) {
		c.Value = json.RawMessage(value)
	}
	return c
}

func TestOnlyTheChangedLinesDiffer(t *testing.T) {
	for _, c := range []struct {
		Change
		from, to string
	}{
		{change("set", "a", `"max(1, 2)"`), "a:   1 ", "a: max(1, 2) "},
		{change("set", "a", "[int]"), "a:   1 ", "a: [int] "},
		{change("set", "a", "!done"), "a:   1 ", "a: '!done' "},
		{change("set", "list.1", `"a\nb"`), "- z\n", "- |-\n  a\n  b\n"},
		{change("set", "a", `"null"`), "a:   1 ", `a: "null" `},
		{change("set", "flow.x", `"l[0]"`), "x: 1", "x: 'l[0]'"},
		{change("rename", "flow.x", `"w"`), "x: 1", "w: 1"},
		{change("append", "flow.y", "3"), "[2]", "[2, 3]"},
		{change("set", "empty.m.n", "5"), "empty: {}  # three\n", "empty: # three\n  m:\n    n: 5\n"},
		{change("set", "block.s", "5"), "# four\n", "# four\n\n    s: 5\n"},
		{change("set", "block.r", `{"type": "plain"}`), "r: plain   # four\n", "r: # four\n      type: plain\n"},
		{change("delete", "block.q", ""), "    q: *shared\n", ""},
		{change("set", "list.0.from", `"w"`), "from: x", "from: w"},
		{change("delete", "list.0.from", ""), "from: x   # five\n  to", "to"},
		{change("delete", "list.1", ""), "- z\n", ""},
		{change("append", "list", `{"b": 1, "a": 2}`), "- z\n", "- z\n- b: 1\n  a: 2\n"},
		{change("first", "list.0.to", ""), "from: x   # five\n  to: y", "to: y\n  from: x # five"},
		{change("append", "new", `"a.b -> c"`), "- z\n", "- z\nnew:\n  - a.b -> c\n"},
	} {
		got, err := Apply(sample, c.Change)
		if assert.NoError(t, err, c.Path) {
			assert.Equal(t, strings.Replace(sample, c.from, c.to, 1), got)
		}
	}
}

func TestWhatCannotBeChangedIsRefused(t *testing.T) {
	for want, c := range map[string]Change{
		"through a YAML alias": change("set", "block.q.k", "1"), "break an alias": change("delete", "block.p", ""), "is taken": change("rename", "a", `"flow"`),
		"lose the comments": change("set", "list", "1"), "there is no b": change("delete", "b", ""), "another kind": change("set", "a.b", "1"), "unknown change": change("turn", "a", ""),
	} {
		_, err := Apply(sample, c)
		assert.ErrorContains(t, err, want)
	}
}

func paths(n *yaml.Node, above []string) (all [][]string) {
	for i := range length(n) {
		s, path := hop{n, i}, append(slices.Clip(above), strconv.Itoa(i))
		if n.Kind == yaml.MappingNode {
			path[len(above)] = s.nodes()[0].Value
		}
		all = append(append(all, path), paths(s.value(), path)...)
	}
	return all
}

func TestEveryValueOfTheExamplesChangesInPlace(t *testing.T) {
	files, _ := filepath.Glob("../../../examples/models/[bt][ar]*.yaml")
	require.NotEmpty(t, files)
	for _, file := range append(files, "../../command/newcmd/starter/model.yaml") {
		source := filetest.Read(t, file)
		doc, err := Parse(source)
		require.NoError(t, err)
		lines := strings.Split(source, "\n")
		for _, path := range paths(doc.Content[0], nil) {
			_, err := Apply(source, Change{Do: "delete", Path: path})
			require.NoError(t, err, file, path)
			if hops, _ := follow(doc.Content[0], path); hops[len(hops)-1].value().Kind == yaml.ScalarNode {
				got, err := Apply(source, Change{Do: "set", Path: path, Source: "changed"})
				require.NoError(t, err, file, path)
				line := hops[len(hops)-1].value().Line - 1
				require.Equal(t, slices.Delete(slices.Clone(lines), line, line+1), slices.Delete(strings.Split(got, "\n"), line, line+1), file, path)
			}
		}
	}
}
