package gvt

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has the algorithm between processes, which share no count of the messages in flight.
//
// The ranks form a tree. A wave goes down it, and its echo brings up the members' balances of the
// old colour together with their reports. If the balances add up to 0, each member had all its old
// messages when it reported, and the round ends. If not, another wave follows.

// A Party is one node's part in finding the GVT, in one process or among several. See Member.
type Party interface {
	Send(at kernel.Stamp) Colour
	Receive(colour Colour) (news bool)
	Request() (news bool)
	Poll(pending kernel.Stamp) (news bool)
	GVT() (value kernel.Stamp, rounds uint64)
}

// A Signal passes between a rank and its parent. Those from one to another must stay in order.
type Signal struct {
	Kind    SignalKind
	Round   uint64
	Balance int64
	Stamp   kernel.Stamp
}

// SignalKind says what a signal means.
type SignalKind uint8

// Ask and Echo go up the tree, and Wave and End down.
const (
	Ask SignalKind = iota
	Wave
	Echo
	End
)

// A Rank is one process's part. One goroutine at a time calls its methods, and any number use its parties.
type Rank struct {
	Parties []Party

	number, firstChild, children int
	send                         func(to int, s Signal)
	passed                       uint64 // the latest round that it has asked its parent for, or has begun
	open                         bool   // it has yet to echo the latest wave

	asked       atomic.Uint64          // the latest round that is wanted
	wave, ended atomic.Pointer[Signal] // the latest of each

	mu      sync.Mutex
	missing int // of the parties and children, in the latest wave
	sum     entry
}

// NewRank returns that with a number among so many, for so many nodes.
func NewRank(number, ranks, nodes int, send func(to int, s Signal)) *Rank {
	r := &Rank{number: number, firstChild: number*fanIn + 1, send: send}
	r.children = min(max(ranks-r.firstChild, 0), fanIn)
	r.ended.Store(new(Signal))
	for range nodes {
		r.Parties = append(r.Parties, &party{rank: r})
	}
	return r
}

// Take handles a signal, and reports whether the parties now have something to poll for.
func (r *Rank) Take(s Signal) (news bool) {
	switch s.Kind {
	case Ask:
		r.ask(s.Round)
		return false
	case Echo:
		r.add(entry{s.Balance, s.Stamp})
		return false
	case Wave:
		r.mu.Lock()
		r.missing, r.sum, r.open = len(r.Parties)+r.children, entry{report: kernel.Never}, true
		r.mu.Unlock()
		r.passed = max(r.passed, s.Round)
		r.wave.Store(&s)
	case End:
		r.ended.Store(&s)
	}
	for child := range r.children {
		r.send(r.firstChild+child, s)
	}
	return true
}

// Turn sends what the parties and the children have made due. Its result is that of Take.
func (r *Rank) Turn() (news bool) {
	parent := (r.number - 1) / fanIn
	if asked := r.asked.Load(); asked > r.passed && r.number == 0 {
		news = r.Take(Signal{Kind: Wave, Round: asked})
	} else if asked > r.passed {
		r.passed = asked
		r.send(parent, Signal{Kind: Ask, Round: asked})
	}
	if !r.open {
		return news
	}
	r.mu.Lock()
	sum, missing := r.sum, r.missing
	r.mu.Unlock()
	round := r.wave.Load().Round
	switch r.open = missing > 0; {
	case r.open:
	case r.number > 0:
		r.send(parent, Signal{Echo, round, sum.balance, sum.report})
	case sum.balance == 0:
		news = r.Take(Signal{Kind: End, Round: round, Stamp: sum.report})
	default:
		news = r.Take(Signal{Kind: Wave, Round: round})
	}
	return news
}

// ask reports whether the round was not yet wanted. Nobody asks for one before the last has ended.
func (r *Rank) ask(round uint64) bool {
	for asked := r.asked.Load(); asked < round; asked = r.asked.Load() {
		if r.asked.CompareAndSwap(asked, round) {
			return true
		}
	}
	return false
}

func (r *Rank) add(e entry) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sum, r.missing = entry{r.sum.balance + e.balance, kernel.Earlier(r.sum.report, e.report)}, r.missing-1
}

type party struct {
	rank   *Rank
	colour Colour
	// Balance is sent less received since the start, by the colour's parity. Over all
	// parties that is what is in flight, since no message outlives the round after its own.
	balance [2]int64
	minSent kernel.Stamp // since joining
	wave    *Signal      // the last that it has answered
	rounds  uint64
	gvt     kernel.Stamp
	_       [64]byte
}

func (p *party) Send(at kernel.Stamp) Colour {
	p.balance[p.colour&1]++
	p.minSent = kernel.Earlier(p.minSent, at)
	return p.colour
}

func (p *party) Receive(colour Colour) bool {
	p.balance[colour&1]--
	return false
}

func (p *party) Request() bool { return p.rank.ask(p.rounds + 1) }

func (p *party) Poll(pending kernel.Stamp) bool {
	if wave := p.rank.wave.Load(); wave != p.wave {
		if p.wave = wave; p.colour < Colour(wave.Round) {
			p.colour, p.minSent = Colour(wave.Round), kernel.Never
		}
		p.rank.add(entry{p.balance[(p.colour-1)&1], kernel.Earlier(pending, p.minSent)})
	}
	ended := p.rank.ended.Load()
	p.rounds, p.gvt = ended.Round, kernel.Later(p.gvt, ended.Stamp)
	return false
}

func (p *party) GVT() (kernel.Stamp, uint64) { return p.gvt, p.rounds }
