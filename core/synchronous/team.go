package synchronous

import (
	"context"
	"sync"
	"time"

	"github.com/panjf2000/ants/v2"
	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/core/dynamic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// partsEach is how many parts of a phase there are for each worker, so that those
// that start late or get dear atomics still end together.
const partsEach = 16

// A team runs one phase at a time. Its first worker is the run's own goroutine.
//
// During a phase each atomic belongs to the worker that has claimed its part, and
// the parent core is only read.
type team struct {
	workers []*worker
	pool    *ants.Pool // nil while no run is under way
	claimed atomic.Int64
	working sync.WaitGroup
	editor  *dynamic.Editor
	version int64 // of the structure that the workers know
}

type worker struct {
	*sequential.Fork
	work     kernel.Work
	busy     time.Duration // in all
	took     time.Duration // in the last phase
	returned bool
	_        [64]byte
}

func (t *team) hire(parent *sequential.Core, editor *dynamic.Editor, workers int) {
	t.editor = editor
	for range workers {
		t.workers = append(t.workers, &worker{Fork: parent.Fork()})
	}
}

// share runs a phase for a range of the parent's active atomics, and returns the time
// that the workers spent on it.
func (t *team) share(parent *sequential.Core, run func(*sequential.Core), first, end int) (spent time.Duration) {
	n := end - first
	if n == 0 {
		return 0
	}
	if t.editor != nil && t.version != t.editor.Version() {
		t.version = t.editor.Version()
		for _, w := range t.workers {
			w.Reload(t.editor.Router())
		}
	}
	if t.pool == nil {
		t.pool, _ = ants.NewPool(len(t.workers)-1, ants.WithDisablePurge(true)) // only other options can fail
	}
	workers, size := t.workers[:min(n, len(t.workers))], max(n/(partsEach*len(t.workers)), 1)
	work := func(w *worker) {
		began := time.Now()
		w.returned = false
		for from := int(t.claimed.Add(int64(size))) - size; from < n; from = int(t.claimed.Add(int64(size))) - size {
			w.Perform(run, parent, first+from, first+min(from+size, n))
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
	return spent
}

// report hands the parent what the worker has done in a phase.
func (w *worker) report(parent *sequential.Core) {
	if !w.returned {
		panic(kernel.Misuse("a model ended the goroutine of its worker"))
	}
	w.work.Add(parent.Gather(w.Fork))
	w.busy += w.took
}

// Helpers returns what each worker but the first has done. The core's own counts leave that out.
func (t *team) Helpers() (counts []stats.Counts) {
	for _, w := range t.workers[1:] {
		counts = append(counts, stats.Counts{Work: w.work, Busy: w.busy})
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
