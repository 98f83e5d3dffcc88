package feed

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// The items of one time are all in memory at once, so there is a limit to them.
const mostAtOnce, mostBytesAtOnce = 1 << 20, 256 << 20

// ahead is what a run at full speed knows of its inputs.
type ahead struct {
	batch                // what has not entered yet
	time         float64 // of the latest item; more may come for it, and none for an earlier time
	count, bytes int     // of the items at that time
}

// rush runs at full speed. It injects all the items that have come, and simulates up to just before the last.
func (d *Driver) rush(ctx context.Context, until float64) (early bool, err error) {
	a, e := &d.ahead, d.Engine
	for {
		if len(a.items) == 0 {
			a.batch = d.Queue.take()
		}
		idle := len(a.items) == 0
		wrong, err := d.enterAhead(until)
		if err != nil {
			return false, err
		} else if a.time > until || a.last && len(a.items) == 0 {
			d.lasted = a.end <= until && a.end != kernel.Infinity
			return d.Advance(ctx, max(min(until, a.end), e.Graph.Time), false)
		}
		if known := before(a.time); known >= 0 && !e.Simulated(known) {
			if early, err = d.Advance(ctx, known, false); err != nil || early || e.Stopped {
				return early, err
			}
		}
		if wrong != nil { // only now, since a run that stops before it has no need of it
			item := a.items[0]
			a.items = a.items[1:]
			if err := d.refuse(item, wrong); err != nil {
				return false, err
			}
		}
		if idle {
			d.rest()
			select {
			case <-d.Queue.news:
			case <-ctx.Done():
			}
		}
		if ctx.Err() != nil {
			return true, nil
		}
	}
}

// enterAhead injects items up to one that is not yet to enter. If it never can, wrong says why.
func (d *Driver) enterAhead(until float64) (wrong, err error) {
	a := &d.ahead
	for ; len(a.items) > 0; a.items = a.items[1:] {
		item := a.items[0]
		at := d.free(a.time)
		if item.Timed && item.Time >= 0 && item.Time < kernel.Infinity {
			if at = d.rounded(item.Time); at > until {
				a.moveTo(at)
				return nil, nil
			}
		}
		switch wrong = d.check(item); {
		case wrong != nil:
			return wrong, nil
		case at < a.time:
			return fmt.Errorf("its time is %v, but the one before it has %v: sort them by time", item.Time, a.time), nil
		case d.Engine.Simulated(at):
			return fmt.Errorf("its time is %v, but the run has been simulated up to %v", item.Time, d.Engine.Graph.Time), nil
		}
		if a.moveTo(at); at > until || d.changing() && at > 0 && !d.Engine.Simulated(before(at)) {
			return nil, nil
		}
		if a.count, a.bytes = a.count+1, a.bytes+item.size(); a.count > mostAtOnce || a.bytes > mostBytesAtOnce {
			return fmt.Errorf("time %v has more than %s inputs, or %s of them: give them times of their own",
				at, humanize.Comma(mostAtOnce), humanize.IBytes(mostBytesAtOnce)), nil
		}
		item.Time = at
		if err := d.enter(item); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

func (a *ahead) moveTo(t float64) {
	if t > a.time {
		a.time, a.count, a.bytes = t, 0, 0
	}
}
