// Package auto chooses the protocol and the placement while a run goes on, by
// measuring. It acts only at cuts, so nothing that it does can change a result.
package auto

import (
	"context"
	"math"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// Pacing says how often the choice is reconsidered.
type Pacing struct {
	// Trial is the least time for which a protocol is tried.
	Trial time.Duration
	// Thrift is how many times its cost must pass before a trial is repeated. At 0,
	// which is for tests, every trial wins and every new placement is taken.
	Thrift float64
}

// Usual keeps what is spent on trials to a few percent.
var Usual = Pacing{Trial: 8 * time.Millisecond, Thrift: 40}

const (
	// margin is how much faster a protocol must be to take over. Less is noise.
	margin = 1.08
	// shift is the change in speed that shows that the model's behaviour has changed.
	shift = 1.7
	// stint is how many trials' length the chosen protocol runs between cuts: at first, and once it has settled.
	stint, longestStint = 24, 96
	// foresight is how much of a run's remaining time may pay for a first trial. The estimate can be far too high.
	foresight = 2 * time.Second
	// maxBackOff is how often the wait for a trial doubles while it keeps losing.
	maxBackOff = 3
	// setUpPerAtomic is about what changing cores costs.
	setUpPerAtomic = 120 * time.Nanosecond
	// restart is about what it costs to get the nodes up to speed, and to a cut again.
	restart = 2 * time.Millisecond
)

// A Chooser runs a model under whichever protocol is fastest at the time.
type Chooser struct {
	Engine *engine.Engine
	Pacing Pacing
	// Usable reports whether a protocol can run the model. It is asked when first needed.
	Usable func(engine.Protocol) bool
	// Migrate lets it change Engine.NodeOf.
	Migrate bool
	// Partition, if Engine.NodeOf is nil, gives it when it is first needed.
	Partition func() []uint16
	// Only, unless it is Sequential, is the protocol that the user has asked for. The run leaves it only
	// while its nodes mostly wait for each other and one goroutine is measured to be faster.
	Only engine.Protocol

	contenders    [engine.Interchangeable]contender
	begun         bool
	guess, chosen engine.Protocol
	elapsed       time.Duration
	trial         time.Duration // long enough for a leg's speed to outweigh its setting up
	change        time.Duration // what a cut costs
	stalled       bool          // the last leg ended with its nodes waiting much
	stints        int           // of the chosen protocol, in a row
	density       float64       // transitions in a unit of simulated time
	balancer      balancer
	reviewed      reviewed
}

type contender struct {
	rate    float64       // committed transitions a second, when last run
	due     time.Duration // when it is next tried
	losses  int           // in a row
	tried   bool
	checked bool
	barred  bool
}

// Run is Engine.Advance with the protocol left open. It may be called again to go on.
func (c *Chooser) Run(ctx context.Context, until float64) (early bool, err error) {
	e, from := c.Engine, c.Engine.Graph.Time
	if early, err = c.run(ctx, until); until == kernel.Infinity && err == nil && !early && !e.Stopped {
		e.Rewind(from) // the last leg may have begun after the last transition
	}
	return early, err
}

func (c *Chooser) run(ctx context.Context, until float64) (early bool, err error) {
	e := c.Engine
	if len(e.Board.Nodes) == 1 {
		return e.Advance(ctx, c.Only, until)
	}
	c.balancer.undo(c, math.Inf(1)) // a trial that the last call cut short
	protocol, length, end := c.chosen, stint*c.trial, until
	if !c.begun {
		protocol, end = c.open(until)
		c.begun, length = true, c.trial
		if protocol != engine.Sequential {
			length *= stint
		}
	}
	for {
		began := time.Now()
		leg, rate, err := c.leg(ctx, protocol, until, end, length)
		switch c.elapsed += time.Since(began); {
		case err != nil:
			return false, err
		case e.Graph.Time >= until || e.Stopped:
			return false, nil
		case e.Exhausted(): // but a stop condition may still be due
			return e.Advance(context.WithoutCancel(ctx), engine.Sequential, until)
		case ctx.Err() != nil:
			return true, nil
		}
		c.balancer.observe(c, protocol, leg)
		if c.guess != c.chosen && len(e.Board.Choices) == 0 {
			c.choose(c.guess, e.Graph.Time)
		} else if !c.balancer.undo(c, rate) {
			c.judge(protocol, leg, rate, time.Since(began))
		}
		c.review(protocol)
		if protocol, length = c.plan(until); leg.Transitions == 0 && leg.Early {
			protocol = engine.Sequential // which always makes progress
		} else if protocol != engine.Sequential && c.balancer.place(c, protocol) {
			length = c.trial
		}
		if end = c.aim(protocol, length, until); protocol == c.Only && protocol != engine.Sequential || c.isTrial(protocol) {
			end = until
		}
	}
}

// isTrial reports whether a leg of a protocol is measured against the chosen one.
func (c *Chooser) isTrial(protocol engine.Protocol) bool {
	return protocol != c.chosen && c.contenders[c.chosen].rate > 0 && c.Pacing.Thrift > 0
}

// leg runs a protocol until the simulated time end, or for not much longer than planned.
// It also returns the transitions a second that the protocol settled to.
func (c *Chooser) leg(ctx context.Context, protocol engine.Protocol, until, end float64, length time.Duration) (engine.Leg, float64, error) {
	e, from := c.Engine, c.Engine.Graph.Time
	if e.NodeOf == nil && protocol != engine.Sequential {
		if err := e.Settle(); err != nil {
			return engine.Leg{}, 0, err
		}
		e.NodeOf = c.Partition()
	}
	l := &lookout{Chooser: c, protocol: protocol, length: length, began: time.Now(), before: e.Total()}
	if c.isTrial(protocol) {
		l.loss = min(max((c.elapsed+c.remaining(until))/32, c.trial/2+c.change), 8*c.trial)
	}
	leg, err := e.Leg(ctx, protocol, end, l.watch)
	rate, settled := l.meter.rate()
	if !settled {
		rate = float64(leg.Transitions) / max(leg.Running.Seconds(), 1e-9)
	}
	if c.stalled = l.hopeless && protocol != engine.Sequential; l.won {
		c.change, c.contenders[protocol].rate = max(c.change, min(l.warmUp, 8*c.trial)), rate
		c.postpone(&c.contenders[c.chosen], c.contenders[c.chosen].rate/max(rate, 1), c.trial)
		c.choose(protocol, from)
	}
	return leg, rate, err
}

func (c *Chooser) begin() {
	if c.trial = c.Pacing.Trial; c.Pacing.Thrift > 0 {
		c.reckon()
	}
	for protocol := range engine.Interchangeable {
		k := &c.contenders[protocol]
		c.postpone(k, 0.5, c.trial)
		if c.Only != engine.Sequential {
			k.checked, k.barred = true, protocol != c.Only && protocol != engine.Sequential
		}
	}
	c.balancer.due = time.Duration(c.Pacing.Thrift * float64(c.change))
}

// reckon makes the trials long enough for the size of the model.
func (c *Chooser) reckon() {
	c.change = max(c.change, restart+time.Duration(len(c.Engine.Graph.Atomics))*setUpPerAtomic)
	c.trial = max(c.trial, 2*c.change)
}

func (c *Chooser) choose(protocol engine.Protocol, from float64) {
	c.chosen, c.stints = protocol, 0
	c.contenders[protocol].losses, c.contenders[protocol].tried = 0, true
	if protocol == engine.Sequential && c.Engine.Graph.Restructurer != nil {
		protocol = engine.Dynamic
	}
	c.Engine.Board.Choose(stats.Choice{Time: from, Protocol: int(protocol)})
}

// aim returns the simulated time that a leg should reach in about this long. Ending
// there is cheaper than being stopped, after which the nodes must catch up with each other.
func (c *Chooser) aim(protocol engine.Protocol, length time.Duration, until float64) float64 {
	rate := max(c.contenders[protocol].rate, c.contenders[c.chosen].rate)
	if c.density == 0 || rate == 0 {
		return until
	}
	c.Engine.Lead = rate * c.trial.Seconds() / c.density / 2
	return min(until, max(c.Engine.Graph.Time+rate*length.Seconds()/c.density, c.Engine.Next()))
}
