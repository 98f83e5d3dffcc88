package core

import (
	"fmt"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// SendAfter has an atomic with an [Agenda] send a message after a delay, which may be 0: the
// message then leaves in the next step. Until it leaves, [Agenda.Cancel] can take it back.
func (out *Out[T]) SendAfter(c *Context, delay Time, message T) Timer {
	return out.post(c, delay, kernel.Everyone, message)
}

// SendToAfter is SendAfter for one destination, counted as in [Out.SendTo] when the message leaves.
func (out *Out[T]) SendToAfter(c *Context, destination int, delay Time, message T) Timer {
	if destination < 0 {
		panic(kernel.Misuse(fmt.Sprintf("a message is for destination %d: they count from 0", destination)))
	}
	return out.post(c, delay, destination, message)
}

func (out *Out[T]) post(c *Context, delay Time, destination int, message T) Timer {
	if out.port.Owner() != c.open().Current() {
		panic(kernel.Misuse("called SendAfter on a port that is not one of its own in the model"))
	}
	atomic, ok := out.port.Port.Owner.Atomic.(interface{ scheduleOf() *schedule })
	if !ok {
		panic(kernel.Misuse("called SendAfter on port " + out.port.Port.Name() + ", and has no agenda: embed a core.Agenda, or call Send in Output"))
	}
	s, due := atomic.scheduleOf(), dueAfter(c, delay, "a message")
	shelf, box := outboxFor[T](s)
	return s.add(c, due, int32(shelf), box.letters.Put(letter[T]{out, destination, message}))
}

// An outbox implements kernel.Outbox. Checkpoints store its name and letter's, which therefore must stay.
type outbox[T any] struct{ letters kernel.Pool[letter[T]] }

type letter[T any] struct {
	port        *Out[T]
	destination int
	message     T
}

func outboxFor[T any](s *schedule) (shelf int, box *outbox[T]) {
	for shelf := range s.outboxes {
		if box, ok := s.outboxes[shelf].(*outbox[T]); ok {
			return shelf, box
		}
	}
	box = new(outbox[T])
	s.outboxes = append(s.outboxes, box)
	return len(s.outboxes) - 1, box
}

func (o *outbox[T]) Send(c *kernel.Context, item int32) {
	if l := o.letters.At(item); l.destination == kernel.Everyone {
		kernel.Send(c, &l.port.port, l.message)
	} else {
		kernel.SendTo(c, &l.port.port, l.destination, l.message)
	}
}

func (o *outbox[T]) Drop(item int32) { o.letters.Take(item) }

func (o *outbox[T]) Show(item int32) (port string, destination int, message any) {
	l := o.letters.At(item)
	return l.port.port.Port.Name(), l.destination, l.message
}
