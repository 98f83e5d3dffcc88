package probe_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
)

func TestAFieldInAListThatIsStillEmpty(t *testing.T) {
	file, err := modelfile.Load(filetest.Write(t, "m.yaml", `{dxex: 1, top: T, records: {R: {x: float}},
types: {T: {vars: {line: [R]}, phases: {p: 1}, transitions: [{from: p, do: "push(line, R(x = now))"}]}}}`))
	require.NoError(t, err)
	model, err := file.Build(nil)
	require.NoError(t, err)
	s, err := dxex.New(model, dxex.Options{})
	require.NoError(t, err)
	read, err := probe.Compile("t.line[1].x", expr.Float, s.Atomics(), model.Now)
	require.NoError(t, err)
	_, err = s.RunUntil(t.Context(), 3)
	require.NoError(t, err)
	x, err := read()
	require.NoError(t, err)
	assert.Equal(t, 2.0, x)
}
