package blocks_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// rowsOf reads a table as text. A column that starts with $ is read as text, and the others as numbers.
func rowsOf(t *testing.T, table blocks.Table, text, columns string) (string, error) {
	table.File, table.Columns = filetest.Write(t, "t.csv", text), strings.Fields(strings.ReplaceAll(columns, "$", ""))
	var rows []string
	err := table.Read(func(r blocks.Row) error {
		var cells []string
		for name := range strings.FieldsSeq(columns) {
			if prefix, is := strings.CutSuffix(name, "[]"); is {
				cells = append(cells, fmt.Sprint(r.Floats(prefix)))
			} else if name[0] == '$' {
				cells = append(cells, r.Text(name[1:]))
			} else {
				cells = append(cells, fmt.Sprint(r.Float(name)))
			}
		}
		rows = append(rows, strings.Join(cells, " "))
		return nil
	})
	return strings.Join(rows, "|"), err
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const network, stations = "$station arrivals_from_outside mean_service to[]", "A 1 0.6 [0 0.3]|D 0 2 [0.1 0]"
	const shifts, hours = "hour arrivals_an_hour staff", "1 20 4|2 35 4|3 50 5"
	for _, c := range []struct{ text, columns, want string }{
		{"station,arrivals from outside,total,Mean service (min),to A,to_D,leaves\nA,1.0,1,0.6,,0.3,0.7\nD,0,2,2.0,0.1,-,0.9\n", network, stations},
		{"Network;;\n\nStation;Arrivals from outside;Mean service;toA;toD\nA;1;0,6;0%;30%\nD;0;2;10 %\nTotal;1;2,6;;\n", network, stations},
		{"| station | arrivals from outside | mean service | to A | to D |\n|:--|--:|---|---|---|\n| A | 1.0 | 0.6 | 0 | 0.3 |\n| D | 0 | 2.0 | 0.1 | 0 |\n", network, stations},
		{"station  arrivals from outside  mean service  to 1  to 2\nA  1  0.6  0  0.3\nD  0  2  0.1  0\n", network, stations},
		{`{"station":"A","arrivals_from_outside":1,"mean_service":0.6,"to_z":0,"to_a":0.3}` + "\n" + `{"to_z":0.1,"station":"D","arrivals_from_outside":0,"mean_service":2}`, network, stations},
		{`{"to":[1,2]}` + "\n" + `{"to":[3,4]}`, "to[]", "[1 2]|[3 4]"},
		{"hour,arrivals an hour,staff\n1,20,4\n2,35,4\n3,50,5", shifts, hours},
		{"hour,1,2,3\narrivals an hour,20,35,50\nstaff,4,4,5\nnotes,early\n", shifts, hours},
		{"| hour | 1 | 2 | 3 |\n|---|---|---|---|\n| arrivals an hour | 20 | 35 | 50 |\n| staff | 4 | 4 | 5 |\n", shifts, hours},
		{"hour\t1\t2\nstaff\t4\t5\n", "staff", "4|5"},
		{"name,1,2\nA,3,4\n", "$name []", "A [3 4]"},
		{"Cost/unit (€),Größe,Durée (min)\n1,2,3", "cost_unit größe duree_min", "1 2 3"},
		{"#,rate\n1,5\n# a remark\n2,6", "rate", "5|6"},
		{"name,rate\n,(1/h)\nA,5", "$name rate", "A 5"},
		{"from,to\nD,H\nH,M", "$from $to", "D H|H M"},
		{"name,size\ntotal,1\nsum,2", "$name size", "total 1|sum 2"},
		{"rate\n1,5\n2\n", "rate", "1.5|2"},
		{"full name\nAl Bo\nCy, Di\n", "$full_name", "Al Bo|Cy, Di"},
		{"Rate\n\nname,rate\nA,2\n", "rate", "2"},
		{"Edges from one to another\nto from\n1 0\n", "from to", "0 1"},
		{"from,to\n", "from to", ""},
		{"from to", "from to", ""},
		{"rate\n", "rate", ""},
		{"# no edges\n", "from to", ""},

		{"# Directed graph: from here to there\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1 2\n", "from to", "0 1|1 2"},
		{"% sym unweighted\n% 2 3 3\n0 1 \n% more\n\n1  2\n", "from to", "0 1|1 2"},
		{"0,1\n# more, and \"more\n1, 2", "from to", "0 1|1 2"},
		{"0;1;0,5\n1;2;2", "from to delay", "0 1 0.5|1 2 2"},
		{"0 1 0,5\n1 2 2", "from to delay", "0 1 0.5|1 2 2"},
		{"0 1 {}\n1 2 {}", "from to", "0 1|1 2"},
		{"# to from\n1 0\n", "from to", "0 1"},
		{"# to,from\n1,0\n", "from to", "0 1"},
		{"# from,to\nto,from\n1,0\n", "from to", "0 1"},
		{"%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 0.5\n", "from to weight", "1 2 0.5"},
		{"New York,Boston\nBoston,Salem\n", "$from $to", "New York Boston|Boston Salem"},
		{"```csv\nsep=,\n0,1\n```", "from to", "0 1"},
		{"7\n8\n", "rate", "7|8"},
		{"1 0.5 0.25\n2 0 1\n", "n to[]", "1 [0.5 0.25]|2 [0 1]"},
	} {
		got, err := rowsOf(t, blocks.Table{}, c.text, c.columns)
		assert.NoError(t, err, c.text)
		assert.Equal(t, c.want, got, c.text)
	}
}

func TestWrongTable(t *testing.T) {
	for _, c := range []struct{ text, columns, want string }{
		{"source,target\n0,1\n", "from to", `t.csv, row 1: unknown column "from" (known: source, target)`},
		{"source target\nA B\nB C\n", "$from $to", `if this row is no header, add one above it, such as "from,to"`},
		{"A B\nC D\n", "$from $to", `if this row is no header, add one above it`},
		{"from,too\n0,1\n", "from to", `row 1: unknown column "to": did you mean "too"?`},
		{"name,1,2\nA,3,4\n", "$station to[]", `unknown column "station"`},
		{",0,1\n0,3,4\n", "from to", `unknown column "from"`},
		{"hour,1,2\nstaf,4,4\nrate,1,1\n", "hour staff rate", `unknown column "staff": did you mean "staf"?`},
		{"name,total\nA,1\n", "$name to[]", `no column starts with "to": name them as "to A" and "to B"`},
		{"# to from weight\n1 0 3\n", "from to delay", `row 1: unknown column "delay"`},
		{"0 1\nfrom to\n1 2\n", "from to", "row 1: it has values, but the header is below it, in row 2"},
		{"0 1\n1 2 3\n", "from to", "row 2: it has 3 cells, but the first row has 2"},
		{"#\n0 1\n", "from to delay", "row 2: it has 2 cells and no header, but 3 columns are read"},
		{"0 1\n1 x\n", "from to", `row 2: "x" in column to is not a number: correct the cell`},
		{"0,1\n1,2\n", "rate", "could be one number or two"},
		{"1 2 3\n", "a[] b[]", "it has no header to say where each of a[], b[] ends"},
		{"a,b\n1,\n", "a b", "row 2: column b has no value: fill it in"},
		{"n,to A\n1,NA\n", "n to[]", "row 2: column to A has no value"},
		{"a,A \n", "A_", "could both be"},
		{"hour,1,2\nstaff,4,x\n", "hour staff", `row 2: "x" in column 3 (staff) is not a number`},
		{"service\n5:30\n", "service", "write it as h:mm:ss"},
		{`{"to_b":1}` + "\n" + `{"to_a":1}`, "to[]", `row 2: "to_a" is not in the first row`},
	} {
		_, err := rowsOf(t, blocks.Table{}, c.text, c.columns)
		assert.ErrorContains(t, err, c.want, c.text)
	}
}

func TestLengthsOfTimeInATable(t *testing.T) {
	const text, columns = "a,Service (h),Arrivals an hour,Service rate (hour)\n0:05:30,0.5,20,3\n", "a service arrivals_an_hour service_rate"
	for unit, want := range map[string]string{"": "330 0.5 20 3", "minute": "5.5 30 20 3"} {
		got, err := rowsOf(t, blocks.Table{Unit: unit}, text, columns)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := rowsOf(t, blocks.Table{Unit: "minuet"}, text, columns)
	assert.ErrorContains(t, err, `did you mean "minute"`)
}

func TestReadStopsAtTheCallersError(t *testing.T) {
	var got [][]int64
	full := errors.New("it is full")
	err := blocks.Table{File: filetest.Write(t, "t.csv", "n1,n2\n1,\n3,4\n5,6\n"), Columns: []string{"n[]"}}.Read(func(r blocks.Row) error {
		if got = append(got, r.Ints("n")); len(got) == 2 {
			return full
		}
		return nil
	})
	assert.ErrorIs(t, err, full)
	assert.ErrorContains(t, err, "t.csv, row 3: it is full")
	assert.Equal(t, [][]int64{{1, 0}, {3, 4}}, got)
}

func TestStreamFindsAColumnByAnIdentifier(t *testing.T) {
	for column, want := range map[string]string{"mean_service": "a", "cost_unit": "b", "costunit": "b", "a_b": "d"} {
		got, err := play(&blocks.Stream[string]{Reader: strings.NewReader("time,Mean service (min),Cost/unit,a/b,a b\n1,a,b,c,d"), Column: column})
		require.NoError(t, err)
		assert.Equal(t, sent{at(1, want)}, got)
	}
}

// workbook has a sheet for each text, whose cells are set apart by commas.
func workbook(t *testing.T, sheets ...string) string {
	var list, links string
	parts := map[string]string{"xl/sharedStrings.xml": "<sst/>"}
	for i, sheet := range sheets {
		list += fmt.Sprintf(`<sheet name="S%d" sheetId="%[1]d" r:id="r%[1]d"/>`, i+1)
		links += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/sheet%[1]d.xml"/>`, i+1)
		var rows string
		for r, line := range strings.Split(sheet, "\n") {
			rows += fmt.Sprintf(`<row r="%d">`, r+1)
			for c, cell := range strings.Split(line, ",") {
				if _, err := strconv.ParseFloat(cell, 64); err == nil {
					rows += fmt.Sprintf(`<c r="%c%d"><v>%s</v></c>`, 'A'+c, r+1, cell)
				} else if cell != "" {
					rows += fmt.Sprintf(`<c r="%c%d" t="inlineStr"><is><t>%s</t></is></c>`, 'A'+c, r+1, cell)
				}
			}
			rows += "</row>"
		}
		parts[fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1)] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets>` + list + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for name, text := range parts {
		part, err := archive.Create(name)
		require.NoError(t, err)
		_, err = part.Write([]byte(text))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return out.String()
}

func TestColumnsFindTheSheet(t *testing.T) {
	book := workbook(t, "7,8\n9,10", "Edges\n\n,to,from\n,1,0", ",hour,1,2\n,staff,4,5", "1,2")
	for _, c := range []struct{ sheet, columns, want string }{{"", "from to", "0 1"}, {"", "hour staff", "1 4|2 5"}, {"S1", "from to", "7 8|9 10"}} {
		got, err := rowsOf(t, blocks.Table{Sheet: c.sheet}, book, c.columns)
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
	}
	_, err := rowsOf(t, blocks.Table{}, book, "a b")
	assert.ErrorContains(t, err, `the sheets ["S1" "S4"] could each be meant`)
}

var edgeForms = map[string][2]string{"csv": {"from,to,delay\n", ","}, "spaced": {"from to delay\n", " "}, "headerless": {"# edges\n", "\t"}}

// edgeReader writes a list of edges, and returns what reads it.
func edgeReader(t testing.TB, form [2]string, edges int) func() {
	text := []byte(form[0])
	for i := range edges {
		text = fmt.Appendf(text, "%d%s%d%[2]s0.5\n", i, form[1], i+1)
	}
	table := blocks.Table{File: filetest.Write(t, "edges.txt", string(text)), Columns: []string{"from", "to", "delay"}}
	return func() {
		var sum float64
		require.NoError(t, table.Read(func(r blocks.Row) error {
			if !r.Has("weight") {
				sum += float64(r.Int("to")-r.Int("from")) * r.Float("delay")
			}
			return nil
		}))
		require.Equal(t, float64(edges)/2, sum)
	}
}

func TestARowMakesLittleGarbage(t *testing.T) {
	for name, form := range edgeForms {
		few, many := testing.AllocsPerRun(1, edgeReader(t, form, 1000)), testing.AllocsPerRun(1, edgeReader(t, form, 11_000))
		assert.Less(t, (many-few)/10_000, 1.5, name)
	}
}

func BenchmarkAMillionEdges(b *testing.B) {
	for name, form := range edgeForms {
		b.Run(name, func(b *testing.B) {
			read := edgeReader(b, form, 1_000_000)
			for b.ReportAllocs(); b.Loop(); {
				read()
			}
		})
	}
}

func TestColumnsThatNameRowsAreMatchedOrRefused(t *testing.T) {
	read := func(text, column string) (string, error) {
		var rows [][]float64
		err := blocks.Table{File: filetest.Write(t, "t.csv", text), Columns: []string{column}}.Read(func(r blocks.Row) error {
			rows = append(rows, r.Floats("to"))
			return nil
		})
		return fmt.Sprint(rows), err
	}
	const swapped, want = "station,to B,to A\nA,2,1\nB,4,3\n", "[[1 2] [3 4]]"
	for _, text := range []string{
		swapped, "station,to A,to B\nA,1,2\nB,3,4\n", "to_x_ray;To front desk (share);Station\n2;1;Front desk\n4;3;X-ray\n",
		"station,to 1,to 2\n2,2,1\n1,4,3\n", "station,A,B\nto B,2,4\nto A,1,3\n", "station,to a,to A\nA,2,1\na,4,3\n",
		`{"station":"A","to B":2,"to A":1}` + "\n" + `{"station":"B","to A":3,"to B":4,"note":0}`,
		`{"station":"A","to":[1,2]}` + "\n" + `{"station":"B","to":[3,4]}`,
	} {
		got, err := read(text, "to[] by station")
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, message := range map[string]string{
		"station,to A,to C\nA,1,2\nB,3,4\n":          `no column "to B"`,
		"station,to A,to B,to C\nA,1,2,0\nB,3,4,0\n": `column "to C" names no row`,
		"station,to A,to B\nA,1,2\nA,3,4\n":          `two rows are named "A"`,
		"name,to A,to B\nA,1,2\nB,3,4\n":             `unknown column "station"`,
	} {
		_, err := read(text, "to[] by station")
		require.ErrorContains(t, err, message)
	}

	_, err := read(swapped, "to[]")
	require.ErrorContains(t, err, "in another order: put them in the rows' order, or have them matched with by: station")
	for _, text := range []string{"station,to 1,to 2\n2,1,2\n1,3,4\n", "next,station,to A,to B\nB,A,1,2\nA,B,3,4\n", "station,to B,to C\nA,1,2\nB,3,4\n"} {
		got, err := read(text, "to[]")
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}
