package mesh

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// The steps fall as the times rise, so a new time with an old step would be too high.
func TestBoundNeverReadsHigherThanWhatWasWritten(t *testing.T) {
	const writes = 300_000
	stamp := func(i int64) kernel.Stamp { return kernel.Stamp{Time: float64(i), Step: uint32(writes - i)} }
	var b bound
	var begun atomic.Int64
	var writer sync.WaitGroup
	writer.Go(func() {
		var shown kernel.Stamp
		for i := int64(1); i <= writes; i++ {
			begun.Store(i)
			b.raise(shown, stamp(i))
			shown = stamp(i)
		}
	})
	tooHigh := 0
	for begun.Load() < writes {
		if read := b.load(); stamp(begun.Load()).Before(read) {
			tooHigh++
		}
	}
	writer.Wait()
	assert.Zero(t, tooHigh)
	assert.Equal(t, stamp(writes), b.load())
}
