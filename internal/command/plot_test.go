package command

import (
	"encoding/xml"
	"fmt"
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/models/gr4j"
)

// labels returns the texts of an SVG file.
func labels(t *testing.T, path string) []string {
	var picture struct {
		Texts []string `xml:"g>text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(filetest.Read(t, path)), &picture))
	return picture.Texts
}

func TestPlotIsTheSameUnderEveryProtocol(t *testing.T) {
	const line = "run ../../examples/models/thermostat.yaml --watch temperature.out,outside.out --watch control.phase --nodes=2 --until=9 --plot "
	dir := t.TempDir()
	for _, rest := range []string{"a.svg", "b.svg --protocol=optimistic", "c.png"} {
		got := call(t.Context(), nil, line+filepath.Join(dir, rest))
		require.Zero(t, got.status, got.stderr)
	}
	assert.Subset(t, labels(t, dir+"/a.svg"), []string{"temperature.out", "outside.out", "heating", "time", "20"})
	assert.True(t, filetest.Read(t, dir+"/a.svg") == filetest.Read(t, dir+"/b.svg"))
	_, err := png.Decode(strings.NewReader(filetest.Read(t, dir+"/c.png")))
	assert.NoError(t, err)
}

func TestOtherAxesAreTheSameUnderEveryProtocolAndAfterCheckpoints(t *testing.T) {
	inCopyOf(t, "../../examples/models")
	for axes, want := range map[string][]string{
		"--against temperature.out --log y": {"temperature.out", "heating", "20"},
		"--log x=1e-3,y":                    {"time", "heating", "0.001", "0.1"},
	} {
		line := "run thermostat.yaml --watch outside.out --watch control.phase --nodes=2 " + axes
		summaryOf(t, nil, line+" --until=9 --plot=whole.svg")
		assert.Subset(t, labels(t, "whole.svg"), want)
		line += " --plot=parts.svg --checkpoint=" + filepath.Join(t.TempDir(), "run.ckpt")
		for i, protocol := range dxex.Protocols() {
			summaryOf(t, nil, fmt.Sprint(line, " --protocol=", protocol, " --until=", i+1))
		}
		summaryOf(t, nil, line+" --until=9")
		sameFiles(t, map[string]string{"parts.svg": filetest.Read(t, "whole.svg")})
		assert.Regexp(t, "it has kept its lines for --.*, and not for linear time", call(t.Context(), nil, strings.Replace(line, axes, "--until=10", 1)).stderr)
	}
}

func TestWhatALogarithmicAxisHidesIsNoted(t *testing.T) {
	for axes, want := range map[string]string{"y": "the line of bounce leaves the picture", "x=99": "before the logarithmic axis of time starts at 99", "y=0.1": ""} {
		got := call(t.Context(), nil, "run ../../examples/models/ball.yaml --log "+axes+" --plot "+filepath.Join(t.TempDir(), "a.svg"))
		require.Zero(t, got.status, got.stderr)
		assert.Contains(t, got.stderr, want)
		assert.Equal(t, want != "", strings.Contains(got.stderr, "note:"), axes)
	}
}

func TestDatesReachThePlotAndTheOutput(t *testing.T) {
	input := filetest.Write(t, "days.csv", "date,rain,pet\n2024-02-28,9,1\n2024-02-29,0,1\n2024-03-01,0,1\n2024-03-02,0,1\n2024-03-03,0,1\n2024-03-04,0,1\n")
	got := call(t.Context(), catalogue.List{catalogue.Define("gr4j", "", gr4j.Defaults(), gr4j.New)}, "run -p input="+input+" --plot "+input+".svg --output "+input+".csv")
	require.Zero(t, got.status, got.stderr)
	assert.Subset(t, labels(t, input+".svg"), []string{"flow", "date", "2024-02-29"})
	assert.Regexp(t, `^time,port,value,date\n0,flow,[\d.]+,2024-02-28\n1,flow,[\d.]+,2024-02-29\n`, filetest.Read(t, input+".csv"))
}

func TestWrongPlotsAreRefused(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "a.svg")
	for flags, want := range map[string]string{
		"--watch control.phaze --plot " + plot: `did you mean "phase"`,
		"--watch control --plot " + plot:       "add a dot",
		"--watch control.phase":                "--plot",
		"--plot " + plot:                       "--watch",
		"--watch control.phase --plot a.gif":   ".svg or .png",

		"--log y":                            "--log y needs somewhere to draw",
		"--log y --report " + plot + ".html": "nothing to draw for --log y",
		"--watch control.phase --log z --plot " + plot:                             "x for the horizontal axis",
		"--watch control.phase --log x=0 --plot " + plot:                           "starts at a number above 0",
		"--watch control.phase --against outside.uot --plot " + plot:               `cannot draw against outside.uot: unknown port or variable "uot"`,
		"--watch control.phase --against outside.out,control.phase --plot " + plot: "takes one name",
	} {
		got := call(t.Context(), nil, "run ../../examples/models/thermostat.yaml "+flags)
		assert.Equal(t, exit.Usage, got.status, flags)
		assert.Contains(t, got.stderr, want)
		assert.NoFileExists(t, plot)
	}
}
