package gr4j

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func run(t *testing.T, p Params, options dxex.Options) ([]float64, *dxex.Result) {
	model, err := New(p)
	require.NoError(t, err)
	got, result := filetest.Outputs(t, model, options)
	return got["flow"], result
}

func TestAgreesWithAirGRUnderEveryProtocol(t *testing.T) {
	input, _ := filetest.Reference(t, "gr4j/forcing.csv")
	_, rows := filetest.Reference(t, "gr4j/expected.csv")
	for _, protocol := range dxex.Protocols() {
		flow, result := run(t, Params{X1: 419.893, X2: -2.562, X3: 244.692, X4: 1.466, Warmup: 365, Input: input}, dxex.Options{Protocol: protocol, Nodes: 2})
		assert.Less(t, filetest.Worst(t, flow, rows, 1), 1e-5, protocol)
		assert.InDelta(t, 0.9387, result.Results["nse"], 5e-5)
	}
}

func TestRunsWithNoInputAndKeepsTheRules(t *testing.T) {
	flow, result := run(t, Defaults(), dxex.Options{})
	assert.Len(t, flow, 3*365)
	assert.NotContains(t, result.Results, "nse")
	assert.NoError(t, dxextest.Check(func() *core.Coupled {
		model, _ := New(Defaults())
		return model
	}, 20))
}

func withTable(t *testing.T, text string) Params {
	p := Defaults()
	p.Input, p.Warmup = filetest.Write(t, "days.csv", text), 0
	return p
}

func TestColumnsAndGaps(t *testing.T) {
	want, _ := run(t, withTable(t, "date,precipitation,evapotranspiration\n2024-02-28,10.5,1\n2024-02-29,0,2\n2024-03-01,3,1\n2024-03-02,0,1\n"), dxex.Options{})
	p := withTable(t, "Station 7\n\nDatum;PET;Regen;Qobs\n28.02.2024;1;10,5;1\n29.02.2024;2;0;\n01.03.2024;1;3;-99\n02.03.2024;1;0;3\n")
	p.DateColumn, p.PrecipitationColumn = "Datum", "Regen"
	got, result := run(t, p, dxex.Options{})
	assert.Equal(t, want, got)
	assert.Equal(t, 2, result.Results["observed_days"])
	assert.InDelta(t, 1-((got[0]-1)*(got[0]-1)+(got[3]-3)*(got[3]-3))/2, result.Results["nse"], 1e-12)
}

func TestKlingGuptaOfTwiceTheFlow(t *testing.T) {
	var s score
	for _, observed := range []float64{1, 4, 2} {
		s.compare(2*observed, observed)
	}
	assert.InDelta(t, 1-1.4142135623731, s.klingGupta(), 1e-12) // a perfect correlation, and the spread and the bias each off by 1
}

func TestWrongDaysAreRefusedByRow(t *testing.T) {
	for row, want := range map[string]string{
		"2024-01-03,1,1":  "missing day",
		"2024-01-09,1,1":  "7 missing days",
		"2024-01-01,1,1":  "not the day after",
		"2024-01-02,-1,1": "negative",
		"2024-01-02,,1":   "rain",
	} {
		_, err := New(withTable(t, "date,rain,pet\n2024-01-01,1,1\n"+row+"\n"))
		assert.ErrorContains(t, err, want)
		assert.Regexp(t, `days.csv\D+3\b`, err)
		assert.True(t, errors.As(err, new(*table.Error)))
	}
	_, err := New(withTable(t, "date,water,pet\n2024-01-01,1,1\n"))
	assert.ErrorContains(t, err, "precipitation_column")
}

func TestHeadersGiveUnitsAndDatesHaveAnyName(t *testing.T) {
	want, scored := run(t, withTable(t, "date,P,E,Q\n2024-01-01,25.4,0,1\n2024-01-02,0,1,2\n"), dxex.Options{})
	for _, text := range []string{
		"Datum,P_mm,E_mm_day,Q_m3s\n2024-01-01,25.4,-0.1,1\n2024-01-02,0,1,2\n",
		"YYYY MM DD P(in) E(cm/d) Q[l/s]\n2024 1 1 1 0 1000\n2024 1 2 0 0.1 2000\n",
		"date,P (gauge 7),E (mm d-1),Q (m³/s)\n20240101,25.4,0,1\n20240102,0,1,2\n",
	} {
		p := withTable(t, text)
		got, result := run(t, p, dxex.Options{})
		assert.Equal(t, want, got, text)
		assert.NotContains(t, result.Results, "nse")
		assert.Regexp(t, `^\[[^\n]*set area[^\n]*km2\]$`, result.Warnings)

		p.Area = 86.4
		_, result = run(t, p, dxex.Options{})
		assert.InDelta(t, scored.Results["nse"], result.Results["nse"], 1e-9, text)
		assert.Empty(t, result.Warnings)
	}
	for text, want := range map[string]string{"P,E (W/m2)\n1,1": "unit of column E", "P,E\n9999,1": "missing value"} {
		_, result := run(t, withTable(t, text), dxex.Options{})
		assert.Regexp(t, want, result.Warnings)
	}
	for text, want := range map[string]string{"Datum,P,E\n2024-01-01,1,1\n2024-01-03,1,1": "missing day", "P,E\n1,-99": "negative"} {
		_, err := New(withTable(t, text))
		assert.ErrorContains(t, err, want)
	}
}
