package dxex

import (
	"cmp"
	"fmt"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A StopReason says why a run ended.
type StopReason string

// The reasons for which a run ends without an error.
const (
	// ReachedUntil: the next event is after the run's end.
	ReachedUntil StopReason = "until"
	// Exhausted: no event is left.
	Exhausted StopReason = "exhausted"
	// Interrupted: the context was done. The results are those of a run until EndTime.
	Interrupted StopReason = "interrupted"
	// ConditionMet: a condition of [core.Coupled.StopWhen] held at EndTime.
	ConditionMet StopReason = "condition"
	// ReachedWallLimit: Options.WallLimit has passed. The results are those of a run until EndTime.
	ReachedWallLimit StopReason = "wall_limit"
	// Stepped: a Simulation has made one step, and may have more to make at EndTime.
	Stepped StopReason = "step"
)

// Result is the outcome of a run.
type Result struct {
	Protocol   Protocol
	StopReason StopReason
	// EndTime is the time up to which every event has happened. In a run that is
	// Exhausted it is that of the last transition.
	EndTime core.Time
	// Results holds what the model declared with [core.Coupled.Result].
	Results map[string]any
	// Warnings lists what is probably a mistake in the model or its data, each with what
	// to write instead. It is the same under every protocol.
	Warnings []string
	// Stats sums Nodes.
	Stats Stats
	// Nodes has the counts of each node, rank by rank. A rank other than 0 has only its own.
	Nodes []Stats
	// KernelMessages counts what the kernel passed between its own parts. Under
	// Hierarchical that is each call to a coordinator or simulator, each reply, and each
	// message for each of them that it enters or leaves. Under the other protocols it
	// is one for each transition and one for each arrival.
	KernelMessages int64
	// GVTRounds counts how often the nodes agreed on the global virtual time.
	GVTRounds int64
	// LimitLookahead names the few routes between nodes that have the least
	// lookahead, and CauseRollbacks those that caused the most rollbacks.
	LimitLookahead, CauseRollbacks []Crossing
	// Switches lists the protocols that Auto chose after Sequential. Trials of a
	// protocol that lost are not in it. Under Conservative and Optimistic it lists where the
	// run went to Sequential or Dynamic, because its nodes mostly waited for each other, and back.
	Switches []Switch
	// Migrated counts the moves of an atomic between nodes that Auto made.
	Migrated int64
	// Lateness is that of a run in real time.
	Lateness Lateness
	// Wall is how long the run took, its setting up included.
	Wall time.Duration
}

// Result returns the outcome so far. Its StopReason is empty before anything has run.
func (s *Simulation) Result() (result *Result, err error) {
	if err := s.usable(); err != nil {
		return nil, err
	}
	e := s.engine
	result = &Result{Protocol: s.options.Protocol, StopReason: s.reason, EndTime: s.endTime(), KernelMessages: e.Passed(), Wall: s.wall}
	result.Warnings = e.Graph.WarningsAt(s.Now())
	e.Board.Advance(result.EndTime)
	e.Graph.Top.Live.Now = s.Now() // the idle time up to until counts in a mean
	progress := progressOf(e.Board)
	if s.driver != nil {
		result.Lateness = Lateness(s.driver.Lateness.Spread())
	}
	result.Stats, result.Nodes, result.GVTRounds, result.Migrated = statsOf(e.Total()), progress.Nodes, progress.GVTRounds, progress.Migrated
	for _, counts := range e.Board.Elsewhere() {
		result.Nodes = append(result.Nodes, statsOf(counts))
	}
	for _, choice := range e.Board.Choices {
		result.Switches = append(result.Switches, Switch{choice.Time, fixed[choice.Protocol]})
	}
	if e.NodeOf != nil && e.Flat() {
		result.LimitLookahead, result.CauseRollbacks = tightest(e), latest(e)
	}
	if result.Results, err = readResults(e.Graph); err != nil {
		return nil, err
	}
	if s.reason == Exhausted || s.reason == ConditionMet || s.Now() >= cmp.Or(s.options.Until, e.Graph.Top.Until) {
		result.Warnings = append(result.Warnings, e.Graph.Doubts()...)
	}
	return result, nil
}

func (s *Simulation) endTime() core.Time {
	if s.reason == Exhausted {
		return s.engine.Graph.LastTransition()
	}
	return s.Now()
}

func readResults(g *graph.Graph) (results map[string]any, err error) {
	var name string
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("result %s: %w", name, kernel.Recovered(value))
		}
	}()
	results = make(map[string]any, len(g.Results))
	for _, result := range g.Results {
		if name = result.Name; !result.Owner.Removed {
			results[name] = result.Read()
		}
	}
	return results, nil
}

// A Switch is a change of protocol at a simulated time.
type Switch struct {
	Time     core.Time
	Protocol Protocol
}

// Stats counts what a node, or a whole run, has done.
type Stats struct {
	// Committed transitions of each kind, and the messages that arrived at atomics.
	// Over a whole run they are the same under every protocol.
	Internal, External, Confluent, Messages int64
	// How often an atomic was rolled back, how many transitions that undid, and
	// how many messages to other nodes it cancelled.
	Rollbacks, RolledBack, AntiMessages int64
	// Time spent making steps, and waiting for other nodes.
	Busy, Blocked time.Duration
	// SavedBytes is the memory now held for rollback.
	SavedBytes int64
}

// Transitions counts the committed transitions of all kinds.
func (s Stats) Transitions() int64 { return s.Internal + s.External + s.Confluent }

func statsOf(c stats.Counts) Stats {
	return Stats{
		Internal: c.Internal, External: c.External, Confluent: c.Confluent, Messages: c.Messages,
		Rollbacks: c.Rollbacks, RolledBack: c.RolledBack, AntiMessages: c.AntiMessages,
		Busy: c.Busy, Blocked: c.Blocked, SavedBytes: c.SavedBytes,
	}
}
