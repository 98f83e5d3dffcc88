package feed

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A sender waits while so many items, or so many bytes of them, have yet to enter the run.
const mostItems, mostBytes = 1 << 14, 16 << 20

// An Item is a message for an input of the top model.
type Item struct {
	Port    string
	Message any
	Time    float64 // once it has entered, always that at which it did
	Timed   bool

	// These are for one that was read as text.
	Line int64
	Text []byte // of its message, for Source.Decode
	Err  error  // why it could not be read

	came  time.Time
	order uint64
	to    *kernel.Port
}

// A Source is what the command line adds to a queue. A run calls it on its own goroutine, between steps.
type Source interface {
	// Decode returns the message in an item's text.
	Decode(port *kernel.Port, text []byte) (any, error)
	// Refuse is told of an item that cannot enter. An error ends the run.
	Refuse(item *Item, cause error) error
	// Late is told of an item that gets another time, since its own has been simulated.
	Late(item *Item, at float64)
	// Enter is told of each item before it has any effect. An error ends the run.
	Enter(item *Item) error
	// Rest is called before the run waits.
	Rest()
}

// A Queue takes items from any goroutine to one run. The zero value is ready.
type Queue struct {
	Source Source // or nil
	// Stored says that the next item is never long in coming, so a live run waits for it and does not make it late.
	Stored bool

	mu           sync.Mutex
	items        []*Item
	count, bytes int // of those, and of those that the run has taken and not released
	closed       bool
	end          float64
	clock        Clock
	news         chan struct{} // has a token once there is something to take
	room         chan struct{} // is closed for those that wait to put
}

// ErrClosed is the error of putting into a closed queue.
var ErrClosed = errors.New("the feed is closed")

// Put adds items that have come together, once there is room.
func (q *Queue) Put(ctx context.Context, items ...*Item) error {
	q.mu.Lock()
	for !q.closed && q.full() {
		if q.room == nil {
			q.room = make(chan struct{})
		}
		room := q.room
		q.mu.Unlock()
		select {
		case <-room:
		case <-ctx.Done():
			return ctx.Err()
		}
		q.mu.Lock()
	}
	defer q.mu.Unlock()
	if q.closed {
		return ErrClosed
	}
	var now time.Time
	if q.clock != nil {
		now = q.clock.Now()
	}
	for _, item := range items {
		item.came, q.count, q.bytes = now, q.count+1, q.bytes+item.size()
	}
	q.items = append(q.items, items...)
	q.announce()
	return nil
}

func (q *Queue) full() bool { return q.count >= mostItems || q.bytes >= mostBytes }

func (item *Item) size() int { return len(item.Port) + len(item.Text) }

// Close says that no more will come, and that the run is to end no later than a time, which may be Infinity.
func (q *Queue) Close(end float64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.closed {
		q.closed, q.end = true, end
		q.announce()
		q.admit()
	}
}

// Drained reports whether it is closed, and all its items have entered or been refused.
func (q *Queue) Drained() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.closed && q.count == 0
}

func (q *Queue) announce() {
	select {
	case q.news <- struct{}{}:
	default:
	}
}

func (q *Queue) admit() {
	if q.room != nil {
		close(q.room)
		q.room = nil
	}
}

// attach has a clock, if there is one, tell when items come.
func (q *Queue) attach(clock Clock) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.clock, q.news = clock, make(chan struct{}, 1)
}

// A batch is what has come since the last.
type batch struct {
	items []*Item
	last  bool
	end   float64
	ample bool // the queue is half full
}

func (q *Queue) take() batch {
	q.mu.Lock()
	defer q.mu.Unlock()
	b := batch{q.items, q.closed, kernel.Infinity, q.count >= mostItems/2 || q.bytes >= mostBytes/2}
	if q.items = nil; q.closed {
		b.end = q.end
	}
	select {
	case <-q.news:
	default:
	}
	return b
}

// release makes room, once an item has entered or been refused.
func (q *Queue) release(item *Item) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.count, q.bytes = q.count-1, q.bytes-item.size(); !q.full() {
		q.admit()
	}
}
