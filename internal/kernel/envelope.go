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

// Boxed reports whether the message must be given to Kind.Release after its last use.
func (e *Envelope) Boxed() bool { return e.box != nil }

// Plain returns the message's first word and its inlet, or -1 for the inlet if the
// message arrives at a step other than 0.
func (e *Envelope) Plain() (word uint64, to int32) {
	if e.AtStep != 0 {
		return 0, -1
	}
	return e.words[0], e.To
}

// Head returns the envelope's bytes without its box, where they lie.
func (e *Envelope) Head() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(e)), unsafe.Offsetof(e.box))
}

// Payload returns where the message lies.
func (e *Envelope) Payload() unsafe.Pointer {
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
