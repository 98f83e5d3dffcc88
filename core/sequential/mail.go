package sequential

import (
	"cmp"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Hold keeps a message for one of this node's atomics until it arrives.
func (c *Core) Hold(e *kernel.Envelope) {
	if c.ctx.Windowed {
		c.ctx.Outbox = append(c.ctx.Outbox, *e)
	} else if e.AtTime != kernel.Infinity {
		if c.ctx.Mail = kernel.Earlier(c.ctx.Mail, e.At()); e.AtStep != 0 || !c.queue(e) {
			c.inbox.push(e)
		}
	}
}

// spareLanes is how many lanes are kept for messages that come by no route's own
// lane. They mostly arrive in a few ordered streams, such as one from each neighbour.
const spareLanes = 3

// queue adds a message to the spare lane that it fits most closely, if any.
func (c *Core) queue(e *kernel.Envelope) bool {
	var best *kernel.Lane
	last := -1.0
	for i := len(c.ctx.Delays); i < len(c.ctx.Lanes); i++ {
		if lane := &c.ctx.Lanes[i]; lane.Last <= e.AtTime && lane.Last > last {
			best, last = lane, lane.Last
		}
	}
	if best == nil {
		if len(c.ctx.Lanes) == len(c.ctx.Delays)+spareLanes {
			return false
		}
		c.ctx.Lanes = append(c.ctx.Lanes, kernel.Lane{})
		best = &c.ctx.Lanes[len(c.ctx.Lanes)-1]
	}
	*best.Add(), best.Last = *e, e.AtTime
	return true
}

// takeMail moves what the lanes and the inbox hold to the end of mail.
func (c *Core) takeMail(mail []kernel.Envelope) []kernel.Envelope {
	held := len(c.inbox)
	for i := range c.ctx.Lanes {
		held += c.ctx.Lanes[i].Len()
	}
	mail = slices.Grow(mail, held)
	for i := range c.ctx.Lanes {
		for lane := &c.ctx.Lanes[i]; lane.Next() != kernel.Infinity; {
			mail = append(mail, lane.Pop(kernel.Infinity)...)
		}
		c.ctx.Lanes[i] = kernel.Lane{}
	}
	mail = append(mail, c.inbox...)
	c.inbox, c.ctx.Mail = nil, kernel.Never
	return mail
}

// dispatch holds the envelopes that the outputs left in the Outbox.
func (c *Core) dispatch() {
	for i := range c.ctx.Outbox {
		c.Post(&c.ctx.Outbox[i])
	}
	c.ctx.Outbox = c.ctx.Outbox[:0]
}

// Post is Hold for a message that is sent in the current step, before Deliver.
func (c *Core) Post(e *kernel.Envelope) {
	if e.At() == c.ctx.Now {
		c.arrivals, c.ctx.Mail = append(c.arrivals, *e), c.ctx.Now
	} else {
		c.Hold(e)
	}
}

// Deliver puts the messages that arrive in this step in their bags. The node must
// hold every one of them.
func (c *Core) Deliver() {
	if len(c.ctx.Outbox) > 0 || c.ctx.Mail.Time <= c.ctx.Now.Time {
		c.deliver()
	}
}

func (c *Core) deliver() {
	if c.dispatch(); c.ctx.Mail.Time > c.ctx.Now.Time {
		return
	}
	c.ctx.Mail = kernel.Never
	for len(c.inbox) > 0 {
		if at := c.inbox[0].At(); at != c.ctx.Now {
			c.ctx.Mail = at
			break
		}
		c.arrivals = append(c.arrivals, c.inbox[0])
		c.inbox.pop()
	}
	// Messages in lanes are read where they lie, and copied only if they must be.
	inPlace, irregular := !c.ctx.Collect && c.sift == nil && len(c.arrivals) == 0, false
	c.popped = c.popped[:0]
	for i := range c.ctx.Lanes {
		lane := &c.ctx.Lanes[i]
		next := lane.Next()
		for ; next <= c.ctx.Now.Time; next = lane.Next() {
			run := lane.Pop(next)
			if c.popped = append(c.popped, run); c.warmer != nil {
				c.warmMail(lane)
			}
			irregular = inPlace && c.ctx.Accept(run) || irregular
		}
		if next <= c.ctx.Mail.Time {
			c.ctx.Mail = kernel.Stamp{Time: next}
		}
	}
	if inPlace && !irregular {
		return
	}

	for _, run := range c.popped {
		c.arrivals = append(c.arrivals, run...)
	}
	if c.sift != nil {
		c.arrivals = c.sift(c.arrivals)
	}
	if c.ctx.Now.Step > 0 && len(c.arrivals) > 0 {
		c.ctx.Deepest = kernel.Later(c.ctx.Deepest, c.ctx.Now)
	}
	if inPlace || c.ctx.Accept(c.arrivals) {
		if c.orderBags(); !c.ctx.Collect {
			c.Release(c.arrivals)
		}
	}
	if !c.ctx.Collect {
		c.arrivals = c.arrivals[:0]
	}
}

// orderBags rewrites the bags that hold several messages, in the order of the
// semantics. Most hold one, so this is cheaper than sorting all that arrives.
func (c *Core) orderBags() {
	c.crowded = c.crowded[:0]
	for i := range c.arrivals {
		if e := &c.arrivals[i]; c.graph.Inlets[e.To].Len > 1 {
			c.crowded = append(c.crowded, e)
		}
	}
	if slices.IsSortedFunc(c.crowded, kernel.Order) {
		return
	}
	slices.SortFunc(c.crowded, func(a, b *kernel.Envelope) int {
		if a.To != b.To {
			return cmp.Compare(a.To, b.To)
		}
		return kernel.Order(a, b)
	})
	first := 0
	for i, e := range c.crowded {
		if e.To != c.crowded[first].To {
			first = i
		}
		c.ctx.Replace(uintptr(i-first), e)
	}
}

// Release recycles the memory of messages that will not be needed again.
func (c *Core) Release(mail []kernel.Envelope) {
	for i := range mail {
		if e := &mail[i]; e.Boxed() {
			c.ctx.Kinds[e.To].Release(e)
		}
	}
}

// An inbox is a 4-ary heap, by arrival, of the messages that no lane can take.
type inbox []kernel.Envelope

func (h *inbox) push(e *kernel.Envelope) {
	*h = append(*h, kernel.Envelope{})
	s, at := *h, e.At()
	i := len(s) - 1
	for ; i > 0 && at.Before(s[(i-1)/4].At()); i = (i - 1) / 4 {
		s[i] = s[(i-1)/4]
	}
	s[i] = *e
}

func (h *inbox) pop() {
	s := *h
	n := len(s) - 1
	at, i := s[n].At(), 0
	for first := 1; first < n; first = 4*i + 1 {
		least := first
		for child := first + 1; child < min(first+4, n); child++ {
			if s[child].At().Before(s[least].At()) {
				least = child
			}
		}
		if !s[least].At().Before(at) {
			break
		}
		s[i], i = s[least], least
	}
	s[i], *h = s[n], s[:n]
}
