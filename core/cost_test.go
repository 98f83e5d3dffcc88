package core_test

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/statesave"
)

// A hive holds a number of timers and as many messages. Each timer that fires replaces itself, and the latest message.
type hive[E, M any] struct {
	core.Agenda[E]
	Out    core.Out[M]
	size   int
	latest core.Timer
	fired  int
}

func (h *hive[E, M]) Init(c *core.Context) {
	for i := range h.size {
		h.After(c, float64(h.size)*c.Rand().ExpFloat64(), fresh[E](3*i))
		h.latest = h.Out.SendAfter(c, 1e9*c.Rand().Float64(), fresh[M](i))
	}
}

func (h *hive[E, M]) Fire(c *core.Context, event E) {
	var message M
	h.After(c, float64(h.size)*c.Rand().ExpFloat64(), event)
	h.Cancel(c, h.latest)
	h.latest, h.fired = h.Out.SendAfter(c, c.Rand().ExpFloat64(), message), h.fired+1
}

func allocated(f func()) (bytes, objects uint64) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc, after.Mallocs - before.Mallocs
}

func TestASaveCopiesOnlyWhatHasChanged(t *testing.T) {
	for name, atomic := range map[string]core.Atomic{
		"numbers": &hive[int, int]{size: 100_000}, "interfaces and pointers": &hive[any, *box]{size: 100_000},
	} {
		s, err := dxex.New(alone(atomic), dxex.Options{})
		require.NoError(t, err)
		var saver statesave.Saver
		var first statesave.Snapshot
		require.NoError(t, saver.Save(saver.Subject(atomic), &first))
		assert.Greater(t, first.Size(), int64(10<<20))

		var counted int64
		snapshots := make([]statesave.Snapshot, 200)
		bytes, _ := allocated(func() {
			for i := range snapshots {
				_, err := s.Step()
				require.NoError(t, err)
				require.NoError(t, saver.Save(saver.Subject(atomic), &snapshots[i]))
				counted += snapshots[i].Size()
			}
		})
		t.Logf("%s: the first save takes %d bytes, and each later one allocates %d and counts %d", name, first.Size(), bytes/200, counted/200)
		assert.Less(t, bytes/200, uint64(16<<10), name)
		assert.InEpsilon(t, bytes, counted, 0.5, "the memory budget must see it")
	}
}

func TestATimerAllocatesNothing(t *testing.T) {
	h := &hive[string, box]{size: 1000}
	s, err := dxex.New(alone(h), dxex.Options{})
	require.NoError(t, err)
	_, objects := allocated(func() { finish(t, s, 100_000) })
	require.Greater(t, h.fired, 90_000)
	assert.Less(t, objects, uint64(500))
}
