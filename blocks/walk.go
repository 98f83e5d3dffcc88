package blocks

import (
	"cmp"
	"container/heap"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file shows dxex reach the blocks' states, without what only grows. A field that can change
// what a block sends, or when, must be walked. A gap need not: it is set before it is next asked for.

func init() {
	kernel.Walk = func(block any, w kernel.Walker) { block.(interface{ walk(walker) }).walk(walker{w}) }
	kernel.Script = func(block any, choose func(uint64) uint64) {
		if b, ok := block.(interface{ script(func(uint64) uint64) }); ok {
			b.script(choose)
		}
	}
}

type walker struct{ kernel.Walker }

// as walks what stands for a value, and returns that as it then is.
func (w walker) as(n int64) int64 {
	w.Int(&n)
	return n
}

func (w walker) index(i *int) { *i = int(w.as(int64(*i)+1)) - 1 }

func (w walker) flag(b *bool) {
	var n int64
	if *b {
		n = 1
	}
	*b = w.as(n) == 1
}

// count walks one that matters only if it is seen.
func (w walker) count(n *int64, seen bool) {
	if seen {
		w.Int(n)
	} else if w.Loading() {
		*n = 0
	}
}

func (w walker) since(t *core.Time) {
	if w.Sees("wait") {
		w.Since(t)
	}
}

func walkAll[E any](w walker, all *[]E, walk func(*E)) {
	if n := int(w.as(int64(len(*all)))); w.Loading() {
		*all = slices.Grow((*all)[:0], n)[:n]
		clear(*all)
	}
	for i := range *all {
		walk(&(*all)[i])
	}
}

func walkJobs[T any](w walker, jobs *[]T) { walkAll(w, jobs, func(job *T) { w.Job(job) }) }

func (s *Source) walk(w walker) {
	w.count(&s.count, s.Limit > 0 || w.Sees("number"))
	w.Tally("count", &s.tally)
}

func (q *Queue[T]) walk(w walker) {
	walkAll(w, &q.line, func(j *waiting[T]) {
		w.Job(&j.job)
		w.since(&j.since)
	})
	walkJobs(w, &q.refused)
	w.Int(&q.requests)
	w.Tally("passed", &q.passed)
	w.Tally("lost", &q.lost)
}

func (d *Delay[T]) walk(w walker) {
	walkAll(w, &d.held, func(h *held[T]) {
		w.Job(&h.job)
		w.Time(&h.end)
	})
	w.count(&d.count, w.Sees("number"))
}

func (r *relay[T]) walk(w walker) {
	walkJobs(w, &r.jobs)
	w.count(&r.count, w.Sees("number"))
	w.Tally("count", &r.tally)
}

func (r *Router[T]) walk(w walker) {
	walkAll(w, &r.routed, func(j *routed[T]) {
		w.Job(&j.job)
		w.index(&j.to)
	})
	walkAll(w, &r.load, w.Int)
	if inTurn := r.To == nil && cmp.Or(r.Policy, "turn") == "turn"; !inTurn {
		w.count(&r.count, w.Sees("number"))
	} else if turn := w.as(r.count % int64(len(r.Out))); w.Loading() {
		r.count = turn
	}
	w.Tally("count", &r.tally)
}

func (r *Router[T]) script(choose func(n uint64) uint64) {
	if r.To != nil || r.Policy != "random" {
		return
	}
	var ways []int64
	for i := range r.Out {
		if i >= len(r.Weights) || r.Weights[i] > 0 {
			ways = append(ways, int64(i))
		}
	}
	r.To = func(Visit[T]) int64 { return ways[choose(uint64(len(ways)))] }
}

func (n *Counter[T]) walk(w walker) {
	w.flag(&n.changed)
	w.count(&n.count, w.Sees("number"))
	w.Tally("count", &n.tally)
}

func (s *Sink[T]) walk(w walker) {
	if w.Loading() {
		clear(s.classes)
	}
	w.count(&s.number, w.Sees("number"))
	w.Tally("count", &s.count)
}

func (s *Statistics) walk(w walker) { w.Tally("count", &s.count) }

func (b *Batch[T]) walk(w walker) {
	walkAll(w, &b.closed, func(g **group[T]) {
		if w.Loading() {
			*g = new(group[T])
		}
		walkJobs(w, &(*g).members)
		w.Job(&(*g).head)
	})
	walkJobs(w, &b.freed)
	b.walkOpen(w)
	ids := slices.Sorted(maps.Keys(b.kept))
	if walkAll(w, &ids, w.Text); w.Loading() {
		clear(b.kept)
	}
	for _, id := range ids {
		batches := b.kept[id]
		walkAll(w, &batches, func(members *[]T) { walkJobs(w, members) })
		b.kept[id] = batches
	}
	w.Tally("batches", &b.tally)
}

func (b *Batch[T]) walkOpen(w walker) {
	open := slices.SortedFunc(maps.Values(b.open), func(x, y *group[T]) int { return cmp.Compare(x.number, y.number) })
	if w.count(&b.count, w.Sees("number")); w.Loading() {
		clear(b.open)
		b.timed = b.timed[:0]
	}
	walkAll(w, &open, func(at **group[T]) {
		if w.Loading() {
			*at = new(group[T])
		}
		g := *at
		walkJobs(w, &g.members)
		w.Text(&g.key)
		w.Int(&g.size)
		w.Time(&g.until)
		w.since(&g.since)
		if w.Sees("number") {
			w.Int(&g.number)
		} else if w.Loading() { // only their order matters
			b.count++
			g.number = b.count
		}
		if b.open[g.key] = g; w.Loading() && g.until < core.Infinity {
			heap.Push(&b.timed, g)
		}
	})
}
