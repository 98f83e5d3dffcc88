package sequential

import (
	"cmp"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// If every route between a node's atomics has a delay, none of them can affect
// another within a window as long as the least. So they run one after another,
// each through the whole window. That needs no event list, and reads memory in
// order, which on a large model is several times faster. What the atomics show is
// then put back in the order of time.

type windows struct {
	policy
	through float64 // everything before this time has happened

	mail   []kernel.Envelope // that the window began with; what stays and what is sent is in the Outbox
	slots  []int32           // by message: its receiver, or -1 if it is not due
	queue  []arrival         // what is due, by receiver
	ends   []int32           // by slot: where its part of queue ends
	slotOf []int32           // by inlet
	slot   int               // the next to run
	stopAt int64             // the count of internal transitions at which the window is given up
	done   int               // how much of queue has been delivered
	early  []kernel.Note     // of atomics that a window which was given up left ahead
	boxed  bool              // some of queue is
}

// An arrival stands for a message in a window. For a Plain one it has all that is
// needed, which saves a cache miss on the envelope.
type arrival struct {
	time    float64
	word    uint64
	to      int32 // the inlet, or -1 unless the message is Plain and the only one at its time
	message int32 // its index in mail
}

// startWindows moves all messages to the Outbox. The schedule is left to go stale.
func (c *Core) startWindows(from float64) {
	s, g := &c.windows, c.graph
	if s.ends == nil {
		s.ends, s.slotOf = make([]int32, len(c.members)), g.InletSlot
	}
	c.ctx.Outbox = c.takeMail(c.ctx.Outbox)
	c.ctx.Windowed, s.through = true, from
}

// StopWindows goes back to making one step at a time, if the core has been running windows.
func (c *Core) StopWindows() {
	if !c.ctx.Windowed {
		return
	}
	c.ctx.Windowed = false
	c.scheduleAll()
	for i := range c.ctx.Outbox {
		c.Hold(&c.ctx.Outbox[i])
	}
	c.ctx.Outbox = c.ctx.Outbox[:0]
	c.windows.restart(c.windows.through, c.ctx.Work.Transitions())
}

// runWindow makes every step before a time that is within the least delay, unless they
// turn out to be far more than stride.
//
// It then gives up, and leaves some atomics ahead of the others. That does no harm,
// since nothing can reach them before the window's end.
func (c *Core) runWindow(end float64, stride int) {
	s, before := &c.windows, c.ctx.Work.Transitions()
	from, noted := s.through, len(c.ctx.Notes)
	s.through, s.slot, s.stopAt = end, 0, c.ctx.Work.Internal+4*int64(stride)
	c.sortMail()
	s.done = len(s.queue)
	c.guard(c.runEach)
	s.early, c.ctx.Notes = append(s.early, c.ctx.Notes[noted:]...), c.ctx.Notes[:noted]
	for i := 0; s.boxed && i < s.done; i++ {
		c.Release(s.mail[s.queue[i].message:][:1])
	}
	for _, a := range s.queue[s.done:] {
		c.ctx.Outbox = append(c.ctx.Outbox, s.mail[a.message])
	}

	made := int(c.ctx.Work.Transitions() - before)
	c.ctx.Now, c.budget = kernel.Stamp{Time: from}, c.budget-1-made
	if c.ctx.Work.Internal >= s.stopAt {
		s.through, s.spell = from, 0
		c.StopWindows()
	} else if !s.paid(end-from, made, len(s.mail)-len(s.queue)) {
		c.StopWindows()
	}
}

// releaseNotes adds to Notes, in order, what windows have noted before the next step.
func (c *Core) releaseNotes() {
	s, next := &c.windows, c.Next()
	s.early = slices.DeleteFunc(s.early, func(n kernel.Note) bool {
		if n.At.Before(next) {
			c.ctx.Notes = append(c.ctx.Notes, n)
		}
		return n.At.Before(next)
	})
	kernel.SortNotes(c.ctx.Notes)
}

// sortMail groups the messages that arrive in the window by receiver: a counting sort.
func (c *Core) sortMail() {
	s := &c.windows
	if s.mail, c.ctx.Outbox = c.ctx.Outbox, s.mail[:0]; c.sift != nil {
		s.mail = c.sift(s.mail)
	}
	mail, ends := s.mail, s.ends
	slots := slices.Grow(s.slots[:0], len(mail))[:len(mail)]
	clear(ends)
	s.boxed = false
	for i := range mail {
		e := &mail[i]
		if e.AtTime >= s.through {
			c.ctx.Outbox, slots[i] = append(c.ctx.Outbox, *e), -1
			continue
		}
		slots[i] = *unchecked.At(s.slotOf, int(e.To))
		*unchecked.At(ends, int(slots[i]))++
		if e.Boxed() {
			s.boxed = true
		}
	}
	var total int32
	for slot, count := range ends {
		ends[slot], total = total, total+count
	}
	queue := slices.Grow(s.queue[:0], int(total))[:total]
	for i, slot := range slots {
		if slot >= 0 {
			e, end := &mail[i], unchecked.At(ends, int(slot))
			word, to := e.Plain()
			*unchecked.At(queue, int(*end)) = arrival{e.AtTime, word, to, int32(i)}
			*end++
		}
	}
	s.slots, s.queue = slots, queue
}

// runEach runs each atomic through the window. After a fault it goes on with the next.
func (c *Core) runEach() {
	s := &c.windows
	if c.phase != idle {
		c.ctx.Forbid()
		c.silence(&c.atomics[c.ctx.Active[0]])
		c.furthest = max(c.furthest, c.ctx.Now.Time)
	}
	c.ctx.Cursor, c.ctx.Active, c.phase = 0, c.ctx.Active[:1], transitions
	var first int32
	if s.slot > 0 {
		first = s.ends[s.slot-1]
	}
	for slot := s.slot; slot < len(s.ends); slot++ {
		a, mail := unchecked.At(c.atomics, int(*unchecked.At(c.members, slot))), s.queue[first:s.ends[slot]]
		if first = s.ends[slot]; len(mail) == 0 && a.Next >= s.through {
			continue
		}
		if len(mail) > 1 {
			s.sort(mail)
		}
		s.slot, c.ctx.Active[0], c.ctx.Now.Step = slot+1, a.Number, 0
		if left := c.runAlone(a, mail); c.ctx.Work.Internal >= s.stopAt {
			s.done, c.furthest = int(first)-left, max(c.furthest, a.Last)
			break
		}
		if a.Last > c.furthest {
			c.furthest = a.Last
		}
	}
	c.phase = idle
}

// runAlone merges an atomic's own events with its mail. It repeats what stepAlone does
// for a lone plain input and a lone internal event, without which PHOLD takes 30% longer.
// It counts the mail that is left if the window is given up.
func (c *Core) runAlone(a *graph.Atomic, mail []arrival) (left int) {
	if c.unusual(a) {
		for (len(mail) > 0 || a.Next < c.windows.through) && c.ctx.Work.Internal < c.windows.stopAt {
			mail = c.timeAlone(a, mail, kernel.Stamp{Time: a.Next})
		}
		return len(mail)
	}
	for i := 0; ; {
		until := c.windows.through
		if i < len(mail) {
			until = mail[i].time
		}
		switch {
		case a.Next < until:
			if c.ctx.Work.Internal >= c.windows.stopAt {
				return len(mail) - i
			}
			c.ctx.Now.Time, c.phase = a.Next, outputs
			if c.ctx.Permit(a.Number); a.Next < a.Quiet {
				c.ctx.Watch(a.Number, kernel.TooSoon)
			}
			a.Model.Output(c.model())
			c.ctx.Forbid()
			c.phase = transitions
			c.ctx.Work.Internal++
			a.Epoch += 2
			a.Model.Internal(c.model())
			advance := a.Model.TimeAdvance()
			if a.Last, a.Next = c.ctx.Now.Time, c.ctx.Now.Time+advance; a.Next > a.Last {
				continue
			}
			c.dueAtOnce(a, advance)
		case i >= len(mail):
			return 0
		case until < a.Next && mail[i].to >= 0 && (*unchecked.At(c.ctx.Inlets, int(mail[i].to))).AcceptFirstWord(mail[i].word):
			i++
			elapsed := until - a.Last
			c.ctx.Now.Time, a.Last, c.ctx.Keep = until, until, false
			if a.Flags&graph.Promising != 0 {
				a.Promise(until)
			}
			c.ctx.Work.Messages++
			c.ctx.Work.External++
			a.Model.External(c.model(), elapsed)
			if a.Epoch++; c.ctx.Keep {
				continue
			}
			advance := a.Model.TimeAdvance()
			if c.reschedule(a, a.Next, until+advance, advance); a.Next > a.Last {
				continue
			}
		default:
			i = len(mail) - len(c.timeAlone(a, mail[i:], kernel.Stamp{Time: a.Next}))
			continue
		}
		i = len(mail) - len(c.timeAlone(a, mail[i:], kernel.Stamp{Time: a.Next, Step: 1}))
	}
}

// timeAlone makes all of an atomic's steps at its next time, and returns the mail that is left.
func (c *Core) timeAlone(a *graph.Atomic, mail []arrival, due kernel.Stamp) []arrival {
	for mail, due = c.stepAlone(a, mail, due); due.Time == c.ctx.Now.Time || len(mail) > 0 && mail[0].time == c.ctx.Now.Time; {
		mail, due = c.stepAlone(a, mail, due)
	}
	c.ctx.Now.Step = 0
	return mail
}

// stepAlone makes an atomic's next step, whatever it is. It returns the mail that is
// left and when the atomic is due.
func (c *Core) stepAlone(a *graph.Atomic, mail []arrival, due kernel.Stamp) ([]arrival, kernel.Stamp) {
	s := &c.windows
	if c.ctx.Now = due; len(mail) > 0 {
		c.ctx.Now = kernel.Earlier(due, s.at(&mail[0]))
	}
	if c.nearStepLimit() {
		c.watch = graph.Every
	}
	if c.ctx.Now.Step > 0 {
		c.ctx.Deepest = kernel.Later(c.ctx.Deepest, c.ctx.Now)
	}
	isDue := c.ctx.Now == due
	if isDue {
		c.due = 1
		c.outputs()
	}
	for ; len(mail) > 0 && s.at(&mail[0]) == c.ctx.Now; mail = mail[1:] {
		c.ctx.AcceptAlone(&s.mail[mail[0].message])
	}
	c.ctx.Cursor, c.phase = 0, transitions
	c.transition(a, isDue)
	return mail, a.DueAfter(c.ctx.Now)
}

func (s *windows) at(a *arrival) kernel.Stamp { return s.mail[a.message].At() }

// sort orders one atomic's messages by arrival, and then as in a bag.
func (s *windows) sort(mail []arrival) {
	const few = 12
	tied := len(mail) > few
	for i := 1; i < len(mail) && !tied; i++ {
		a, j := mail[i], i
		for ; j > 0 && mail[j-1].time >= a.time; j-- {
			tied = tied || mail[j-1].time == a.time
			mail[j] = mail[j-1]
		}
		mail[j] = a
	}
	if tied {
		slices.SortFunc(mail, func(a, b arrival) int {
			if a.time != b.time {
				return cmp.Compare(a.time, b.time)
			}
			x, y := &s.mail[a.message], &s.mail[b.message]
			return cmp.Or(cmp.Compare(x.AtStep, y.AtStep), kernel.Order(x, y))
		})
		for i := 1; i < len(mail); i++ {
			if mail[i-1].time == mail[i].time {
				mail[i-1].to, mail[i].to = -1, -1
			}
		}
	}
}
