package blocks

import (
	"math"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// An agenda holds jobs until their times. Those of one time leave in the order in which they came.
type agenda[T any] struct {
	held []held[T] // the soonest first
	gap  core.Time
}

type held[T any] struct {
	job       T
	end, wait core.Time
	seat      int `json:"-"` // in a Server
}

// after returns the time that is a duration from now.
func after(c *core.Context, duration core.Time) core.Time { return snapped(c, c.Now()+duration) }

// snapped drops the error of a sum under a resolution, so that jobs due at 0.1 + 0.2 and at 0.3 leave in one step.
func snapped(c *core.Context, end core.Time) core.Time {
	if grid := inner(c).Grid; grid.Rounds() && almost(grid.Add(0, end), end) {
		return grid.Add(0, end)
	}
	return end
}

// almost reports whether two times differ by no more than a few sums would make them.
func almost(a, b core.Time) bool { return math.Abs(a-b) <= 1e-15*min(a, b) }

// earlier is min without its care for NaN and -0, which costs on the hot path.
func earlier(a, b core.Time) core.Time {
	if b < a {
		return b
	}
	return a
}

func inner(c *core.Context) *kernel.Context { return (*kernel.Sealed[kernel.Context])(c).Open() }

func (a *agenda[T]) add(h held[T]) {
	i := len(a.held)
	if i > 32 {
		i = sort.Search(i, func(i int) bool { return a.held[i].end > h.end })
		a.held = slices.Insert(a.held, i, h)
		return
	}
	a.held = append(a.held, h)
	held := a.held // among a few, to search and then move takes twice as long
	for ; i > 0 && held[i-1].end > h.end; i-- {
		held[i] = held[i-1]
	}
	held[i] = h
}

func (a *agenda[T]) next() core.Time {
	if len(a.held) == 0 {
		return core.Infinity
	}
	return a.held[0].end
}

// due returns the jobs that leave next. It does not ask the clock, which a resolution may have rounded.
func (a *agenda[T]) due() []held[T] {
	n := 0
	for n < len(a.held) && a.held[n].end == a.held[0].end {
		n++
	}
	return a.held[:n]
}

func (a *agenda[T]) schedule(now core.Time) { a.gap, _ = kernel.AdvanceTo(now, a.next()) }

// reschedule follows an input, before which the next job was to leave at a time.
func (a *agenda[T]) reschedule(c *core.Context, before core.Time) {
	if a.next() == before {
		c.KeepSchedule()
	} else {
		a.schedule(c.Now())
	}
}

// A Delay holds each job for a time of its own, so jobs can overtake. A fixed delay is
// cheaper on a coupling.
type Delay[T any] struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[T]  `dxex:"name=in" help:"jobs"`
	Out core.Out[T] `dxex:"name=out" help:"the same jobs, later"`

	Time Distribution `json:"-" help:"how long a job is held" sees:"job,number,length"`

	agenda[T]
	count int64 `json:"-"`
}

func (d *Delay[T]) Validate() error { return validateFor[T](&d.Time, "time") }

func (d *Delay[T]) Init(*core.Context) { d.gap = core.Infinity }

func (d *Delay[T]) Lookahead() core.Time { return d.Time.least() }

func (d *Delay[T]) TimeAdvance() core.Time { return d.gap }

func (d *Delay[T]) Output(c *core.Context) {
	for _, h := range d.due() {
		d.Out.Send(c, h.job)
	}
}

func (d *Delay[T]) Internal(c *core.Context) {
	d.held = rest(d.held, len(d.due()))
	d.schedule(c.Now())
}

func (d *Delay[T]) External(c *core.Context, _ core.Time) {
	before := d.next()
	for _, job := range d.In.Bag() {
		d.count++
		v := Visit[T]{Context: c, Job: job, Number: d.count, Length: d.Length()}
		d.add(held[T]{job: job, end: after(c, v.duration(&d.Time, "time"))})
	}
	d.reschedule(c, before)
}

// Length returns how many jobs it holds.
func (d *Delay[T]) Length() int64 { return int64(len(d.held)) }
