package engine

import (
	"slices"

	"github.com/dxex-sim/dxex/core/hierarchical"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A Standing is all that an engine holds of a run between legs or steps, beside the graph's atomics and times.
type Standing struct {
	Begun, Stopped bool
	Checked        float64
	Deepest        kernel.Stamp
	Work           kernel.Work
	Passed         int64
	Mail           []kernel.Envelope
	Inputs         []kernel.Input
	Serial         uint32 // of the last input
}

// Standing returns the engine's. The messages in it are valid until the run goes on.
func (e *Engine) Standing() Standing {
	s := Standing{e.begun, e.Stopped, e.checked, e.Graph.Deepest, e.Total().Work, e.Passed(), e.Graph.Pending, e.inputs, e.serial}
	if e.solo != nil {
		s.Mail, s.Deepest = e.solo.core.InFlight(), e.solo.core.Progress().Deepest
	}
	return s
}

// Resume gives a standing to an engine that has been started and has not run.
func (e *Engine) Resume(protocol Protocol, s Standing) {
	g := e.Graph
	e.moved = true
	e.begun, e.Stopped, e.checked, e.inputs, e.serial = s.Begun, s.Stopped, s.Checked, s.Inputs, s.Serial
	g.Pending, g.Deepest, g.Top.Live.Now = s.Mail, s.Deepest, g.Time
	e.Board.Nodes[0].Close(stats.Counts{Work: s.Work})
	e.Board.Advance(g.Time)
	last := kernel.Later(kernel.Stamp{Time: g.Time}, s.Deepest)
	switch {
	case !s.Begun:
	case protocol == Hierarchical:
		slices.SortStableFunc(g.Pending, func(a, b kernel.Envelope) int { return kernel.Order(&a, &b) })
		e.solo.core.(*hierarchical.Core).Resume(last, s.Passed)
	case g.NextTime() == g.Time: // only a solo can start in the middle of a time
		e.alone(protocol).core.(interface{ Resume(kernel.Stamp) }).Resume(last)
	}
}
