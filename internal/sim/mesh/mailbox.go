package mesh

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/gvt"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A mailbox holds what all other nodes have sent to one.
//
// A sender posts before it raises an EOT, and the receiver loads the EOTs before it
// takes the mail. So the receiver has every message that arrives before the EOTs that
// it saw. One sender's messages stay in order, so none is overtaken by its anti-message.
type mailbox struct {
	_       [64]byte
	batches atomic.Uint32 // posted so far
	mu      sync.Mutex
	mail    []kernel.Envelope
	colours []gvt.Colour // one for each batch in mail
	_       [64]byte
}

func (b *mailbox) post(batch []kernel.Envelope, colour gvt.Colour) {
	b.mu.Lock()
	b.mail, b.colours = append(b.mail, batch...), append(b.colours, colour)
	b.batches.Inc()
	b.mu.Unlock()
}

// swap takes the mail, and leaves the room of what was taken before.
func (b *mailbox) swap(mail []kernel.Envelope, colours []gvt.Colour) ([]kernel.Envelope, []gvt.Colour) {
	b.mu.Lock()
	b.mail, b.colours, mail, colours = mail[:0], colours[:0], b.mail, b.colours
	b.mu.Unlock()
	return mail, colours
}

// A batch is what one call of Send has for one node.
type batch struct {
	to    uint16
	first kernel.Stamp // the earliest arrival
	mail  []kernel.Envelope
}

// Send posts messages to other nodes, in one batch for each.
func (n *Node) Send(mail []kernel.Envelope) {
	if len(mail) == 0 {
		return
	}
	g, used := n.mesh.graph, 0
	for i := range mail {
		e := &mail[i]
		to := g.InletNode[e.To]
		if n.batchTo[to] == 0 {
			if used++; used > len(n.batches) {
				n.batches = append(n.batches, batch{})
			}
			b := &n.batches[used-1]
			n.batchTo[to], b.to, b.first, b.mail = uint16(used), to, e.At(), b.mail[:0]
		}
		b := &n.batches[n.batchTo[to]-1]
		if b.mail, b.first = append(b.mail, *e), kernel.Earlier(b.first, e.At()); e.Boxed() {
			n.throttle.weigh(g.Kinds[e.To], e)
		}
	}
	for i := range n.batches[:used] {
		b := &n.batches[i]
		to := n.mesh.all[b.to]
		to.mailbox.post(b.mail, n.member.Send(b.first))
		to.wake()
		n.batchTo[b.to] = 0
	}
	n.throttle.produced += int64(len(mail)) * envelopeBytes
	n.stirred, n.credit = true, idlePromises
}

// Receive returns the new mail, which is valid for this turn, and raises Safe.
func (n *Node) Receive() []kernel.Envelope {
	eit := kernel.Never
	for i := range n.in {
		l := &n.in[i]
		l.limit = kernel.Later(l.limit, l.eot.load())
		eit = kernel.Earlier(eit, l.limit)
	}
	if n.Safe.Before(eit) {
		n.Safe, n.stirred = eit, true
	}
	posted := n.mailbox.batches.Load()
	if posted == n.taken {
		return nil
	}
	n.mail, n.colours = n.mailbox.swap(n.mail, n.colours)
	for _, colour := range n.colours {
		n.announce(n.member.Receive(colour))
	}
	n.taken, n.stirred, n.credit = posted, true, idlePromises
	return n.mail
}

// awaitNews spins for a moment, or until there is mail or an EOT rises. It notices that far
// sooner than whole turns would.
func (n *Node) awaitNews() {
	for polls := 0; polls < 128 && len(n.in) > 0 && n.mailbox.batches.Load() == n.taken; polls += len(n.in) {
		for i := range n.in {
			if l := &n.in[i]; l.limit.Before(l.eot.load()) {
				return
			}
		}
	}
}
