// Package auto chooses the protocol and the placement while a run goes on, by
// measuring. It acts only at cuts, so nothing that it does can change a result.
package auto

import (
	"context"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/stats"
)

// Pacing says how often the choice is reconsidered.
type Pacing struct {
	// Trial is the least time for which a protocol is tried.
	Trial time.Duration
	// Thrift is how many times its cost must pass before a trial is repeated.
	Thrift float64
}

// Usual keeps what is spent on trials to a few percent.
var Usual = Pacing{Trial: 6 * time.Millisecond, Thrift: 40}

const (
	// margin is how much faster a protocol must be to take over. Less is noise.
	margin = 1.08
	// shift is the change in speed that shows that the model's behaviour has changed.
	shift = 1.6
	// stint is how many trials' length the chosen protocol runs between looks.
	stint = 12
)

// A Chooser runs a model under whichever protocol is fastest at the time.
type Chooser struct {
	Engine *engine.Engine
	Pacing Pacing
	// Usable reports whether a protocol can run the model. It is asked when first needed.
	Usable func(engine.Protocol) bool
	// Migrate lets it change Engine.NodeOf, which it sets when first needed if that is nil.
	Migrate bool

	contenders [engine.Protocols]contender
	chosen     engine.Protocol
	elapsed    time.Duration
	setUp      time.Duration // what changing cores takes
	density    float64       // transitions in a unit of simulated time
	balancer   balancer
}

type contender struct {
	rate    float64       // committed transitions a second, when last run
	due     time.Duration // when it is next tried
	checked bool
	barred  bool
}

// Run is Engine.Advance with the protocol left open.
func (c *Chooser) Run(ctx context.Context, until float64) (early bool, err error) {
	e := c.Engine
	if len(e.Board.Nodes) == 1 {
		return e.Advance(ctx, engine.Sequential, until)
	}
	c.balancer.start(e)
	for protocol, length := engine.Sequential, c.Pacing.Trial; ; protocol, length = c.plan() {
		began := time.Now()
		if protocol != engine.Sequential {
			c.balancer.place(c)
		}
		leg, err := e.Leg(ctx, protocol, c.aim(protocol, length, until), 2*length)
		switch {
		case err != nil:
			return false, err
		case e.Graph.Time >= until || e.Graph.Exhausted():
			e.Graph.Time = until
			return false, nil
		case ctx.Err() != nil:
			return true, nil
		}
		c.balancer.observe(e, protocol, leg)
		c.elapsed += time.Since(began)
		c.judge(protocol, leg)
	}
}

// aim returns the simulated time that a leg should reach in about this long. Ending
// there is cheaper than being stopped, after which the nodes must catch up with each other.
func (c *Chooser) aim(protocol engine.Protocol, length time.Duration, until float64) float64 {
	if c.density == 0 {
		return until
	}
	span := max(c.contenders[protocol].rate, c.contenders[c.chosen].rate) * length.Seconds() / c.density
	c.Engine.Lead = span / 8
	return min(until, max(c.Engine.Graph.Time+span, c.Engine.Graph.NextTime()))
}

// plan returns what to run next, and for how long.
func (c *Chooser) plan() (engine.Protocol, time.Duration) {
	trial, length := c.trial(), stint*c.trial()
	for protocol := range engine.Protocols {
		k := &c.contenders[protocol]
		if protocol == c.chosen || k.barred {
			continue
		}
		if k.due > c.elapsed {
			length = min(length, max(k.due-c.elapsed, trial))
			continue
		}
		if !k.checked {
			k.checked, k.barred = true, !c.Usable(protocol)
		}
		if !k.barred {
			return protocol, trial
		}
	}
	return c.chosen, length
}

// trial returns how long a leg must be for its speed to outweigh its setting up.
func (c *Chooser) trial() time.Duration {
	if c.Pacing.Thrift == 0 {
		return c.Pacing.Trial
	}
	return max(c.Pacing.Trial, 4*c.setUp)
}

func (c *Chooser) judge(protocol engine.Protocol, leg engine.Leg) {
	if leg.Transitions == 0 {
		return
	}
	if c.setUp == 0 || protocol != engine.Sequential {
		c.setUp = leg.SetUp
	}
	if leg.Span > 0 {
		c.density = float64(leg.Transitions) / leg.Span
	}
	k, best := &c.contenders[protocol], &c.contenders[c.chosen]
	before, rate := k.rate, float64(leg.Transitions)/max(leg.Running.Seconds(), 1e-9)
	k.rate = rate

	switch {
	case protocol == c.chosen && before > 0 && (rate > shift*before || before > shift*rate):
		for i := range c.contenders {
			// What was learnt is void. But a model whose speed always swings must not be all trials.
			other := &c.contenders[i]
			other.due = min(other.due, c.elapsed+(other.due-c.elapsed)/8)
		}
	case protocol == c.chosen:
	case rate > margin*best.rate || c.Pacing.Thrift == 0:
		c.postpone(best, leg.Running, rate)
		c.chosen = protocol
		c.Engine.Board.Choose(stats.Choice{Time: c.Engine.Graph.Time, Protocol: int(protocol)})
	default:
		c.postpone(k, leg.Running, best.rate)
	}
}

// postpone sets a loser's next trial by what such a trial loses against the winner.
func (c *Chooser) postpone(k *contender, trial time.Duration, winner float64) {
	loss := trial.Seconds()*max(1-k.rate/winner, 0.2) + 2*c.setUp.Seconds()
	k.due = c.elapsed + time.Duration(c.Pacing.Thrift*loss*float64(time.Second))
}
