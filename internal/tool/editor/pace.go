package editor

import (
	"context"
	"math"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

// paceOf tries the start of a run, and returns how much simulated time should pass in a second for things to be seen to move.
// It moves the stepper.
func paceOf(ctx context.Context, s *stepper.Stepper) float64 {
	const (
		enough    = 200 // times at which something happens
		perSecond = 6   // of those, in a small model
		shortest  = 15  // seconds for a whole run
	)
	var atomics, times, transitions float64
	for _, atomic := range s.Atomics() {
		// A solver's steps say nothing of how fast its curves move.
		if atomics++; s.Until > 0 && s.Until < core.Infinity && (kernel.IsSolved(atomic) || strings.HasPrefix(probe.Standard(atomic), "qss.")) {
			return roundUp(s.Until / (2 * shortest))
		}
	}
	ctx, cancel := context.WithTimeout(ctx, seekBudget)
	defer cancel()
	var last core.Time
	if _, err := s.Seek(ctx, 0, core.Infinity); err == nil {
		_, _ = s.Advance(ctx, math.MaxInt64, s.Until, func() { // a fault comes again in its time
			if s.Now() > last {
				last, times = s.Now(), times+1
			}
			if s.Now() > 0 {
				transitions += float64(len(s.Events))
			}
			if times == enough || transitions > 100*enough+2*atomics {
				cancel()
			}
		})
	}
	whole := s.Until
	if times == 0 && whole > 0 && whole < core.Infinity {
		return roundUp(whole / (2 * shortest))
	} else if times == 0 {
		return 1
	} else if whole == core.Infinity && s.Next() == core.Infinity {
		whole = last
	}
	// Many atomics that act each at its own times need more of those than ones that act together.
	apart := 1.0
	if transitions/times < 10 {
		apart = min(max(atomics/8, 1), 50)
	}
	return roundUp(min(last/times*perSecond*apart, whole/shortest) / 1.5)
}
