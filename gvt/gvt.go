// Package gvt computes global virtual time with Mattern's algorithm, in shared
// memory: a stamp that no pending event and no message in flight precedes.
//
// A round makes two cuts. At the first, each member changes the colour of what it
// sends. Once every message of the old colour has been received, each member
// reports the least of its pending events and of what it has sent in the new
// colour. The least report is the GVT. No member ever waits for another, and
// messages may be delayed and reordered.
//
// It serves the cores. Programs run a model with dxex.Run.
package gvt

import (
	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Colour is the number of the last round that a message's sender had joined.
type Colour uint64

// absent is what the count of messages in flight starts each round from, and loses once all
// members have joined. It is more than can be in flight, so one word tells of both.
const absent = 1 << 40

// fanIn is how many members or tiers write to one tier, however large the group.
const fanIn = 8

type group struct {
	_                 [64]byte
	started, finished atomic.Uint64 // rounds; they differ by at most one
	outstanding       atomic.Int64  // old-colour messages in flight, plus absent

	// The last member to report writes value before it advances finished. The next
	// write needs every member's next report, and each reads value before that.
	value kernel.Stamp
	top   tier
	_     [64]byte
}

// A tier gathers the counts and then the reports of a few members or tiers. Each writes its
// entry and then counts itself in, so the last to do that sees them all, and carries on upwards.
// No entry is written again before the top has heard from all.
type tier struct {
	arrived atomic.Int32
	entries []entry
	above   seat
}

// A seat is a place in a tier. The top tier has none.
type seat struct {
	tier  *tier
	place int
}

type entry struct {
	balance int64
	report  kernel.Stamp
}

// climb enters a member's part, and returns the sum of all parts if it was the last.
func (s seat) climb(own entry) (all entry, last bool) {
	for ; s.tier != nil; s = s.tier.above {
		t := s.tier
		if t.entries[s.place] = own; int(t.arrived.Inc()) < len(t.entries) {
			return all, false
		}
		own = entry{report: kernel.Never}
		for _, e := range t.entries {
			own = entry{own.balance + e.balance, kernel.Earlier(own.report, e.report)}
		}
		t.arrived.Store(0)
	}
	return own, true
}

// seats returns so many below a tier.
func (t *tier) seats(n int) (all []seat) {
	if n <= fanIn {
		t.entries = make([]entry, n)
		for i := range n {
			all = append(all, seat{t, i})
		}
		return all
	}
	for _, above := range t.seats((n + fanIn - 1) / fanIn) {
		padded := &struct {
			tier
			_ [64]byte
		}{tier: tier{above: above}}
		all = append(all, padded.seats(min(fanIn, n-len(all)))...)
	}
	return all
}

// A Member is one node's part in the algorithm. One goroutine uses it at a time.
type Member struct {
	group   *group
	colour  Colour
	balance [2]int64     // sent minus received, by the colour's parity
	minSent kernel.Stamp // since joining
	joined  bool         // and not yet reported
	rounds  uint64
	gvt     kernel.Stamp
	seat    seat
	_       [64]byte
}

// New returns the members of a group of n.
func New(n int) []*Member {
	g, members := new(group), make([]*Member, n)
	for i, seat := range g.top.seats(n) {
		members[i] = &Member{group: g, seat: seat}
	}
	g.outstanding.Store(absent)
	return members
}

// Send counts a message, or a batch whose earliest stamp is at. Call it before the
// receiver can see the message, which must carry the colour that it returns.
func (m *Member) Send(at kernel.Stamp) Colour {
	m.balance[m.colour&1]++
	m.minSent = kernel.Earlier(m.minSent, at)
	return m.colour
}

// Receive counts a message or batch. Its stamps must be part of the next Poll's
// pending. Receive reports whether the other members now have something to poll for.
func (m *Member) Receive(colour Colour) (news bool) {
	if colour < m.colour {
		return m.group.outstanding.Dec() == 0
	}
	m.balance[colour&1]--
	return false
}

// Request starts a round unless one is under way or has ended unseen, and reports
// whether it did.
func (m *Member) Request() (news bool) {
	return m.group.started.Load() == m.rounds && m.group.started.CompareAndSwap(m.rounds, m.rounds+1)
}

// Poll does the member's next part in a round, if there is one. Pending is the
// earliest stamp that it has yet to process; whatever it sends from now on is no
// earlier than that or than a message yet to be received. Poll reports whether
// the other members now have something to poll for.
func (m *Member) Poll(pending kernel.Stamp) (news bool) {
	g := m.group
	started := g.started.Load() // first, so that no round is joined before the last one's value is read
	m.learn()
	if old := m.colour; uint64(old) < started {
		m.colour, m.minSent, m.joined = old+1, kernel.Never, true
		if all, last := m.seat.climb(entry{balance: m.balance[old&1]}); last {
			news = g.outstanding.Add(all.balance-absent) == 0
		}
		m.balance[old&1] = 0
	}
	if !m.joined || g.outstanding.Load() != 0 {
		return news
	}
	m.joined = false
	all, last := m.seat.climb(entry{report: kernel.Earlier(pending, m.minSent)})
	if !last {
		return news
	}
	g.value = all.report
	g.outstanding.Store(absent)
	g.finished.Inc()
	m.learn()
	return true
}

func (m *Member) learn() {
	if finished := m.group.finished.Load(); finished != m.rounds {
		m.rounds, m.gvt = finished, kernel.Later(m.gvt, m.group.value)
	}
}

// GVT returns the latest value that the member knows, and how many rounds have ended.
func (m *Member) GVT() (value kernel.Stamp, rounds uint64) { return m.gvt, m.rounds }
