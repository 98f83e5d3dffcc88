package kernel

// A Lane is a queue of the local messages of one delay. They are sent in order of
// time, so they arrive in that order and need no priority queue. All arrive at a step 0.
type Lane struct {
	ring       []Envelope // its length is a power of two
	head, tail int
	Last       float64 // for its user: no message in it arrives later
	warmed     int     // Unwarmed has given the messages before it
}

// Len counts the messages.
func (l *Lane) Len() int { return l.tail - l.head }

// Next returns the first message's arrival time, or Infinity.
func (l *Lane) Next() float64 {
	if l.head == l.tail {
		return Infinity
	}
	return l.ring[l.head&(len(l.ring)-1)].AtTime
}

// Pop removes messages that arrive at time t, and returns them in place: they are
// valid until the next is added. Where the ring wraps, it takes a second call to get them all.
func (l *Lane) Pop(t float64) []Envelope {
	first := l.head & (len(l.ring) - 1)
	run := l.ring[first:min(first+l.tail-l.head, len(l.ring))]
	n := 0
	for n < len(run) && run[n].AtTime <= t {
		n++
	}
	l.head += n
	return run[:n]
}

// Unwarmed returns up to n messages that it has not returned before, as long as they
// have just been popped or are close to the head: a hint for prefetching.
func (l *Lane) Unwarmed(n int) []Envelope {
	if l.warmed >= l.head+n/4 {
		return nil
	}
	first := l.warmed & (len(l.ring) - 1)
	mail := l.ring[first:min(first+n, first+l.tail-l.warmed, len(l.ring))]
	l.warmed += len(mail)
	return mail
}

// inUse reports whether the lane is neither empty nor full.
func (l *Lane) inUse() bool { return uint(l.tail-l.head-1) < uint(max(len(l.ring)-1, 0)) }

// Add returns the place for a message that arrives no sooner than the last.
func (l *Lane) Add() *Envelope {
	if l.tail-l.head == len(l.ring) {
		first := l.head & max(len(l.ring)-1, 0)
		l.warmed = 0
		ring := make([]Envelope, max(2*len(l.ring), 16))
		copy(ring[copy(ring, l.ring[first:]):], l.ring[:first])
		l.ring, l.head, l.tail = ring, 0, len(l.ring)
	}
	return l.push()
}

func (l *Lane) push() *Envelope {
	e := &l.ring[l.tail&(len(l.ring)-1)]
	l.tail++
	return e
}
