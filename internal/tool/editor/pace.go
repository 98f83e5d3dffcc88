package editor

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

// paceOf returns how much simulated time should pass in a second for things to be seen to move. It may move the stepper.
func paceOf(ctx context.Context, s *stepper.Stepper) float64 {
	const seconds = 30 // of playing that are tried, and that a short run takes at most
	var atomics float64
	var continuous bool
	for _, atomic := range s.Atomics() {
		atomics++
		continuous = continuous || kernel.IsSolved(atomic) || strings.HasPrefix(probe.Standard(atomic), "qss.")
	}
	whole, perSecond := s.Until, 6.0 // times at which something happens
	ends := whole > 0 && whole < core.Infinity
	if continuous && ends { // a solver's steps say little of how fast its curves move
		return roundUp(whole / seconds)
	} else if continuous {
		perSecond = 60
	}
	last, times, transitions := try(ctx, s, seconds*perSecond, 20_000+2*atomics)
	switch {
	case times == 0 && ends:
		return roundUp(whole / seconds)
	case times == 0:
		return 1
	case !ends && s.Next() == core.Infinity:
		whole = last
	}
	if transitions/times < 10 { // many atomics that do not act together need more times
		perSecond *= min(max(atomics/8, 1), 50)
	}
	return roundUp(min(last/times*perSecond/1.5, whole/seconds))
}

// try runs the start. It counts the times after 0 at which something happens, and their transitions.
func try(ctx context.Context, s *stepper.Stepper, mostTimes, mostTransitions float64) (last core.Time, times, transitions float64) {
	began := time.Now()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if _, err := s.Seek(ctx, 0, core.Infinity); err != nil {
		return 0, 0, 0
	}
	_, _ = s.Advance(ctx, math.MaxInt64, s.Until, func() { // a fault comes again in its time
		if s.Now() > last {
			last, times = s.Now(), times+1
		}
		if s.Now() > 0 {
			transitions += float64(len(s.Events))
		}
		if times >= mostTimes || transitions >= mostTransitions || time.Since(began) > seekBudget {
			cancel()
		}
	})
	return last, times, transitions
}
