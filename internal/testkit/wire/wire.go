// Package wire stands in for MPI between ranks that share a process. It keeps the order of what one
// rank sends to another, and no other, and holds each message back for a number of polls that a seed decides.
package wire

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/engine/ranks"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// An End is one rank's.
type End struct {
	net  *net
	rank int

	mu     sync.Mutex
	random *rand.Rand
	queues [][]message // by sender
	most   int         // polls that a message waits
}

type net struct {
	ends   []*End
	closed sync.WaitGroup
}

type message struct {
	data []byte
	wait int
}

// New returns the ends of so many ranks.
func New(size int, seed uint64) []*End {
	n := new(net)
	n.closed.Add(size)
	for rank := range size {
		random := rand.New(rand.NewPCG(seed, uint64(rank)))
		n.ends = append(n.ends, &End{net: n, rank: rank, random: random, queues: make([][]message, size), most: 1 << (2 * random.IntN(4))})
	}
	return n.ends
}

// Job calls main as each of so many ranks, and returns once all have left.
func Job(size int, seed uint64, main func(*dxex.Ranks)) {
	var running sync.WaitGroup
	defer running.Wait()
	for _, end := range slices.Backward(New(size, seed)) {
		run := func() {
			var sealed kernel.Sealed[*ranks.World]
			*sealed.Open(), _ = ranks.Join(end) // which fails only for a size that no test has
			world := (*dxex.Ranks)(&sealed)
			defer world.Leave(nil)
			main(world)
		}
		if end.rank == 0 {
			run() // on the test's goroutine, where it may fail
		} else {
			running.Go(run)
		}
	}
}

// Rank implements ranks.Wire, as do the rest.
func (e *End) Rank() int { return e.rank }

// Size returns how many ranks there are.
func (e *End) Size() int { return len(e.net.ends) }

// Seat is the same for all.
func (*End) Seat() (host, cores string) { return "here", "" }

// Yield lets other goroutines run.
func (*End) Yield() { runtime.Gosched() }

// Send queues a copy.
func (e *End) Send(to int, data []byte) {
	other := e.net.ends[to]
	other.mu.Lock()
	defer other.mu.Unlock()
	wait := other.random.IntN(other.most) * other.random.IntN(2)
	if e.rank > 0 && to > 0 && other.random.IntN(8) == 0 { // long enough for a whole exchange with rank 0 to overtake it
		wait = other.random.IntN(400)
	}
	other.queues[e.rank] = append(other.queues[e.rank], message{slices.Clone(data), wait})
}

// Receive looks at the senders from a random one on.
func (e *End) Receive() (from int, data []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for i, first := 0, e.random.IntN(len(e.queues)); i < len(e.queues); i++ {
		from = (first + i) % len(e.queues)
		if queue := e.queues[from]; len(queue) > 0 && queue[0].wait > 0 {
			for j := range min(len(queue), 8) { // those behind it are on their way too
				queue[j].wait--
			}
		} else if len(queue) > 0 {
			e.queues[from] = queue[1:]
			return from, queue[0].data
		}
	}
	return 0, nil
}

// Close waits for all.
func (e *End) Close() {
	e.net.closed.Done()
	e.net.closed.Wait()
}
