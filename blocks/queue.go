package blocks

import (
	"cmp"

	"github.com/dxex-sim/dxex/core"
)

// A Queue holds jobs, first in first out, and lets one go for each request.
type Queue[T any] struct {
	_ struct{} `dxex:"version=1"`

	In      core.In[T]        `dxex:"name=in" help:"jobs"`
	Next    core.In[T]        `dxex:"name=next" accepts:"any" help:"any message asks for one more job"`
	Out     core.Out[T]       `dxex:"name=out" help:"the jobs that were asked for"`
	Wait    core.Out[float64] `dxex:"name=wait" help:"how long each of them waited"`
	Dropped core.Out[T]       `dxex:"name=dropped" help:"jobs that found it full"`

	Capacity int64 `json:"-" help:"most jobs that wait, or 0 for no limit" zero:"bounded"`
	Bounded  bool  `json:"-" help:"a capacity of 0 leaves no room to wait"`
	Ready    int64 `json:"-" help:"requests that stand at the start: the number of servers behind it"`

	line         []waiting[T]
	refused      []T
	requests     int64
	passed, lost int64
	waited       core.Time
	length       level     `json:"-"`
	warmup       core.Time `json:"-"`
}

func (q *Queue[T]) Validate() error {
	return cmp.Or(notNegative("capacity", q.Capacity), notNegative("ready", q.Ready))
}

func (q *Queue[T]) Init(c *core.Context) {
	q.requests, q.warmup, q.length.since = q.Ready, c.Warmup(), c.Warmup()
}

func (q *Queue[T]) leaving() []waiting[T] { return q.line[:min(int64(len(q.line)), q.requests)] }

func (q *Queue[T]) TimeAdvance() core.Time { return advance(len(q.leaving())+len(q.refused) > 0) }

func (q *Queue[T]) Output(c *core.Context) {
	for _, w := range q.leaving() {
		q.Out.Send(c, w.job)
		q.Wait.Send(c, c.Now()-w.since)
	}
	sendAll(c, &q.Dropped, q.refused)
}

func (q *Queue[T]) Internal(c *core.Context) {
	left := q.leaving()
	for _, w := range left {
		q.waited += counted(c, c.Now()-w.since)
	}
	q.passed, q.requests = q.passed+counted(c, int64(len(left))), q.requests-int64(len(left))
	q.line, q.refused = rest(q.line, len(left)), emptied(q.refused)
}

func (q *Queue[T]) External(c *core.Context, _ core.Time) {
	q.requests += int64(len(q.Next.Bag()))
	for _, job := range q.In.Bag() {
		if (q.Capacity > 0 || q.Bounded) && int64(len(q.line))-q.requests >= q.Capacity {
			q.refused, q.lost = append(q.refused, job), q.lost+counted(c, int64(1))
		} else {
			q.line = append(q.line, waiting[T]{job, c.Now()})
		}
	}
	q.length.set(c.Now(), float64(q.Length()))
}

// Length returns how many jobs wait.
func (q *Queue[T]) Length() int64 { return int64(len(q.line) - len(q.leaving())) }

// Passed returns how many jobs have been let go.
func (q *Queue[T]) Passed() int64 { return q.passed }

// Lost returns how many jobs found it full.
func (q *Queue[T]) Lost() int64 { return q.lost }

// MeanWait is over the jobs that have been let go.
func (q *Queue[T]) MeanWait() float64 { return ratio(q.waited, float64(q.passed)) }

// MeanLength is weighted by time.
func (q *Queue[T]) MeanLength(now core.Time) float64 {
	return ratio(q.length.integral(now), now-q.warmup)
}
