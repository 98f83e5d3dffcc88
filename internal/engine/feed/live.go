package feed

import (
	"container/heap"
	"context"
	"math"
	"time"

	"github.com/dxex-sim/dxex/internal/kernel"
)

const (
	// singly is how many times in a row are made one by one. A run that still has not
	// waited is behind, and takes them in stretches.
	singly = 4
	// A stretch should take an eighth of how late it is, within these bounds. Its events all count as late as its first.
	shortestStretch, longestStretch = 250 * time.Microsecond, 100 * time.Millisecond
	// farBehind is how late a run must be for several nodes to repay starting them.
	farBehind = 50 * time.Millisecond

	never = time.Duration(math.MaxInt64)
)

// live is what a run by the clock knows of it, and of its inputs.
type live struct {
	started bool
	epoch   time.Time // when the simulated time was origin
	origin  float64

	waiting waiting
	taken   uint64
	stamped float64 // the latest time given to an item that had none, or below 0
	active  float64 // no transition is later

	turns int     // since it last waited
	span  float64 // of the next stretch
}

// follow makes each event once the clock has come to it.
func (d *Driver) follow(ctx context.Context, until float64) (early bool, err error) {
	l, e := &d.live, d.Engine
	for {
		b, err := d.collect(ctx)
		if err != nil {
			return false, err
		}
		end := max(min(until, b.end), e.Graph.Time)
		next := min(e.Next(), e.Journal.NextOutput(), e.NextCheck(l.active), l.waiting.next())
		if next == kernel.Infinity && end == kernel.Infinity && b.last {
			return false, nil
		}
		to, now := min(next, end), d.elapsed()
		due := d.wallOf(to) <= now || to <= l.stamped
		switch {
		case ctx.Err() != nil && (!due || e.Simulated(0)):
			if idle := min(d.timeOf(now), before(to)); l.turns == 0 && idle > e.Graph.Time { // which counts in a mean over time
				err = d.pass(ctx, idle)
			}
			return true, err
		case !due:
			l.turns = 0
			d.rest()
			d.wait(ctx, d.wallOf(to))
		case next > end:
			d.lasted = true
			return false, d.pass(ctx, end)
		default:
			if early, err = d.turn(ctx, next, end, now); err != nil || early || e.Stopped {
				return early, err
			}
		}
	}
}

// collect gives a time to each item that has come. The first call starts the clock.
func (d *Driver) collect(ctx context.Context) (batch, error) {
	l := &d.live
	if !l.started {
		l.origin, l.active, l.stamped = d.Engine.Graph.Time, d.Engine.Graph.Time, -1
	}
	for {
		b := d.Queue.take()
		for _, item := range b.items {
			if wrong := d.check(item); wrong == nil {
				d.schedule(item)
			} else if err := d.refuse(item, wrong); err != nil {
				return b, err
			}
		}
		if d.Queue.Stored && !b.last && ctx.Err() == nil && (!b.ample || len(b.items) > 0) {
			if len(b.items) == 0 {
				d.wait(ctx, never)
			}
			continue
		}
		if !l.started {
			l.started, l.epoch = true, d.Clock.Now()
		}
		return b, nil
	}
}

func (d *Driver) schedule(item *Item) {
	l := &d.live
	at := d.rounded(item.Time)
	if !item.Timed || d.Engine.Simulated(at) {
		if at = d.stamp(item.came); item.Timed && d.Queue.Source != nil {
			d.Queue.Source.Late(item, at)
		}
	}
	l.taken++
	item.Time, item.order = at, l.taken
	heap.Push(&l.waiting, item)
}

// stamp returns the time for an item that came at some moment. Unless a resolution rules that out, each gets
// a time of its own, so that a model takes them one by one however they happened to be read.
func (d *Driver) stamp(came time.Time) float64 {
	l, g := &d.live, d.Engine.Graph
	at := l.origin
	if l.started && came.After(l.epoch) {
		at = d.timeOf(came.Sub(l.epoch))
	}
	if g.Grid.Rounds() {
		return d.free(at)
	}
	taken := l.stamped
	if d.Engine.Simulated(g.Time) {
		taken = max(taken, g.Time)
	}
	if at <= taken {
		at = max(taken+1/float64(d.Unit), after(taken)) // a nanosecond later
	}
	l.stamped = at
	return at
}

// turn simulates the next time, which is due, or a stretch from it on.
func (d *Driver) turn(ctx context.Context, next, end float64, now time.Duration) (early bool, err error) {
	l, e := &d.live, d.Engine
	late, to := now-d.wallOf(next), next
	if l.turns++; l.waiting.next() == next {
		for l.waiting.next() == next {
			if err := d.enter(heap.Pop(&l.waiting).(*Item)); err != nil {
				return false, err
			}
		}
	} else if l.turns > singly {
		to = max(next, min(next+l.span, d.timeOf(now), before(l.waiting.next()), end))
	}
	if to == next { // what has been recorded must happen
		ctx = context.WithoutCancel(ctx)
	}
	made, leaves := e.Total().Transitions(), e.Journal.NextOutput() <= to
	e.SkipChecks(next)
	if early, err = d.Advance(ctx, to, to == next || late < farBehind); err != nil {
		return false, err
	}
	took := d.elapsed() - now
	if made = e.Total().Transitions() - made; made > 0 {
		l.active = e.Graph.Time
		d.Lateness.Add(late+took, made)
	} else if leaves {
		d.Lateness.Add(late+took, 1)
	}
	switch {
	case l.turns == singly:
		l.span = float64(shortestStretch) / float64(d.Unit)
	case took > min(max(late/8, shortestStretch), longestStretch):
		l.span = max((to-next)/2, l.span/4, 1/float64(d.Unit))
	case to == next+l.span:
		l.span *= 2
	}
	return early, nil
}

// pass takes the run to a time, when nothing is to happen up to it.
func (d *Driver) pass(ctx context.Context, to float64) error {
	d.Engine.SkipChecks(after(to))
	_, err := d.Advance(context.WithoutCancel(ctx), to, true)
	return err
}

// wait returns once so much has elapsed, an item has come or ctx is done, or maybe sooner.
func (d *Driver) wait(ctx context.Context, until time.Duration) {
	var rung <-chan time.Time
	if until != never {
		left := until - d.elapsed()
		if _, system := d.Clock.(systemClock); system {
			left = approach(left)
		}
		if left <= 0 {
			return
		}
		rung = d.Clock.After(left)
	}
	select {
	case <-rung:
	case <-d.Queue.news:
	case <-ctx.Done():
	}
}

func (d *Driver) elapsed() time.Duration { return d.Clock.Now().Sub(d.live.epoch) }

func (d *Driver) timeOf(elapsed time.Duration) float64 {
	return d.live.origin + float64(elapsed)/float64(d.Unit)
}

func (d *Driver) wallOf(t float64) time.Duration {
	if wall := math.Round((t - d.live.origin) * float64(d.Unit)); wall < float64(never) {
		return time.Duration(wall)
	}
	return never
}

// waiting is a heap of items: by time, and then as they came.
type waiting []*Item

func (w *waiting) next() float64 {
	if len(*w) == 0 {
		return kernel.Infinity
	}
	return (*w)[0].Time
}

func (w *waiting) Len() int      { return len(*w) }
func (w *waiting) Swap(i, j int) { (*w)[i], (*w)[j] = (*w)[j], (*w)[i] }
func (w *waiting) Push(item any) { *w = append(*w, item.(*Item)) }

func (w *waiting) Less(i, j int) bool {
	a, b := (*w)[i], (*w)[j]
	return a.Time < b.Time || a.Time == b.Time && a.order < b.order
}

func (w *waiting) Pop() any {
	last := len(*w) - 1
	item := (*w)[last]
	(*w)[last], *w = nil, (*w)[:last]
	return item
}
