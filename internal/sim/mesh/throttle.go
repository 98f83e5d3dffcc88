package mesh

import (
	"time"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// samplePeriod is about how far back the throttle looks at the GVT's speed.
const samplePeriod = 40 * time.Millisecond

const envelopeBytes = int64(unsafe.Sizeof(kernel.Envelope{}))

// NoteBytes returns about how much memory some notes hold.
func NoteBytes(notes []kernel.Note) int64 {
	bytes := int64(len(notes)) * int64(unsafe.Sizeof(kernel.Note{}))
	for i := range notes {
		bytes += int64(notes[i].Size)
	}
	return bytes
}

// A throttle keeps a node that could run far ahead of the others close to the GVT.
//
// In time, it leads by no more than the GVT covers in a moment. An interrupt cuts
// at the furthest node's time, so that is then quick to reach. In memory, it holds
// at most its budget in messages and notes that the GVT has not passed.
type throttle struct {
	gvt, jump    float64 // the last GVT, and how far that was from the one before
	older, newer float64 // the time that it covered in the last period, and in this one
	sampledAt    time.Duration
	limit        kernel.Stamp

	produced       int64        // bytes since mark
	mark, previous kernel.Stamp // where each of the last two half budgets was used up
	full           bool

	boxed, boxBytes int64 // messages sent in boxes, and what one is taken to hold
}

func (t *throttle) advance(gvt kernel.Stamp, clock time.Duration) {
	// A lone jump over an idle gap says nothing of the speed on its far side.
	jump := gvt.Time - t.gvt
	t.newer += min(jump, 2*(t.older+t.newer)+t.jump)
	t.gvt, t.limit = gvt.Time, kernel.After(gvt.Time+2*(t.older+t.newer))
	if jump > 0 {
		t.jump = jump
	}
	if clock-t.sampledAt > samplePeriod && t.newer > 0 {
		t.older, t.newer, t.sampledAt = t.newer, 0, clock
	}
}

// weigh counts what a boxed message holds. Weighing is slow, so it goes by a sample,
// and forgets a heavy message only slowly.
func (t *throttle) weigh(kind *kernel.Kind, e *kernel.Envelope) {
	if t.boxed++; t.boxed < 16 || t.boxed%31 == 0 {
		t.boxBytes = max(kind.Weigh(e), t.boxBytes*7/8)
	}
	t.produced += t.boxBytes
}

func (t *throttle) account(now, gvt kernel.Stamp, budget int64) {
	if t.produced > budget/2 && !t.full {
		t.previous, t.mark, t.produced = t.mark, now, 0
	}
	t.full = gvt.Before(t.previous)
}

func (t *throttle) horizon(gvt kernel.Stamp) kernel.Stamp {
	if t.full {
		return gvt.Succ()
	}
	return t.limit
}
