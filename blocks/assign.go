package blocks

import (
	"fmt"

	"github.com/dxex-sim/dxex/core"
)

// A relay holds the jobs that a block sends on at once.
type relay[T any] struct {
	jobs  []T
	count int64
	tally int64 `json:"-"` // from the warm-up on
}

// visit counts a job that has come.
func (r *relay[T]) visit(c *core.Context, job T) Visit[T] {
	r.count, r.tally = r.count+1, r.tally+counted(c, int64(1))
	return Visit[T]{Context: c, Job: job, Number: r.count}
}

// An Assign changes each job and passes it on, at once.
type Assign[T any] struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[T]  `dxex:"name=in" help:"jobs"`
	Out core.Out[T] `dxex:"name=out" help:"the same jobs, changed"`

	Set func(Visit[T]) T `json:"-" dxex:"shared" help:"changes a job" sees:"job,number"`

	relay[T]
}

func (a *Assign[T]) TimeAdvance() core.Time { return advance(len(a.jobs) > 0) }

func (a *Assign[T]) Output(c *core.Context) { sendAll(c, &a.Out, a.jobs) }

func (a *Assign[T]) Internal(*core.Context) { a.jobs = emptied(a.jobs) }

func (a *Assign[T]) External(c *core.Context, _ core.Time) {
	for _, job := range a.In.Bag() {
		v := a.visit(c, job)
		a.jobs = append(a.jobs, v.changed(a.Set))
	}
}

// Count returns how many jobs it has had.
func (a *Assign[T]) Count() int64 { return a.tally }

// A Fork sends several copies of each job, at once. A [Router] can part them, and a [Batch] join them again.
// If a job is or has a pointer, Set must make each part its own.
type Fork[T any] struct {
	_ struct{} `dxex:"version=1"`

	In  core.In[T]  `dxex:"name=in" help:"jobs"`
	Out core.Out[T] `dxex:"name=out" help:"the parts of each"`

	Parts func(Visit[T]) int64 `json:"-" dxex:"shared" help:"how many copies of a job to send; by default 2" sees:"job,number"`
	Set   func(Visit[T]) T     `json:"-" dxex:"shared" help:"changes each copy; part counts them from 0" sees:"job,number,part"`

	relay[T]
}

// mostParts keeps a wrong expression from taking all memory.
const mostParts = 10_000_000

func (f *Fork[T]) TimeAdvance() core.Time { return advance(len(f.jobs) > 0) }

func (f *Fork[T]) Output(c *core.Context) { sendAll(c, &f.Out, f.jobs) }

func (f *Fork[T]) Internal(*core.Context) { f.jobs = emptied(f.jobs) }

func (f *Fork[T]) External(c *core.Context, _ core.Time) {
	for _, job := range f.In.Bag() {
		v, parts := f.visit(c, job), int64(2)
		if f.Parts != nil {
			if parts = ask(&v, "parts", f.Parts); parts < 0 || parts > mostParts {
				c.Fail(fmt.Errorf("parts came out as %d: it must be from 0 to %d", parts, mostParts))
			}
		}
		c.WithStream("set", v.Number, func() { // one for all parts, so that each has draws of its own
			for v.Part = range parts {
				if f.Set != nil {
					job = f.Set(v)
				}
				f.jobs = append(f.jobs, job)
			}
		})
	}
}

// Count returns how many jobs it has had.
func (f *Fork[T]) Count() int64 { return f.tally }
