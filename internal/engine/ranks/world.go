// Package ranks runs one model in several processes, each of which has built it.
//
// Rank 0 leads: it has the engine that the program drives, and commits the notes of all. The others
// follow its orders. While they run, each has a mesh of its own atomics, whose gateway stands for
// the other ranks. At a cut the leader takes copies of their atomics and their mail, so whatever
// reads a run there, such as a result or a checkpoint, works as on one rank.
package ranks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/internal/sim/codec"
)

// A Wire carries bytes between ranks. What one sends to another arrives in order. No call waits
// for another rank, but for Close, and only Yield is called during another call.
type Wire interface {
	Rank() int
	Size() int
	// Seat names the host, and the cores of it that the process may use.
	Seat() (host, cores string)
	Send(to int, data []byte)
	// Receive returns what has come, which is valid until the next call, or nil.
	Receive() (from int, data []byte)
	// Yield lets whatever waits for the core have it.
	Yield()
	// Close returns once all ranks have called it.
	Close()
}

// A World is the ranks of a job, as one of them sees it. It makes one run at a time.
type World struct {
	Rank, Size int
	// Cores is this rank's share of its host's, and OnHost its number among the ranks there.
	Cores, OnHost int
	// Inputs, if the program sets it, describes its parameters and its data, by name. Ranks that differ in it are refused.
	Inputs map[string]string

	wire    Wire
	crowded bool // its cores have more ranks than that
	heard   atomic.Time
	pleaded context.Context // on the leader, done once a follower has been interrupted
	plead   func()

	// Whoever holds mu may use the wire, the gateway and the courier.
	mu      sync.Mutex
	out     codec.Writer
	inbox   []letter
	run     uint64   // counts them
	gateway *gateway // of the latest mesh
	failure error    // on the leader: of a follower, in this run
	misfit  error    // which ends every run
	gone    int      // on the leader: the followers that have left
	left    bool
	leading bool // a run is under way

	ending func() Ending // on the leader: of the run that is under way, if any
}

// A kind says what a letter is.
type kind uint8

const (
	// For the job, whichever run it is at:
	hello kind = iota // a follower's seat, and then its share
	start
	leave
	gone
	plea
	// For the gateway:
	mail
	signal
	notes
	taken  // so many bytes of notes
	report // in each round
	// Orders:
	place
	begin
	drive
	halt
	act
	look // at a part of the share
	lookAtRest
	take
	takeRest
	finish
	end
	// From a follower:
	reply
	acted
	failed
)

type letter struct {
	kind
	from int
	*codec.Reader
}

// Join greets the other ranks on a wire.
func Join(wire Wire) (*World, error) {
	w := &World{Rank: wire.Rank(), Size: wire.Size(), wire: wire}
	if w.pleaded, w.plead = context.WithCancel(context.Background()); w.Size > math.MaxUint16 {
		return nil, fmt.Errorf("there are %d ranks, and at most %d can share a run", w.Size, math.MaxUint16)
	}
	host, cores := wire.Seat()
	var sharing int
	if w.Rank == 0 {
		sharing = w.greet(seat{host, cores})
	} else {
		w.post(0, hello, func(out *codec.Writer) { out.Text(host); out.Text(cores); out.Text(codec.Program()) })
		l, _ := w.await(hello)
		sharing, w.OnHost = l.Int(), l.Int()
	}
	usable := runtime.GOMAXPROCS(0)
	w.Cores, w.crowded = max(usable/sharing, 1), sharing > usable
	return w, nil
}

type seat struct{ host, cores string }

// greet tells each follower how many ranks share its cores, and returns that for the leader.
func (w *World) greet(own seat) int {
	seats, program := slices.Repeat([]seat{own}, w.Size), codec.Program()
	for range w.Size - 1 {
		l, _ := w.await(hello)
		if seats[l.from] = (seat{l.Text(), l.Text()}); l.Text() != program && w.misfit == nil {
			w.misfit = fmt.Errorf("rank %d, on %s, runs another executable than rank 0: give all the same build", l.from, seats[l.from].host)
		}
	}
	sharing, onHost := map[seat]int{}, map[string]int{own.host: 1}
	for _, s := range seats {
		sharing[s]++
	}
	for rank := 1; rank < w.Size; rank++ {
		s := seats[rank]
		w.post(rank, hello, func(out *codec.Writer) { out.Int(sharing[s]); out.Int(onHost[s.host]) })
		onHost[s.host]++
	}
	return sharing[own]
}

// Watch returns a context that is also done once a follower has been interrupted.
func (w *World) Watch(ctx context.Context) (_ context.Context, stop func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	ctx, cancel := context.WithCancel(ctx)
	if w.pleaded.Err() != nil {
		cancel()
	}
	forget := context.AfterFunc(w.pleaded, cancel)
	return ctx, func() { forget(); cancel() }
}

// Leave ends the job, with each rank's exit status, and returns the leader's. A follower's error
// fails the leader's run, if that is still waiting for it.
func (w *World) Leave(status int, failure error) int {
	if w.left {
		return status
	}
	if w.Rank == 0 {
		w.End(failure)
		w.broadcast(leave, func(out *codec.Writer) { out.Int(status) })
		w.until(func() bool { return w.gone == w.Size-1 })
	} else {
		w.post(0, gone, func(out *codec.Writer) { writeError(out, failure) })
		l, _ := w.await(leave)
		status = l.Int()
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.left, w.gateway = true, nil
	w.wire.Close()
	return status
}

// header starts a letter. The caller holds mu.
func (w *World) header(out *codec.Writer, k kind) {
	out.Uint(uint64(k))
	out.Uint(w.run)
}

// send is post for a caller that holds mu.
func (w *World) send(to int, k kind, write func(*codec.Writer)) {
	w.out.Take() // what a failed one has left
	if w.header(&w.out, k); write != nil {
		write(&w.out)
	}
	data := w.out.Take()
	if w.wire.Send(to, data); len(data) > 4*partSize {
		w.out = codec.Writer{}
	}
}

func (w *World) post(to int, k kind, write func(*codec.Writer)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.left {
		w.send(to, k, write)
	}
}

func (w *World) broadcast(k kind, write func(*codec.Writer)) {
	for rank := 1; rank < w.Size; rank++ {
		w.post(rank, k, write)
	}
}

// pump sends and receives what it can without waiting, and reports whether the inbox has grown. The caller holds mu.
func (w *World) pump() (grown bool) {
	g, before := w.gateway, len(w.inbox)
	if g != nil {
		g.flush()
	}
	const most = 64 // or a busy sender could keep a node from its turn
	for i := range most {
		from, data := w.wire.Receive()
		if data == nil {
			break
		} else if i == 0 {
			w.heard.Store(time.Now())
		}
		w.sort(from, data)
	}
	if g != nil {
		g.settle()
	}
	return len(w.inbox) > before
}

func (w *World) sort(from int, data []byte) {
	r := codec.NewReader(data)
	switch k, run := kind(r.Uint()), r.Uint(); {
	case k == plea && run == w.run && w.leading:
		w.plead()
	case k == plea: // for a run that has ended
	case k == gone:
		w.gone++
		w.misfit = cmp.Or(w.misfit, fmt.Errorf("rank %d: %w", from, cmp.Or(readError(r), errors.New("it has left the job"))))
		w.fail(w.misfit)
	case k > plea && run != w.run && (w.Rank == 0 || k < place): // of a run that has failed
	case k == failed:
		w.fail(fmt.Errorf("rank %d: %w", from, readError(r)))
	case k >= mail && k <= report:
		if w.gateway != nil {
			w.gateway.take(from, k, r)
		}
	default:
		r = codec.NewReader(slices.Clone(data))
		_, _ = r.Uint(), r.Uint()
		w.inbox = append(w.inbox, letter{k, from, r})
	}
}

// fail ends the leader's run. The caller holds mu.
func (w *World) fail(err error) {
	if w.failure = cmp.Or(w.failure, err); w.gateway != nil {
		w.gateway.mesh.Abort(w.failure)
	}
}

// until pumps until a condition holds, which is asked with mu held.
func (w *World) until(holds func() bool) {
	for began := time.Now(); ; w.pause(time.Since(began), true) {
		w.mu.Lock()
		w.pump()
		done := holds()
		if w.mu.Unlock(); done {
			return
		}
	}
}

// pick takes the first letter of some kinds, or of any, from the inbox. The caller holds mu.
func (w *World) pick(kinds ...kind) (l letter, ok bool) {
	i := slices.IndexFunc(w.inbox, func(l letter) bool { return len(kinds) == 0 || slices.Contains(kinds, l.kind) })
	if i < 0 {
		return l, false
	}
	l = w.inbox[i]
	w.inbox = slices.Delete(w.inbox, i, i+1)
	return l, true
}

// await waits for a letter of some kinds. Only the leader's wait for a reply can fail.
func (w *World) await(kinds ...kind) (l letter, err error) {
	w.until(func() (ok bool) {
		if l, ok = w.pick(kinds...); !ok && kinds[0] >= reply {
			err = w.failure
		}
		return ok || err != nil
	})
	return l, err
}

// pause is for a rank that has had nothing to do for some time. It sleeps only once the wire
// has been silent too, since a round of the GVT is as slow as the slowest to answer.
func (w *World) pause(idle time.Duration, alone bool) {
	const spinning, silence = 50 * time.Microsecond, 20 * time.Millisecond
	switch {
	case idle > silence && time.Since(w.heard.Load()) > silence:
		time.Sleep(time.Millisecond)
	case w.crowded || alone || idle > spinning:
		w.wire.Yield()
	}
}
