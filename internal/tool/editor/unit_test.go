package editor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/dxex-sim/dxex/fmu"
	"github.com/dxex-sim/dxex/internal/testkit/fmutest"
)

func TestAUnitIsOnlyDescribedUntilItIsRun(t *testing.T) {
	unit := fmutest.Archive(t, "modelDescription.xml", fmutest.Description(3, ""), fmutest.Binary(3), "no library")
	s, path := serve(t, "in/a.yaml", "", "in/plant.fmu", unit, "out/plant.fmu", unit)
	require.NoError(t, os.Symlink("../out/plant.fmu", filepath.Join(filepath.Dir(path), "link.fmu")))
	using := func(file string) draft {
		return draft{"a.yaml", strings.Replace(starter, "{}", "{p: {type: FMU, params: {file: "+file+"}}}", 1)}
	}
	v := ask[view](t, s, "edit", using("plant.fmu"))
	assert.Empty(t, v.Problems)
	assert.Contains(t, v.Units["Model.p"].Ports, port{Name: "w", Array: true})
	assert.Contains(t, post(t, s, "run", using("plant.fmu")).Body.String(), "its library cannot be loaded")

	for _, file := range []string{"../out/plant.fmu", "link.fmu"} {
		v = ask[view](t, s, "edit", using(file))
		require.Len(t, v.Problems, 1)
		assert.Contains(t, v.Problems[0].Message, "model's folder")
		assert.Empty(t, v.Units)
	}
}

func TestAUnitIsFreedWhenItsRunIsLeft(t *testing.T) {
	text := strings.Replace(starter, "{}", "{p: {type: FMU, params: {file: plant.fmu, step: 0.5}}}", 1)
	p := open(t, text, "plant.fmu", fmutest.Unit(t, 3, fmutest.Able))
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	unpacked := func() int {
		entries, err := os.ReadDir(temporary)
		require.NoError(t, err)
		return len(entries)
	}
	whole := p.running
	whole.Text = strings.Replace(text, "until: 100", "until: 3.25", 1)
	want := ask[snapshot](t, p.Server, "run", whole).Gauges
	require.NotEmpty(t, want["p"])
	for _, leave := range []func(){p.Close, func() { ask[struct{}](t, p.Server, "leave", leaving{p.Tab}) }} {
		assert.Zero(t, unpacked())
		p.at(7.7)
		p.at(1.3)
		assert.Equal(t, want, p.playTo(new(3.25)).Gauges)
		assert.Equal(t, 1, unpacked())
		leave()
	}
	assert.Zero(t, unpacked())
}
