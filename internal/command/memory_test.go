//go:build linux && !race

package command

import (
	"bytes"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
)

// These measure a process of their own. The race detector's memory would swamp the figures.

func init() {
	childModels = append(childModels, catalogue.Define("firehose", "", hoseParams{}, newFirehose))
}

type hoseParams struct {
	Message int  // bytes
	State   int  // bytes of the fast atomic
	Back    bool // a coupling back, which makes the fast atomic speculate
	Hoard   bool // the slow atomic keeps its messages
}

// A stage ticks once a time unit.
type stage struct {
	In    core.In[[]byte]
	Out   core.Out[[]byte]
	size  int
	work  int
	state []byte
	hash  uint64
	hoard [][]byte
	keeps bool
}

func (s *stage) TimeAdvance() core.Time { return 1 }

func (s *stage) Output(c *core.Context) {
	if s.size > 0 {
		message := make([]byte, s.size)
		for i := 0; i < len(message); i += 4096 {
			message[i] = 1 // so that it is resident
		}
		s.Out.Send(c, message)
	}
}

func (s *stage) Internal(*core.Context) {
	for range s.work {
		s.hash = s.hash*6364136223846793005 + 1
	}
}

func (s *stage) External(c *core.Context, _ core.Time) {
	if c.KeepSchedule(); s.keeps {
		s.hoard = append(s.hoard, s.In.Bag()...)
	}
}

func newFirehose(p hoseParams) (*core.Coupled, error) {
	m := core.NewCoupled("firehose")
	fast := core.Add(m, "fast", &stage{size: p.Message, state: bytes.Repeat([]byte{1}, p.State)})
	slow := core.Add(m, "slow", &stage{work: 20_000 + p.State/4, keeps: p.Hoard})
	core.Connect(&fast.Out, &slow.In)
	if p.Back {
		core.Connect(&slow.Out, &fast.In)
	}
	return m, nil
}

func TestMemoryLimitHoldsHoweverLongTheRun(t *testing.T) {
	const limit = 64 << 20
	for _, c := range []struct{ line, short, long string }{
		{"firehose -p message=32768 --protocol=conservative", "4000", "40000"},
		{"firehose -p message=32768 --protocol=optimistic", "4000", "40000"},
		{"firehose -p state=2000000 -p back=true --protocol=optimistic", "100", "1000"},
		{"phold -p priority=10 --protocol=optimistic", "50000", "500000"},
		{"phold -p atomics=64 --protocol=conservative --trace=" + os.DevNull, "300000", "3000000"},
	} {
		var peaks [2]float64
		for i, until := range []string{c.short, c.long} {
			got := inChild(t, "run "+c.line+" --nodes=2 --memory-limit=64MiB --json --until="+until)
			require.Zero(t, got.status, got.stderr)
			peaks[i] = parse(t, got.stdout)["stats"].(map[string]any)["peak_memory_bytes"].(float64)
			assert.LessOrEqual(t, peaks[i], 1.25*limit, c.line)
		}
		t.Logf("%.0f and %.0f MiB: %s", peaks[0]/(1<<20), peaks[1]/(1<<20), c.line)
		assert.LessOrEqual(t, peaks[1], peaks[0]+limit/4, c.line)
	}
}

func TestModelThatDoesNotFit(t *testing.T) {
	for line, pattern := range map[string]string{
		"phold -p atomics=100000":                 `^dxex: the model does not fit in the memory limit of 64 MiB: it needs at least`,
		"phold -p atomics=4000000":                `^dxex: the model does not fit`,
		"firehose -p message=32768 -p hoard=true": `^dxex: at time \d+: the model does not fit`,
	} {
		got := inChild(t, "run --memory-limit=64MiB "+line)
		assert.Equal(t, exit.Failed, got.status, line)
		assert.Regexp(t, pattern, got.stderr)
	}
}

func TestMillionAtomicsTakeUnderAKibibyteEach(t *testing.T) {
	got := inChild(t, "run phold -p atomics=1048576 -p tokens=1 --until=1100 --json")
	require.Zero(t, got.status, got.stderr)
	assert.Less(t, parse(t, got.stdout)["stats"].(map[string]any)["peak_memory_bytes"], float64(1<<30))
}
