//go:build !nompi && (linux || darwin) && (amd64 || arm64)

package libmpi

import (
	"os"
	"runtime"
	"time"
	"unsafe"
)

// A Wire is a ranks.Wire. It keeps one receive posted, and cuts what is longer than that into pieces.
//
// MPI holds on to the buffers and the requests between calls. They are on Go's heap, which does
// not move, and the wire keeps them from being collected.
type Wire struct {
	*library
	rank, size int

	incoming  transfer
	posted    bool
	partial   map[int][]byte // by sender: the pieces so far
	sending   []*transfer    // in order
	spare     []*transfer
	status    status
	done, got int32
}

type transfer struct {
	request uint64
	buffer  []byte
}

const pieceSize = 64 << 10

// The tags.
const (
	whole = iota // or the last piece
	piece
)

func newWire(m *library, rank, size int) *Wire {
	return &Wire{library: m, rank: rank, size: size, incoming: transfer{buffer: make([]byte, pieceSize)}, partial: map[int][]byte{}}
}

// Rank returns this one's number.
func (w *Wire) Rank() int { return w.rank }

// Size returns how many there are.
func (w *Wire) Size() int { return w.size }

// Seat returns the host's name, and the cores that the launcher has left the process.
func (*Wire) Seat() (host, cores string) {
	host, _ = os.Hostname() // without one, all count as on one host
	return host, affinity()
}

// Yield lets another goroutine or process have the core.
func (w *Wire) Yield() {
	runtime.Gosched()
	call(w.yield)
}

// Send sends a copy of some bytes, which are not none.
func (w *Wire) Send(to int, data []byte) {
	for len(data) > 0 {
		t, n, tag := w.transfer(), min(len(data), pieceSize), whole
		if t.buffer, data = append(t.buffer[:0], data[:n]...), data[n:]; len(data) > 0 {
			tag = piece
		}
		call(w.isend, uintptr(unsafe.Pointer(&t.buffer[0])), uintptr(n), w.bytes, uintptr(to), uintptr(tag), w.world, uintptr(unsafe.Pointer(&t.request)))
		w.sending = append(w.sending, t)
	}
}

// transfer returns one that is free. Sends are looked at only here, and only when it pays, since any call moves them on.
func (w *Wire) transfer() *transfer {
	const few, mostSpare = 8, 64
	if len(w.spare) == 0 && len(w.sending) >= few {
		w.reap()
	}
	if len(w.spare) == 0 {
		return new(transfer)
	}
	w.spare = w.spare[:min(len(w.spare), mostSpare)]
	t := w.spare[len(w.spare)-1]
	w.spare = w.spare[:len(w.spare)-1]
	return t
}

func (w *Wire) reap() {
	for len(w.sending) > 0 && w.completed(w.sending[0]) {
		w.spare, w.sending[0] = append(w.spare, w.sending[0]), nil
		w.sending = w.sending[1:]
	}
}

func (w *Wire) completed(t *transfer) bool {
	call(w.test, uintptr(unsafe.Pointer(&t.request)), uintptr(unsafe.Pointer(&w.done)), uintptr(unsafe.Pointer(&w.status)))
	return w.done != 0
}

// Receive returns what has come whole, or nil.
func (w *Wire) Receive() (from int, data []byte) {
	for in := &w.incoming; ; {
		if !w.posted {
			call(w.irecv, uintptr(unsafe.Pointer(&in.buffer[0])), pieceSize, w.bytes, w.anySource, anyTag, w.world, uintptr(unsafe.Pointer(&in.request)))
		}
		if w.posted = !w.completed(in); w.posted {
			return 0, nil
		}
		call(w.getCount, uintptr(unsafe.Pointer(&w.status)), w.bytes, uintptr(unsafe.Pointer(&w.got)))
		from, data = int(w.status[w.source]), in.buffer[:w.got]
		if w.status[w.tag] == piece {
			w.partial[from] = append(w.partial[from], data...)
			continue
		}
		if earlier := w.partial[from]; earlier != nil {
			data = append(earlier, data...)
			delete(w.partial, from)
		}
		return from, data
	}
}

// Close ends MPI. It drops what still comes, since a send may not complete until it is received.
func (w *Wire) Close() {
	drain := func(done func() bool) {
		for began := time.Now(); !done(); w.Yield() {
			if w.Receive(); time.Since(began) > 20*time.Millisecond {
				time.Sleep(time.Millisecond)
			}
		}
	}
	drain(func() bool {
		w.reap()
		return len(w.sending) == 0
	})
	barrier := new(transfer)
	call(w.barrier, w.world, uintptr(unsafe.Pointer(&barrier.request)))
	drain(func() bool { return w.completed(barrier) })
	if w.posted {
		call(w.cancel, uintptr(unsafe.Pointer(&w.incoming.request)))
		call(w.wait, uintptr(unsafe.Pointer(&w.incoming.request)), uintptr(unsafe.Pointer(&w.status)))
	}
	if w.source != 0 { // over TCP, MPICH can hang if one rank closes its sockets while another is still in the barrier
		time.Sleep(10 * time.Millisecond)
	}
	call(w.finalize)
}
