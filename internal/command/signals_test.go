package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const lags = `dxex: 1
top: Lags
until: 1
types:
  Lags:
    params: {pi: 3.0}
    out: {drive: signal}
    components:
      drive: {type: Function, params: {expression: pi + now}}
      decay: {type: Integrator, params: {initial: 1, feedback: -1}}
      lag: {type: Integrator, count: 3, params: {weights: [1]}}
      twice: {type: Function, count: 3, params: {expression: 2 * x}}
    couplings:
      - drive.out -> drive
      - {for: i in 0..2, from: "decay.out", to: "lag[i].term[0]"}
      - {for: i in 0..2, from: "lag[i].out", to: "twice[i].x"}
`

func TestSignalIsWrittenAsANumberToo(t *testing.T) {
	path := filetest.Write(t, "lags.yaml", lags)
	got := call(t.Context(), nil, "run "+path+" --output "+path+".csv")
	require.Zero(t, got.status, got.stderr)
	assert.Empty(t, got.stderr)
	assert.Regexp(t, `^time,port,value,signal\n0,drive,"{.*}",3\n$`, filetest.Read(t, path+".csv"))
}

func TestCheckFindsWhatOnlyTheWiringShows(t *testing.T) {
	got := call(t.Context(), nil, "check "+filetest.Write(t, "lags.yaml", strings.Replace(lags, "2 * x", "x * y", 1)))
	assert.Contains(t, got.stderr, "lags.yaml:12:7: warning: twice[0]: it reads its input y")
	assert.Contains(t, got.stdout, "1 warning")

	got = call(t.Context(), nil, "check "+filetest.Write(t, "lags.yaml", lags+"      - drive.out -> twice[1].y\n      - twice[1].out -> drive.x\n"))
	assert.NotZero(t, got.status)
	assert.Contains(t, got.stderr, "algebraic loop, drive -> twice[1] -> drive")
}
