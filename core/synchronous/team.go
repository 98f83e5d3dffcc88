package synchronous

import (
	"context"
	"sync"
	"time"

	"github.com/panjf2000/ants/v2"
	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// partsEach is how many parts of a phase there are for each worker, so that those
// that start late or get dear atomics still end together.
const partsEach = 16

// A team runs one phase at a time. Its first worker is the run's own goroutine.
//
// During a phase each atomic belongs to the worker that has claimed its part, and
// the parent core is only read. Workers fill no bag and touch no schedule: they keep
// what they would do for the parent to gather, in an order that does not matter.
type team struct {
	workers []*worker
	pool    *ants.Pool // nil while no run is under way
	claimed atomic.Int64
	working sync.WaitGroup
}

type worker struct {
	*sequential.Core
	moves    moves
	busy     time.Duration // in all
	took     time.Duration // in the last phase
	returned bool
	_        [64]byte
}

// moves is a list that only remembers what it is told to schedule.
type moves struct {
	fel.List
	told []move
}

type move struct {
	slot int32
	at   float64
}

func (m *moves) Schedule(slot int32, at float64) { m.told = append(m.told, move{slot, at}) }

func (t *team) hire(parent *sequential.Core, workers int) {
	for range workers {
		w := new(worker)
		w.Core, t.workers = parent.Fork(&w.moves), append(t.workers, w)
	}
}

// share runs a phase for the parent's first n active atomics, and returns the time
// that the workers spent on it.
func (t *team) share(parent *sequential.Core, run func(*sequential.Core), n int) (spent time.Duration) {
	if t.pool == nil {
		t.pool, _ = ants.NewPool(len(t.workers)-1, ants.WithDisablePurge(true)) // only other options can fail
	}
	workers, size := t.workers[:min(n, len(t.workers))], max(n/(partsEach*len(t.workers)), 1)
	work := func(w *worker) {
		began := time.Now()
		w.returned = false
		for from := int(t.claimed.Add(int64(size))) - size; from < n; from = int(t.claimed.Add(int64(size))) - size {
			w.Borrow(parent, from, min(from+size, n))
			run(w.Core)
		}
		w.took, w.returned = time.Since(began), true
	}
	t.claimed.Store(0)
	t.working.Add(len(workers) - 1)
	for _, w := range workers[1:] {
		_ = t.pool.Submit(func() { // it fails only once the pool is released
			defer t.working.Done()
			work(w)
		})
	}
	work(workers[0])
	t.working.Wait()

	for _, w := range workers {
		w.report(parent)
		spent += w.took
	}
	parent.Work.Add(workers[0].Work)
	workers[0].Work = kernel.Work{}
	return spent
}

// report hands the parent what the worker has done in a phase.
func (w *worker) report(parent *sequential.Core) {
	if !w.returned {
		panic(kernel.Misuse("a model ended the goroutine of its worker"))
	}
	for _, m := range w.moves.told {
		parent.Schedule.Schedule(m.slot, m.at)
	}
	parent.Outbox, parent.Soon, parent.Notes = append(parent.Outbox, w.Outbox...), append(parent.Soon, w.Soon...), append(parent.Notes, w.Notes...)
	clear(w.Notes)
	w.moves.told, w.Outbox, w.Soon, w.Notes = w.moves.told[:0], w.Outbox[:0], w.Soon[:0], w.Notes[:0]
	w.busy += w.took
}

// Helpers returns what each worker but the first has done. The core's own counts leave that out.
func (t *team) Helpers() (counts []stats.Counts) {
	for _, w := range t.workers[1:] {
		counts = append(counts, stats.Counts{Work: w.Work, Busy: w.busy})
	}
	return counts
}

// Rest ends the pool's goroutines, until they are next needed.
func (t *team) Rest() {
	if t.pool != nil {
		t.working.Wait()
		_ = t.pool.ReleaseContext(context.Background()) // it fails only when that is done
		t.pool = nil
	}
}
