package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestCommandsUseTheFilesResolution(t *testing.T) {
	path := filetest.Write(t, "a.yaml", `{dxex: 1, top: T, resolution: 0.5, results: {end: now},
  types: {T: {phases: {walking: 0.6, home: inf}, transitions: [{from: walking, to: home}]}}}`)
	for flag, want := range map[string]float64{"": 0.5, " --resolution=1": 1, " --resolution=0": 0.6} {
		assert.Equal(t, want, parse(t, succeed(t, "run --json "+path+flag))["end_time"], flag)
	}
	assert.Contains(t, succeed(t, "reach "+path), "rounded to the file's resolution of 0.5")
	assert.Equal(t, 1.0, parse(t, succeed(t, "reach --json --resolution=1 "+path))["resolution"])

	var out strings.Builder
	assert.Zero(t, Execute(t.Context(), "dxex", []string{"step", path}, strings.NewReader("run"), &out, &out, nil))
	assert.Contains(t, out.String(), "at time 0.5")
}
