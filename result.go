package dxex

import (
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/stats"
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
	// Stats sums Nodes.
	Stats Stats
	// Nodes has the counts of each node.
	Nodes []Stats
	// GVTRounds counts how often the nodes agreed on the global virtual time.
	GVTRounds int64
	// LimitLookahead names the few routes between nodes that have the least
	// lookahead, and CauseRollbacks those that caused the most rollbacks.
	LimitLookahead, CauseRollbacks []Crossing
	// Switches lists the protocols that Auto chose after Sequential. Trials of a
	// protocol that lost are not in it.
	Switches []Switch
	// Migrated counts the moves of an atomic between nodes that Auto made.
	Migrated int64
	// Wall is how long the run took, from the call of Run.
	Wall time.Duration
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

// A Monitor shows the progress of the latest run that was given it. The zero value
// is ready, and any goroutine may read it. Reading does not slow the run.
type Monitor struct{ board atomic.Pointer[stats.Board] }

// Progress is a run's state a moment ago.
type Progress struct {
	// Time is the global virtual time: all before it is committed.
	Time core.Time
	// Stats sums Nodes.
	Stats Stats
	// Nodes is empty until the model is set up.
	Nodes     []Stats
	GVTRounds int64
	// Protocol is the one in use, which for Auto is its latest choice.
	Protocol Protocol
	// Switches and Migrated count as in a Result.
	Switches, Migrated int64
}

// Progress returns how far the run has come.
func (m *Monitor) Progress() Progress {
	if board := m.board.Load(); board != nil {
		return progressOf(board)
	}
	return Progress{}
}

func progressOf(board *stats.Board) Progress {
	p := Progress{
		Time: board.Time.Load(), GVTRounds: board.Rounds.Load(),
		Protocol: fixed[board.Chosen.Load()], Switches: board.Switches.Load(), Migrated: board.Migrated.Load(),
	}
	var total stats.Counts
	for i := range board.Nodes {
		counts := board.Nodes[i].Read()
		total.Add(counts)
		p.Nodes = append(p.Nodes, statsOf(counts))
	}
	p.Stats = statsOf(total)
	return p
}
