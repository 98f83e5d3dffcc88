package blocks

import (
	"container/heap"
	"errors"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Batch collects jobs, and sends the first of each batch on for all of it. With By as the id of
// a job that a [Fork] has copied, it is a join.
//
// If Parts is coupled, it keeps the members until the job that stands for them comes back on Split.
// A job that comes just as a batch's patience ends starts the next. Out, All and Parts
// send the same jobs, so if those are or have pointers, Set must make the one on Out its own.
type Batch[T any] struct {
	_ struct{} `dxex:"version=1"`

	In    core.In[T]  `dxex:"name=in" help:"jobs"`
	Split core.In[T]  `dxex:"name=split" help:"a job from out, to have its members sent on parts"`
	Out   core.Out[T] `dxex:"name=out" help:"the first job of each batch, when the batch closes"`
	All   core.Out[T] `dxex:"name=all" help:"every member of it, at that time"`
	Parts core.Out[T] `dxex:"name=parts" help:"every member of it, when its job comes back on split"`

	By       func(Visit[T]) string `json:"-" dxex:"shared" help:"jobs go together if this is the same; by default all do" sees:"job,number"`
	Size     func(Visit[T]) int64  `json:"-" dxex:"shared" help:"how many jobs make a batch, asked of its first; by default 2" sees:"job,number"`
	Patience *Distribution         `json:"-" dxex:"shared" help:"how long after its first job a batch closes, full or not; by default never" sees:"job,number"`
	Set      func(Visit[T]) T      `json:"-" dxex:"shared" help:"changes the job that leaves on out; length is the size of the batch" sees:"job,number,length,wait"`
	ID       func(Visit[T]) string `json:"-" dxex:"shared" help:"what tells the batch of a job that comes back on split; by default it is the oldest" sees:"job"`

	count  int64
	closed []*group[T]
	freed  []T // to be sent on Parts
	gap    core.Time

	open   map[string]*group[T] `json:"-"`
	timed  groups[T]            `json:"-"` // the open ones that have a deadline
	kept   map[string][][]T     `json:"-"` // the members of those that are out, by ID, the oldest first
	spare  []*group[T]          `json:"-"`
	tally  int64                `json:"-"` // the batches since the warm-up
	jobs   int64                `json:"-"` // in those
	waited core.Time            `json:"-"` // by those
}

type group[T any] struct {
	members []T
	head    T // as it is sent on Out

	key          string    `json:"-"`
	number, size int64     `json:"-"`
	since, until core.Time `json:"-"`
	later        core.Time `json:"-"` // the sum of how long after the first each member came
	place        int       `json:"-"` // in timed
}

// groups is a heap by deadline.
type groups[T any] []*group[T]

func (h groups[T]) Len() int { return len(h) }

func (h groups[T]) Less(i, j int) bool {
	return h[i].until < h[j].until || h[i].until == h[j].until && h[i].number < h[j].number
}

func (h groups[T]) Swap(i, j int) { h[i], h[j], h[i].place, h[j].place = h[j], h[i], j, i }

func (h *groups[T]) Push(g any) {
	g.(*group[T]).place = len(*h)
	*h = append(*h, g.(*group[T]))
}

func (h *groups[T]) Pop() any {
	n := len(*h) - 1
	g := (*h)[n]
	(*h)[n], *h = nil, (*h)[:n]
	return g
}

func (b *Batch[T]) Validate() error { return validateFor[T](b.Patience, "patience") }

func (b *Batch[T]) Init(*core.Context) {
	b.gap, b.open, b.kept = core.Infinity, map[string]*group[T]{}, map[string][][]T{}
}

func (b *Batch[T]) next() core.Time {
	if len(b.timed) == 0 {
		return core.Infinity
	}
	return b.timed[0].until
}

func (b *Batch[T]) pending() bool { return len(b.closed)+len(b.freed) > 0 }

func (b *Batch[T]) TimeAdvance() core.Time { return min(advance(b.pending()), b.gap) }

func (b *Batch[T]) Output(c *core.Context) {
	for _, g := range b.closed {
		b.Out.Send(c, g.head)
		sendAll(c, &b.All, g.members)
	}
	sendAll(c, &b.Parts, b.freed)
}

func (b *Batch[T]) Internal(c *core.Context) {
	if b.pending() {
		for _, g := range b.closed {
			b.recycle(g)
		}
		b.closed, b.freed = emptied(b.closed), emptied(b.freed)
	} else {
		for t := b.next(); b.next() == t; {
			b.close(c, b.timed[0])
		}
	}
	b.gap, _ = kernel.AdvanceTo(c.Now(), b.next())
}

func (b *Batch[T]) External(c *core.Context, _ core.Time) {
	before := b.next()
	for _, job := range b.Split.Bag() {
		b.split(c, job)
	}
	for _, job := range b.In.Bag() {
		b.count++
		g := b.groupOf(&Visit[T]{Context: c, Job: job, Number: b.count})
		if g.members, g.later = append(g.members, job), g.later+(c.Now()-g.since); int64(len(g.members)) == g.size {
			b.close(c, g)
		}
	}
	if b.next() == before && !b.pending() {
		c.KeepSchedule()
	} else {
		b.gap, _ = kernel.AdvanceTo(c.Now(), b.next())
	}
}

// groupOf returns the open batch that a job belongs to, which may be a new one.
func (b *Batch[T]) groupOf(v *Visit[T]) (g *group[T]) {
	var key string
	if b.By != nil {
		key = ask(v, "by", b.By)
	}
	if g = b.open[key]; g != nil {
		return g
	} else if n := len(b.spare) - 1; n >= 0 {
		g, b.spare = b.spare[n], b.spare[:n]
	} else {
		g = new(group[T])
	}
	g.key, g.number, g.size, g.since, g.until = key, v.Number, 2, v.Now(), core.Infinity
	if b.open[key] = g; b.Size != nil {
		if g.size = ask(v, "size", b.Size); g.size < 1 {
			v.Fail(fmt.Errorf("size came out as %d: it must be 1 or more", g.size))
		}
	}
	if b.Patience != nil {
		if g.until = after(v.Context, v.ownDuration(b.Patience, "patience")); g.until < core.Infinity {
			heap.Push(&b.timed, g)
		}
	}
	return g
}

func (b *Batch[T]) close(c *core.Context, g *group[T]) {
	if delete(b.open, g.key); g.until < core.Infinity {
		heap.Remove(&b.timed, g.place)
	}
	v := Visit[T]{Context: c, Job: g.members[0], Number: g.number, Length: int64(len(g.members)), Wait: c.Now() - g.since}
	if c.Now() >= c.Warmup() {
		b.tally, b.jobs, b.waited = b.tally+1, b.jobs+v.Length, b.waited+(float64(float64(v.Length)*v.Wait)-g.later)
	}
	g.head, b.closed = v.changed(b.Set), append(b.closed, g)
	if b.Parts.Destinations() > 0 {
		id := b.idOf(c, g.head)
		b.kept[id] = append(b.kept[id], slices.Clone(g.members))
	}
}

func (b *Batch[T]) idOf(c *core.Context, job T) string {
	if b.ID == nil {
		return ""
	}
	return ask(&Visit[T]{Context: c, Job: job}, "id", b.ID)
}

func (b *Batch[T]) split(c *core.Context, job T) {
	id := b.idOf(c, job)
	switch same := b.kept[id]; {
	case len(same) > 1:
		b.freed, b.kept[id] = append(b.freed, same[0]...), rest(same, 1)
	case len(same) == 1:
		b.freed = append(b.freed, same[0]...)
		delete(b.kept, id)
	case b.Parts.Destinations() == 0:
		c.Fail(errors.New("a job came on split, but no members were kept, since parts leads nowhere: couple it"))
	case b.ID == nil:
		c.Fail(errors.New("a job came on split while no batch was out: send back only what left on out, and each once"))
	default:
		c.Fail(fmt.Errorf("a job with the id %q came on split, but no batch with that id is out: send back only what left on out, each once and with its id unchanged", id))
	}
}

// mostSpare bounds the groups that are kept for their memory, since each rollback saves them.
const mostSpare = 16

func (b *Batch[T]) recycle(g *group[T]) {
	if len(b.spare) < mostSpare {
		*g = group[T]{members: emptied(g.members)}
		b.spare = append(b.spare, g)
	}
}

// Batches returns how many have closed.
func (b *Batch[T]) Batches() int64 { return b.tally }

// MeanSize is that of the batches that have closed.
func (b *Batch[T]) MeanSize() float64 { return ratio(float64(b.jobs), float64(b.tally)) }

// MeanWait is how long a job waited for its batch to close, over all members.
func (b *Batch[T]) MeanWait() float64 { return ratio(b.waited, float64(b.jobs)) }

// Open returns how many batches are being collected.
func (b *Batch[T]) Open() int64 { return int64(len(b.open)) }
