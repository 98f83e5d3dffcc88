// Package auto chooses the protocol and the placement while a run goes on, by
// measuring. It acts only at cuts, so nothing that it does can change a result.
package auto

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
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

// open returns the first leg of a run.
func (c *Chooser) open(until float64) (protocol engine.Protocol, end float64) {
	if c.begin(); c.Only != engine.Sequential {
		c.guess, c.chosen, c.contenders[engine.Sequential].due = c.Only, c.Only, 0
		return c.Only, until
	}
	var instant bool
	if c.guess, instant = c.guessBest(); instant && c.guess != engine.Sequential || c.Pacing.Thrift == 0 {
		// No choice can be taken back within one time, and some models never leave their first.
		return engine.Sequential, min(until, c.Engine.Next())
	}
	if c.guess != engine.Sequential {
		c.choose(c.guess, c.Engine.Graph.Time)
	}
	return c.guess, until
}

// leg runs a protocol until the simulated time end, or for not much longer than planned.
// It also returns the transitions a second that the protocol settled to.
func (c *Chooser) leg(ctx context.Context, protocol engine.Protocol, until, end float64, length time.Duration) (engine.Leg, float64, error) {
	e, from := c.Engine, c.Engine.Graph.Time
	if e.NodeOf == nil && protocol != engine.Sequential {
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

// remaining estimates how long the run will take yet, or returns 0 if there is no telling.
func (c *Chooser) remaining(until float64) time.Duration {
	seconds := (until - c.Engine.Graph.Time) * c.density / c.contenders[c.chosen].rate
	if !(seconds < math.MaxFloat64) {
		return 0
	}
	return time.Duration(min(seconds, foresight.Seconds()) * float64(time.Second))
}

func (c *Chooser) begin() {
	if c.trial = c.Pacing.Trial; c.Pacing.Thrift > 0 {
		c.change = restart + time.Duration(len(c.Engine.Graph.Atomics))*setUpPerAtomic
		c.trial = max(c.trial, 2*c.change)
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

// guessBest guesses the best protocol from the model's structure, and reports whether
// any coupling between nodes has no lookahead.
func (c *Chooser) guessBest() (guess engine.Protocol, instant bool) {
	e, g := c.Engine, c.Engine.Graph
	var tight int
	if e.NodeOf == nil && len(g.Atomics) > 10_000 && tangled(g) {
		tight = len(g.Atomics) // which is not worth a partition to confirm
	} else if e.NodeOf == nil {
		e.NodeOf = c.Partition()
	}
	if e.NodeOf != nil {
		for crossing := range g.Crossings(e.NodeOf) {
			if crossing.Fastest.Delay == 0 && g.Atomics[crossing.Outlet.Owner()].Lookahead() == 0 {
				tight += crossing.Count
			}
		}
	}
	// A few such couplings may be a pipeline, which runs well. Many cost more than they gain,
	// and leave the conservative protocol little hope.
	if tight > len(g.Atomics)/32 {
		k := &c.contenders[engine.Conservative]
		k.tried, k.due = true, 8*k.due
		return engine.Sequential, true
	}
	return engine.Conservative, tight > 0
}

// tangled reports whether the atomics have several routes each with no lookahead.
func tangled(g *graph.Graph) bool {
	var instant int
	for sender, leg := range g.Legs() {
		if leg.Delay == 0 && g.Atomics[sender].Flags&graph.Promising == 0 {
			instant += int(leg.Count)
		}
	}
	return instant > 2*len(g.Atomics)
}

func (c *Chooser) choose(protocol engine.Protocol, from float64) {
	c.chosen, c.stints = protocol, 0
	c.contenders[protocol].losses, c.contenders[protocol].tried = 0, true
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
	case protocol == c.Only && c.Engine.Graph.Guarded:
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
