package dxex

import (
	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A Monitor shows the progress of the latest run that was given it. The zero value
// is ready, and any goroutine may read it. Reading does not slow the run.
type Monitor struct {
	board    atomic.Pointer[stats.Board]
	lateness atomic.Pointer[feed.Histogram]
}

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
	// Lateness is that of a run in real time, since it began.
	Lateness Lateness
}

// Progress returns how far the run has come.
func (m *Monitor) Progress() Progress {
	var p Progress
	if board := m.board.Load(); board != nil {
		p = progressOf(board)
	}
	if lateness := m.lateness.Load(); lateness != nil {
		p.Lateness = Lateness(lateness.Spread())
	}
	return p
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
