package trace_test

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
)

var awkward = []*trace.Event{
	{Time: 0.5, Model: `=a,"b" c`, Kind: trace.External, Next: 2,
		In: []trace.Bag{{Port: "x[0]", Messages: json.RawMessage(`[1,-2]`)}}, State: json.RawMessage(`{"level":1,"on":true,"phase":"a b","line":[1]}`)},
	{Time: 2, Step: 1, Model: `=a,"b" c`, Kind: trace.Internal, Next: core.Infinity,
		Out: []trace.Bag{{Port: "y", Messages: json.RawMessage(`["NaN"]`)}}, State: json.RawMessage(`{"level":"-Inf","on":true,"phase":"","line":[]}`)},
}

func written(t *testing.T, name string) string {
	format, err := trace.FormatOf(name)
	require.NoError(t, err)
	var text strings.Builder
	w := trace.NewWriter(&text, format)
	for _, e := range awkward {
		require.NoError(t, w.Trace(e))
	}
	require.NoError(t, w.Close())
	return text.String()
}

// Stored traces depend on these formats.

func TestText(t *testing.T) {
	assert.Equal(t, `0.5 #0  "=a,\"b\" c"  external  in x[0]=[1,-2]  state {"level":1,"on":true,"phase":"a b","line":[1]}  next 2
2 #1  "=a,\"b\" c"  internal  out y=["NaN"]  state {"level":"-Inf","on":true,"phase":"","line":[]}  passive
`, written(t, "a.txt"))
}

func TestJSONLines(t *testing.T) {
	_, last, _ := strings.Cut(written(t, "a.jsonl"), "\n")
	assert.JSONEq(t, `{"time":2,"step":1,"model":"=a,\"b\" c","kind":"internal","out":{"y":["NaN"]},
		"state":{"level":"-Inf","on":true,"phase":"","line":[]},"next":null}`, last)
}

func TestCSV(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(written(t, "A.CSV"))).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, [][]string{
		{"time", "step", "model", "kind", "in", "out", "state", "next"},
		{"0.5", "0", `'=a,"b" c`, "external", `{"x[0]":[1,-2]}`, "", string(awkward[0].State), "2"},
		{"2", "1", `'=a,"b" c`, "internal", "", `{"y":["NaN"]}`, string(awkward[1].State), ""},
	}, rows)
}

func TestVCD(t *testing.T) {
	assert.Equal(t, `$version dxex $end
$timescale 100 ms $end
$scope module =a,"b"_c $end
$scope module in $end
$var integer 64 % x(0) $end
$var integer 64 & x(0)_count $end
$upscope $end
$scope module out $end
$var real 64 + y $end
$var integer 64 , y_count $end
$upscope $end
$scope module state $end
$var real 64 ' level $end
$var integer 64 ( line_length $end
$var wire 1 ) on $end
$var string 1 * phase $end
$upscope $end
$upscope $end
$enddefinitions $end
#0
#5
b`+strings.Repeat("1", 63)+`0 %
b10 &
r1 '
b1 (
1)
sa\040b *
#20
rnan +
b1 ,
r-inf '
b0 (
s\040 *
`, written(t, "a.vcd"))
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestFullDiskIsReported(t *testing.T) {
	for _, format := range []trace.Format{trace.JSONLines, trace.Text, trace.CSV, trace.VCD} {
		w := trace.NewWriter(fullDisk{}, format)
		require.NoError(t, w.Trace(awkward[0]))
		assert.ErrorIs(t, w.Close(), syscall.ENOSPC)
	}
}
