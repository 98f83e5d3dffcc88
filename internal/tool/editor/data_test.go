package editor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
)

func TestDataFilesAreReadOnlyWithinTheFolder(t *testing.T) {
	unit := fmutest.Archive(t, "modelDescription.xml", fmutest.Description(3, ""))
	s, path := serve(t, "in/a.yaml", "", "in/t.csv", "n\n1\n", "in/sub/u.FMU", unit, "out/t.csv", "n\n1\n", "out/u.fmu", unit)
	require.NoError(t, os.Symlink("../out", filepath.Join(filepath.Dir(path), "link")))
	assert.Equal(t, []string{"sub/u.FMU", "t.csv"}, ask[[]string](t, s, "data", naming{File: "a.yaml"}))
	assert.Equal(t, []string{"u.FMU", "../t.csv"}, ask[[]string](t, s, "data", naming{File: "sub/b.yaml"}))
	assert.Equal(t, [][]string{{"1"}}, ask[preview](t, s, "table", naming{"sub/b.yaml", "../t.csv"}).Rows)
	for route, name := range map[string]string{"table": "t.csv", "unit": "u.fmu"} {
		for _, n := range []naming{{"a.yaml", "../out/" + name}, {"a.yaml", "link/" + name}, {"../out/a.yaml", name}, {"a.yaml", filepath.Join(path, "../../out", name)}} {
			assert.Contains(t, post(t, s, route, n).Body.String(), "model's folder", n)
		}
	}
}

func TestATableShowsItsColumnsAndFirstRows(t *testing.T) {
	for _, c := range []struct {
		text   string
		wanted []string
		first  string
		want   []table.Column
	}{
		{
			"Our stations\n\nStation;Mean service (min);Open;2nd;to A;to B\nA;1,5;yes;1;0;1\nB;2;no;;0,5;0\n", []string{"misspelt"}, "A|1,5|yes|1|0|1",
			[]table.Column{
				{Name: "station", Type: "string"}, {Name: "mean_service", Type: "float"}, {Name: "open", Type: "bool"},
				{Name: "column4", Type: "int", Header: "2nd", Gaps: true}, {Name: "to", Type: "[float]", By: "Station"},
			},
		},
		{
			"Bank log\nMarch, 2026\nCame,Took,Share\n2026-03-02 09:00,0:05:30,30%\n2026-03-02 09:10,0:01:00,5%\n", nil, "2026-03-02 09:00|0:05:30|30%",
			[]table.Column{{Name: "came", Type: "string"}, {Name: "took", Type: "float"}, {Name: "share", Type: "float"}},
		},
		{"# edges\n0 1\n1 2\n", nil, "0|1", []table.Column{{Name: "column1", Type: "int"}, {Name: "column2", Type: "int"}}},
		{"staff,4,5\nrate,0.5,1\n", []string{"staff", "rate"}, "4|0.5", []table.Column{{Name: "staff", Type: "int"}, {Name: "rate", Type: "float"}}},
		{`{"t": 1}` + "\n" + `{"t": 2, "who": "x"}`, nil, "1", []table.Column{{Name: "t", Type: "int"}, {Name: "who", Type: "string", Gaps: true}}},
	} {
		s, _ := serve(t, "a.yaml", "", "t.csv", c.text)
		got := ask[preview](t, s, "table", previewing{naming: naming{"a.yaml", "t.csv"}, Wanted: c.wanted})
		assert.Equal(t, c.want, got.Columns, c.text)
		require.Len(t, got.Rows, 2)
		assert.Equal(t, c.first, strings.Join(got.Rows[0], "|"))
	}
}

func TestAUnitShowsItsVariables(t *testing.T) {
	s, _ := serve(t, "a.yaml", "", "tank.fmu", fmutest.Archive(t, "modelDescription.xml", filetest.Read(t, "../../../examples/fmi/modelDescription.xml")))
	got := ask[unit](t, s, "unit", naming{"a.yaml", "tank.fmu"})
	assert.Equal(t, "tank", got.Name)
	assert.Contains(t, got.Variables, variable{Name: "outlet.area", Plain: "outlet_area", Help: "in m²", Causality: "parameter", Settable: true, Start: "0.01", Range: "at least 0"})
	assert.Contains(t, post(t, s, "unit", naming{"a.yaml", "a.yaml"}).Body.String(), "cannot use a.yaml")
}

func TestTheViewMarksWhatIsWrittenElsewhere(t *testing.T) {
	s, _ := serve(t, "a.yaml", "")
	root := ask[view](t, s, "edit", draft{"a.yaml", "a: &a {x: &x 1}\nb:\n  <<: *a\n  y: *x\n  z: 1\nc: *a\n"}).Files[0].Root
	assert.Equal(t, []*node{{Key: "x", Text: "1"}}, root.Children[0].Children)
	assert.ElementsMatch(t, []*node{{Key: "x", Text: "1", Merged: true}, {Key: "y", Text: "1", Alias: true}, {Key: "z", Text: "1"}}, root.Children[1].Children)
	assert.Equal(t, []bool{false, true}, []bool{root.Children[0].Alias, root.Children[2].Alias})
}
