package sequential

import (
	"cmp"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Hold keeps a message for one of this node's atomics until it arrives.
func (c *Core) Hold(e *kernel.Envelope) {
	if c.Sweeping {
		c.Outbox = append(c.Outbox, *e)
	} else if e.AtTime != kernel.Infinity {
		if c.Mail = kernel.Earlier(c.Mail, e.At()); e.AtStep != 0 || !c.queue(e) {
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
	for i := c.Graph.Lanes; i < len(c.Lanes); i++ {
		if lane := &c.Lanes[i]; lane.Last <= e.AtTime && lane.Last > last {
			best, last = lane, lane.Last
		}
	}
	if best == nil {
		if len(c.Lanes) == c.Graph.Lanes+spareLanes {
			return false
		}
		c.Lanes = append(c.Lanes, kernel.Lane{})
		best = &c.Lanes[len(c.Lanes)-1]
	}
	*best.Add(), best.Last = *e, e.AtTime
	return true
}

// takeMail moves what the lanes and the inbox hold to the end of mail.
func (c *Core) takeMail(mail []kernel.Envelope) []kernel.Envelope {
	for i := range c.Lanes {
		for lane := &c.Lanes[i]; lane.Next() != kernel.Infinity; {
			mail = append(mail, lane.Pop(kernel.Infinity)...)
		}
		c.Lanes[i] = kernel.Lane{}
	}
	mail = append(mail, c.inbox...)
	c.inbox, c.Mail = nil, kernel.Never
	return mail
}

// Dispatch sends on the envelopes that the outputs left in the Outbox.
func (c *Core) Dispatch() {
	if len(c.Outbox) > 0 {
		c.dispatch()
	}
}

func (c *Core) dispatch() {
	for i := range c.Outbox {
		if e := &c.Outbox[i]; e.At() == c.Now {
			c.Arrivals, c.Mail = append(c.Arrivals, *e), c.Now
		} else {
			c.Hold(e)
		}
	}
	c.Outbox = c.Outbox[:0]
}

// Deliver puts the messages that arrive in this step in their bags. The node must
// hold every one of them. When collecting, it leaves them in Arrivals for the
// caller to take, since a rollback may need them again.
func (c *Core) Deliver() {
	if c.Mail.Time <= c.Now.Time {
		c.deliver()
	}
}

func (c *Core) deliver() {
	c.Mail = kernel.Never
	for len(c.inbox) > 0 {
		if at := c.inbox[0].At(); at != c.Now {
			c.Mail = at
			break
		}
		c.Arrivals = append(c.Arrivals, c.inbox[0])
		c.inbox.pop()
	}
	// Messages in lanes are read where they lie, and copied only if they must be.
	inPlace, irregular := !c.Collect && c.Sift == nil && len(c.Arrivals) == 0, false
	c.popped = c.popped[:0]
	for i := range c.Lanes {
		lane := &c.Lanes[i]
		next := lane.Next()
		for ; next <= c.Now.Time; next = lane.Next() {
			run := lane.Pop(next)
			if c.popped = append(c.popped, run); c.warmer != nil {
				c.warmMail(lane)
			}
			irregular = inPlace && c.Accept(run) || irregular
		}
		if next <= c.Mail.Time {
			c.Mail = kernel.Stamp{Time: next}
		}
	}
	if inPlace && !irregular {
		return
	}

	for _, run := range c.popped {
		c.Arrivals = append(c.Arrivals, run...)
	}
	if c.Sift != nil {
		c.Arrivals = c.Sift(c.Arrivals)
	}
	if c.Now.Step > 0 && len(c.Arrivals) > 0 {
		c.Deepest = kernel.Later(c.Deepest, c.Now)
	}
	if inPlace || c.Accept(c.Arrivals) {
		if c.orderBags(); !c.Collect {
			c.Release(c.Arrivals)
		}
	}
	if !c.Collect {
		c.Arrivals = c.Arrivals[:0]
	}
}

// orderBags rewrites the bags that hold several messages, in the order of the
// semantics. Most hold one, so this is cheaper than sorting all that arrives.
func (c *Core) orderBags() {
	c.crowded = c.crowded[:0]
	for i := range c.Arrivals {
		if e := &c.Arrivals[i]; c.Graph.Inlets[e.To].Len > 1 {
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
		c.Graph.Inlets[e.To].Replace(uintptr(i-first), e)
	}
}

// Release recycles the memory of messages that will not be needed again.
func (c *Core) Release(mail []kernel.Envelope) {
	for i := range mail {
		if e := &mail[i]; e.Boxed() {
			c.Kinds[e.To].Release(e)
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
