package mesh

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/gvt"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A bound is a rising stamp with one writer.
//
// The writer stores the step first, and a reader loads the time first. So a
// reader never pairs a new time with an old step. It may pair an old time with a
// new step, but that is no later than the stamp which the step belongs to, and so
// is still a true lower bound. This costs one store where a lock costs three.
type bound struct {
	time atomic.Float64
	step atomic.Uint32
}

func (b *bound) raise(from, to kernel.Stamp) {
	if to.Step != from.Step {
		b.step.Store(to.Step)
	}
	if to.Time != from.Time {
		b.time.Store(to.Time)
	}
}

func (b *bound) load() kernel.Stamp {
	time := b.time.Load()
	return kernel.Stamp{Time: time, Step: b.step.Load()}
}

// A link is the mailbox from one node to another.
//
// The sender posts before it raises eot, and the receiver loads eot before it
// takes the mail. So the receiver has every message that arrives before the eot
// that it saw. Messages stay in order, so none is overtaken by its anti-message.
type link struct {
	_       [64]byte
	eot     bound
	batches atomic.Uint32 // posted so far
	_       [64]byte

	mu      sync.Mutex
	mail    []kernel.Envelope
	colours []gvt.Colour // one for each batch in mail
	_       [64]byte
}

// outLink is the sender's end of a link.
type outLink struct {
	*link
	to     *Node
	delays delays
	staged []kernel.Envelope
	first  kernel.Stamp // the earliest arrival in staged
	shown  kernel.Stamp // eot
}

func (l *outLink) post(colour gvt.Colour) {
	l.mu.Lock()
	l.mail, l.colours = append(l.mail, l.staged...), append(l.colours, colour)
	l.mu.Unlock()
	l.batches.Inc()
	l.staged = l.staged[:0]
}

// inLink is the receiver's end of a link.
type inLink struct {
	*link
	taken uint32
	limit kernel.Stamp // the highest eot seen
}

func (l *inLink) take(mail []kernel.Envelope, colours []gvt.Colour) ([]kernel.Envelope, []gvt.Colour) {
	l.mu.Lock()
	defer l.mu.Unlock()
	mail, colours = append(mail, l.mail...), append(colours, l.colours...)
	l.mail, l.colours = l.mail[:0], l.colours[:0]
	return mail, colours
}

// delays holds the least delay of a link's routes, apart for the atomics that
// promise a lookahead. It is infinite where there is no such route.
type delays struct{ ordinary, promising float64 }

// findDelays returns, for each node, the delays to each other node that it sends to.
func findDelays(g *graph.Graph) []map[uint16]delays {
	found := make([]map[uint16]delays, len(g.Members))
	for i := range found {
		found[i] = map[uint16]delays{}
	}
	for user, table := range g.Uses() {
		addDelays(found[user.Node], table, user.Node, user.Promising)
	}
	return found
}

func addDelays(found map[uint16]delays, table *kernel.Table, from uint16, promising bool) {
	var last *kernel.Route
	for i := range table.Routes {
		r := &table.Routes[i]
		if r.Inlet == nil || r.Node == from || last != nil && last.Node == r.Node && last.Delay == r.Delay {
			continue
		}
		d, ok := found[r.Node]
		if !ok {
			d = delays{kernel.Infinity, kernel.Infinity}
		}
		if promising {
			d.promising = min(d.promising, r.Delay)
		} else {
			d.ordinary = min(d.ordinary, r.Delay)
		}
		found[r.Node], last = d, r
	}
}
