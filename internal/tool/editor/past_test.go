package editor

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/library"
)

// pulse counts the transitions of all its builds in pulses.
type pulse struct{ Out core.Out[float64] }

var pulses int

func (*pulse) TimeAdvance() core.Time            { return 1 }
func (p *pulse) Output(c *core.Context)          { p.Out.Send(c, c.Rand().Float64()) }
func (*pulse) Internal(*core.Context)            { pulses++ }
func (*pulse) External(*core.Context, core.Time) {}

const pulsing = `dxex: 1
top: M
results: {mean: sum.mean}
types:
  M:
    out: {beat: float}
    components: {pulse: Pulse, log: {type: Stream, params: {file: log.csv, column: value}}, sum: Statistics}
    couplings: [pulse.out -> beat, pulse.out -> sum.in, log.out -> sum.in]
`

func TestAStepBackStartsFromASavedStateOfTheSameRun(t *testing.T) {
	s, path := serve(t, "a.yaml", "", "log.csv", "time,value\n1,2\n")
	block, err := library.New("Pulse", "", new(pulse))
	require.NoError(t, err)
	s.blocks = []*library.Block{block}
	// move checks a request against a server that has no past, and returns how many steps it took.
	move := func(r running) int {
		fresh := &Server{folder: s.folder, blocks: s.blocks}
		want, err := fresh.run(t.Context(), r)
		require.NoError(t, err)
		pulses = 0
		got, err := s.run(t.Context(), r)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		return pulses
	}
	r := running{draft: draft{"a.yaml", pulsing}, Steps: new(int64(3000))}
	assert.Equal(t, 3000, move(r))
	r.Steps = new(int64(2999))
	assert.Less(t, move(r), 1000)
	r.Steps, r.Time = nil, new(2500.5)
	assert.Less(t, move(r), 1000)

	for _, change := range []func(){
		func() { r.Seed = "2" },
		func() { r.Watch = []string{"pulse.Out"} },
		func() {
			r.Text = strings.Replace(r.Text, ", pulse.out -> sum.in", ", {from: pulse.out, to: sum.in, delay: 1}", 1)
		},
		func() {
			require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(path), "log.csv"), []byte("time,value\n1,200\n"), 0o600))
		},
	} {
		change()
		assert.Equal(t, 2500, move(r))
	}
}
