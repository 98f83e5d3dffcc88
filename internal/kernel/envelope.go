package kernel

import (
	"cmp"
	"unsafe"
)

// An Envelope holds a message that cannot go straight into its bag: a delayed
// one, one for another node, or one that may be taken back. It fills one cache line.
type Envelope struct {
	AtTime, SentTime float64
	AtStep, SentStep uint32
	From             int32  // the outlet's number, which orders by atomic and then by port
	Rank             int32  // the route's place among the outlet's; Cancels in an anti-message
	To               int32  // the inlet's number
	Serial           uint32 // counts the sending node's messages, and wraps
	words            [2]uint64
	box              unsafe.Pointer // holds the message if it does not fit in words
}

// Cancels is the rank of an anti-message.
const Cancels = -1

// At returns when the message arrives.
func (e *Envelope) At() Stamp { return Stamp{e.AtTime, e.AtStep} }

// Sent returns when the message was sent.
func (e *Envelope) Sent() Stamp { return Stamp{e.SentTime, e.SentStep} }

// Anti returns the anti-message that cancels e.
func (e *Envelope) Anti() Envelope {
	anti := *e
	anti.Rank, anti.box = Cancels, nil
	return anti
}

// Boxed reports whether the message must be given to Kind.Release after its last use.
func (e *Envelope) Boxed() bool { return e.box != nil }

func (e *Envelope) payload() unsafe.Pointer {
	if e.box != nil {
		return e.box
	}
	return unsafe.Pointer(&e.words)
}

// Order gives the order of messages in a bag.
func Order(a, b *Envelope) int {
	switch {
	case a.Sent() != b.Sent():
		return a.Sent().Compare(b.Sent())
	case a.From != b.From:
		return cmp.Compare(a.From, b.From)
	case a.Rank != b.Rank:
		return cmp.Compare(a.Rank, b.Rank)
	}
	return int(int32(a.Serial - b.Serial))
}

// A Lane is a queue of the local messages of one delay. They are sent in order
// of time, so they arrive in that order and need no priority queue.
type Lane struct {
	ring       []Envelope // its length is a power of two
	head, tail int
}

// Next returns the first message's arrival time, or Infinity. Its step is 0.
func (l *Lane) Next() float64 {
	if l.head == l.tail {
		return Infinity
	}
	return l.ring[l.head&(len(l.ring)-1)].AtTime
}

// Pop moves the messages that arrive at time t to the end of due.
func (l *Lane) Pop(t float64, due []Envelope) []Envelope {
	for ; l.head != l.tail; l.head++ {
		e := &l.ring[l.head&(len(l.ring)-1)]
		if e.AtTime != t {
			break
		}
		due = append(due, *e)
	}
	return due
}

// Admits reports whether a message that arrives at this stamp keeps the lane in order.
func (l *Lane) Admits(at Stamp) bool {
	return at.Step == 0 && (l.head == l.tail || l.ring[(l.tail-1)&(len(l.ring)-1)].AtTime <= at.Time)
}

// Add returns the place for one more message.
func (l *Lane) Add() *Envelope {
	if l.tail-l.head == len(l.ring) {
		l.grow()
	}
	l.tail++
	return &l.ring[(l.tail-1)&(len(l.ring)-1)]
}

func (l *Lane) grow() {
	bigger := make([]Envelope, max(16, 2*len(l.ring)))
	for i := l.head; i < l.tail; i++ {
		bigger[i&(len(bigger)-1)] = l.ring[i&(len(l.ring)-1)]
	}
	l.ring = bigger
}
