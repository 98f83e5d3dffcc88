package engine

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/journal"
)

// A check is a stop condition and when it is next asked.
type check struct {
	kernel.Stop
	times kernel.Grid
	due   float64
}

// checking runs to until, with a cut wherever a stop condition is due.
func (e *Engine) checking(ctx context.Context, until float64, run runner) (leg Leg, err error) {
	g, began := e.Graph, time.Now()
	defer func() { leg.Running = time.Since(began) }()
	var checks []check
	for _, stop := range g.Stops {
		times := kernel.NewGrid(stop.Every)
		checks = append(checks, check{stop, times, times.From(math.Nextafter(e.checked, kernel.Infinity))})
	}
	for e.Stopped = false; ; {
		to := until
		for _, c := range checks {
			to = min(to, c.due)
		}
		var cut, next float64
		if cut, next, leg.Early, err = run(to); err != nil {
			return leg, err
		}
		if next == kernel.Infinity { // an interrupt that comes after the last event changes nothing
			cut, leg.Early = to, false
		}
		g.Time, g.Top.Live.Now, e.checked, e.begun = cut, cut, cut, true
		for i := range checks {
			if c := &checks[i]; c.due == cut && cut != kernel.Infinity && !e.Stopped {
				if e.Stopped, err = c.holds(); err != nil {
					return leg, err
				}
				// Its answer stands until something happens, so idle times are skipped.
				c.due = c.times.From(max(math.Nextafter(cut, kernel.Infinity), next))
			}
		}
		if leg.Early = !e.Stopped && cut < until && next != kernel.Infinity && (leg.Early || ctx.Err() != nil); leg.Early || e.Stopped || cut == until {
			return leg, nil
		}
	}
}

// NextCheck returns when a stop condition is next to be asked, if nothing has happened or will after some time.
func (e *Engine) NextCheck(active float64) float64 {
	next := kernel.Infinity
	for _, stop := range e.Graph.Stops {
		if due := kernel.NewGrid(stop.Every).From(max(active, math.SmallestNonzeroFloat64)); due > e.checked {
			next = min(next, due)
		}
	}
	return next
}

// SkipChecks has the next leg ask no stop condition before a time, as one leg skips those of idle times.
func (e *Engine) SkipChecks(before float64) { e.checked = max(e.checked, justBefore(before)) }

func (c *check) holds() (holds bool, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &journal.Fault{Path: c.Owner.Path(), At: kernel.Stamp{Time: c.due}, Err: fmt.Errorf("stop condition: %w", kernel.Recovered(value))}
		}
	}()
	return !c.Owner.Removed && c.Holds(), nil
}
