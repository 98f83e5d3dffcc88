package auto

import (
	"math"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// This file decides when each protocol is tried, and which has won.

// remaining estimates how long the run will take yet, or returns 0 if there is no telling.
func (c *Chooser) remaining(until float64) time.Duration {
	seconds := (until - c.Engine.Graph.Time) * c.density / c.contenders[c.chosen].rate
	if !(seconds < math.MaxFloat64) {
		return 0
	}
	return time.Duration(min(seconds, foresight.Seconds()) * float64(time.Second))
}

// plan returns what to run next, and for how long.
func (c *Chooser) plan(until float64) (engine.Protocol, time.Duration) {
	length, left := min(stint*c.trial<<min(c.stints, 2), longestStint*c.trial), c.remaining(until)
	if c.Pacing.Thrift > 0 && left > 0 && left < min(12*c.trial, foresight) && !c.stalled {
		return c.chosen, length // too little is left to repay a trial
	}
	if c.Only != engine.Sequential && c.chosen == c.Only && !c.stalled {
		return c.chosen, length
	}
	for protocol := range engine.Interchangeable {
		k := &c.contenders[protocol]
		if protocol == c.chosen || k.barred {
			continue
		}
		// One that is nearly due goes now, and saves a cut. A first trial may be paid for by the time to come.
		wait := k.due - c.elapsed
		if !k.tried {
			wait -= left
		}
		if wait > stint*c.trial/4 || c.contenders[c.chosen].rate == 0 {
			if length = min(length, max(wait, stint*c.trial/4)); !k.tried {
				length = min(length, max(c.elapsed/2, c.trial)) // the estimate of the time to come may grow
			}
			continue
		}
		if !k.checked {
			k.checked, k.barred = true, !c.Usable(protocol)
		}
		if !k.barred {
			k.tried = true
			return protocol, c.trial
		}
	}
	return c.chosen, length
}

// judge learns from a leg that took this long, its setting up included.
func (c *Chooser) judge(protocol engine.Protocol, leg engine.Leg, rate float64, took time.Duration) {
	if leg.Transitions == 0 && !leg.Early {
		return // there was nothing to do
	}
	if density := float64(leg.Transitions) / leg.Span; density > 0 && density <= math.MaxFloat64 {
		c.density = density
	} else if leg.Span > 0 {
		c.density = 0
	}
	k, best := &c.contenders[protocol], &c.contenders[c.chosen]
	before := k.rate
	k.rate = rate

	switch {
	case protocol == c.chosen && rate == 0: // it could not even get going
		k.losses = maxBackOff
		if c.postpone(k, 0, took); protocol != engine.Sequential {
			c.choose(engine.Sequential, c.Engine.Graph.Time)
		}
	case c.Only == engine.Optimistic && protocol == c.Only && c.Engine.Graph.HandsOver:
		// Who owns what is lost while another protocol runs, so the run leaves with no trial, and for good.
		if c.stalled = false; leg.Total().Busy < leg.Running {
			k.barred = true
			c.choose(engine.Sequential, c.Engine.Graph.Time)
		} else {
			c.postpone(&c.contenders[engine.Sequential], 0, took)
		}
	case protocol == c.chosen:
		c.stints++
		if before == 0 && c.guessing() && hopeless(protocol, leg.Total()) {
			c.hasten(0)
		} else if before > 0 && (k.rate > shift*before || before > shift*k.rate) {
			c.stints = 0
			c.hasten(1.0 / 8) // not to 0, or a model whose speed always swings would be all trials
		}
		// Speculation only fills the time that a node would wait.
		if other := &c.contenders[engine.Optimistic]; protocol == engine.Conservative && leg.Total().Waiting() < 0.15 && c.Pacing.Thrift > 0 {
			other.due = max(other.due, c.elapsed+stint*c.trial)
		}
	case k.rate > margin*best.rate || c.Pacing.Thrift == 0 && rate > 0:
		c.postpone(best, best.rate/k.rate, c.trial)
		c.choose(protocol, c.Engine.Graph.Time)
	default:
		k.losses = min(k.losses+1, maxBackOff)
		c.postpone(k, k.rate/max(best.rate, 1), took)
	}
}

// guessing reports whether no protocol has lost a trial yet.
func (c *Chooser) guessing() bool {
	return !slices.ContainsFunc(c.contenders[:], func(k contender) bool { return k.losses > 0 })
}

// hopeless reports whether a first guess looks wrong: nodes that mostly wait, or
// one core on transitions that are dear enough to share out.
func hopeless(protocol engine.Protocol, counts stats.Counts) bool {
	if protocol == engine.Sequential {
		return counts.Cost() > 250e-9
	}
	return counts.Waiting() > 0.2
}

func (c *Chooser) hasten(share float64) {
	for i := range c.contenders {
		k := &c.contenders[i]
		k.due, k.losses = c.elapsed+time.Duration(share*float64(max(k.due-c.elapsed, 0))), 0
	}
}

// postpone sets a loser's next trial by what that costs, at its speed relative to the winner's.
func (c *Chooser) postpone(k *contender, speed float64, trial time.Duration) {
	loss := trial.Seconds()*max(1-speed, 0) + 2*c.change.Seconds()
	if c.Only != engine.Sequential && k == &c.contenders[c.Only] && k.losses < maxBackOff {
		loss /= 8 // it may have lost to a hiccup of the machine's, so it soon gets more chances
	}
	k.due = c.elapsed + time.Duration(c.Pacing.Thrift*loss*float64(time.Second))<<k.losses
}
