package curve

import (
	"math"

	"github.com/dxex-sim/dxex/internal/expr/poly"
)

// A LogCurve is a Curve for a logarithmic axis of time, whose columns grow as time does.
//
// Where that axis starts may be known only at the end. So the piece that leads up to the first column is kept as it is.
type LogCurve struct {
	logHead
	rest Curve
}

// logHead is the part of fixed size. Its fields are stored in their order.
type logHead struct {
	Least   float64 // the earliest time that is wanted
	Lead    change
	HasLead bool
	First   float64 // the first time after Least at which a piece starts, or 0
}

// NewLogCurve returns one that leaves out what comes before a time, which may be 0.
func NewLogCurve(least float64) *LogCurve { return &LogCurve{logHead: logHead{Least: least}} }

func curveFrom(t float64) Curve { return Curve{log: true, origin: math.Log2(t)} }

// Follow is as for a Curve.
func (c *LogCurve) Follow(t float64, piece poly.Poly) {
	if t <= c.Least {
		c.Lead, c.HasLead = change{Time: t, Piece: piece}, true
		return
	} else if c.First == 0 {
		c.First, c.rest = t, curveFrom(t)
	}
	c.rest.Follow(t, piece)
}

// Points returns the line between two times, of which the first is above 0 and no later than First.
func (c *LogCurve) Points(start, end float64) []Point {
	lead, rest := curveFrom(start), c.rest.Clone()
	if rest.End(end); c.First > 0 {
		end = c.First
	}
	if c.HasLead && start <= end {
		lead.Follow(start, c.Lead.Piece.Shift(start-c.Lead.Time))
		lead.End(end)
	}
	return append(lead.Points(), rest.Points()...)
}
