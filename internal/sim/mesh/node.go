package mesh

import (
	"cmp"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex/gvt"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// Status says how a turn went.
type Status uint8

// The outcomes of a turn.
const (
	Worked  Status = iota // it made steps
	Stirred               // it made none, but another turn may do something
	Idle                  // turns do nothing until another node does something
	Done                  // everything before the limit is committed
)

const (
	// idlePromises is how often a node raises its EOTs without having worked. Past
	// that it would only creep round a cycle, so it asks for the GVT and jumps.
	idlePromises = 4
	// patience is how many idle turns a node gives its neighbours' EOTs before it
	// asks for the GVT.
	patience = 64
	// roundEvery is how often a busy node asks for the GVT, to commit what is done.
	roundEvery = time.Millisecond

	blamedExactly, blameEvery = 10_000, 17
)

// A Node is one core's end of the mesh. A turn calls Receive, Send, Promise,
// Report, Agree and EndTurn, in that order.
type Node struct {
	_ [64]byte
	// Safe is the node's earliest input time (EIT): every message and anti-message
	// that arrives before it has been received.
	Safe kernel.Stamp
	// GVT is a stamp before which no node has anything left to do.
	GVT kernel.Stamp

	mesh    *Mesh
	number  int
	member  gvt.Party
	in      []inLink
	out     []outLink
	batches []batch
	batchTo []uint16 // by node, during Send: its place in batches, from 1
	taken   uint32   // of the mailbox's batches
	awaited bool
	instant bool // a cycle with no delay may pass through this node

	wholeTimes bool

	mail    []kernel.Envelope
	colours []gvt.Colour
	notes   []kernel.Note // final and in order, but not yet before the GVT

	throttle  throttle
	quantum   Quantum
	used      int // of the quantum, in the last turn
	clock     time.Duration
	lastRound time.Duration
	rounds    uint64
	fresh     bool // a round has ended in this turn
	stirred   bool
	idleTurns int
	credit    int // promises left without work

	busy, blocked time.Duration
	blamed        int
	stragglers    map[stats.Route]int64

	mailbox  mailbox
	sleeping atomic.Bool
	alarm    chan struct{}
	_        [64]byte

	tray
}

// Number returns the node's number.
func (n *Node) Number() int { return n.number }

// Influenced reports whether any other node sends to this one.
func (n *Node) Influenced() bool { return len(n.in) > 0 }

// Awaited reports whether another node may need this one's outputs at a stamp to
// finish its own step at that stamp.
func (n *Node) Awaited() bool { return n.awaited }

// Quantum returns about how many transitions a turn should make.
func (n *Node) Quantum() int { return n.quantum.Size() }

// StepCost returns about how many nanoseconds a transition has taken lately.
func (n *Node) StepCost() int { return 2 * int(cmp.Or(n.quantum.cost, 100)) }

// Hasten halves the time of a turn, for a core whose messages do harm by being late. A turn
// still has some least size, since the harm goes by transitions and its cost by time.
func (n *Node) Hasten(least int) {
	n.quantum.Target, n.quantum.Least = n.quantum.Target-turnTime/2, least
}

// Stride returns how many transitions a turn may make if there is a gain in it.
func (n *Node) Stride() int { return n.quantum.Stride(n.mesh.budget, n.mesh.graph.Traced) }

// Rounds counts those of the GVT that the node has seen end.
func (n *Node) Rounds() uint64 { return n.rounds }

// IdleTurns counts the turns since the node last worked.
func (n *Node) IdleTurns() int { return n.idleTurns }

// Limit returns the stamp at which the run is cut.
func (n *Node) Limit() kernel.Stamp { return n.mesh.end() }

// CutHere ends the run before the time of the GVT, which the node must have kept from leaving
// that time. So all that call it agree, and whoever learns of a later GVT also sees the cut.
func (n *Node) CutHere() {
	if n.GVT.Before(n.mesh.end()) {
		n.mesh.asked.Store(n.GVT.Time)
		n.mesh.wakeAll()
	}
}

// WholeTimes has the node hand over the notes of a time only once the GVT has left it,
// since CutHere would take them all back.
func (n *Node) WholeTimes() { n.wholeTimes = true }

// Final returns the stamp before which nothing can be taken back, by the GVT.
func (n *Node) Final() kernel.Stamp {
	if n.wholeTimes {
		return kernel.Earlier(kernel.Stamp{Time: n.GVT.Time}, n.mesh.end())
	}
	return n.GVT
}

// Budget returns how many bytes the node may hold for work that is not committed.
func (n *Node) Budget() int64 { return n.mesh.budget }

// Horizon returns the stamp before which the node may begin steps in this turn.
// Unless the journal is behind, it is past the GVT: the node that holds that back
// can always run.
func (n *Node) Horizon() kernel.Stamp {
	if n.mesh.behind() {
		return kernel.Stamp{}
	}
	return kernel.Earlier(n.mesh.end(), n.throttle.horizon(n.GVT))
}

// Report takes notes that no rollback can undo. They are in order of stamp, and
// follow those of the last call.
func (n *Node) Report(notes []kernel.Note) {
	if len(notes) == 0 {
		return
	}
	n.notes = append(n.notes, notes...)
	n.throttle.produced += NoteBytes(notes)
}

// Agree does the node's part in finding the GVT, and reports whether a round has
// ended. Pending is the earliest stamp that the node has yet to deal with. After
// a round, all notes before the GVT must be reported in the same turn.
func (n *Node) Agree(pending kernel.Stamp) bool {
	n.announce(n.member.Poll(pending))
	value, rounds := n.member.GVT()
	if n.fresh = rounds != n.rounds; n.fresh {
		if n.GVT.Before(value) {
			n.throttle.advance(value, n.clock)
			n.credit = idlePromises
		}
		n.GVT, n.Safe, n.rounds = value, kernel.Later(n.Safe, value), rounds
		n.lastRound, n.stirred = n.clock, true
	}
	return n.fresh
}

// RequestGVT starts a round unless one is under way.
func (n *Node) RequestGVT() { n.announce(n.member.Request()) }

// EndTurn closes a turn that made this many transitions. Now is the stamp of the
// node's latest step, and pending is as for Agree.
func (n *Node) EndTurn(transitions int, now, pending kernel.Stamp) Status {
	if n.fresh {
		n.handOver()
	}
	n.used = transitions
	n.throttle.account(now, n.GVT, n.mesh.budget)
	if !n.GVT.Before(n.mesh.end()) {
		return Done
	}

	status := Worked
	if transitions > 0 {
		if n.idleTurns = 0; n.clock-n.lastRound > roundEvery {
			n.RequestGVT()
		}
	} else if status = Idle; !n.mesh.behind() {
		// No node sleeps with no round under way, so a blocked mesh always moves on.
		n.idleTurns++
		if n.idleTurns >= patience || n.instant || n.credit == 0 || n.mesh.crowded || !pending.Before(n.Horizon()) {
			n.RequestGVT()
		} else {
			n.stirred = true
		}
	}
	if status == Idle && n.stirred {
		status = Stirred
	}
	n.stirred = false
	return status
}

// handOver gives the committer the notes that are Final.
func (n *Node) handOver() {
	count := countBefore(n.notes, n.Final())
	if count > 0 {
		kernel.SortNotes(n.notes[:count]) // here, so that the committer has only to merge
		n.mesh.backlog.Add(NoteBytes(n.notes[:count]))
	}
	n.put(n.notes[:count], n.Final())
	clear(n.notes[:count])
	n.notes = n.notes[count:]
	// Whichever node hands over last sees the backlog, so no note is left waiting.
	if n.mesh.backlog.Load() > 0 || n.mesh.eager.Load() {
		signal(n.mesh.notesReady)
	}
}

// announce wakes every node if the GVT round has news for them.
func (n *Node) announce(news bool) {
	if news {
		n.stirred = true
		n.mesh.wakeAll()
	}
}

// Blame counts a message from another node that has come late.
func (n *Node) Blame(e *kernel.Envelope) {
	// A look-up costs a good part of a rollback, so once there are many it goes by a sample.
	if n.blamed++; n.blamed <= blamedExactly {
		stats.Count(&n.stragglers, stats.Route{From: e.From, To: e.To}, 1)
	} else if n.blamed%blameEvery == 0 {
		stats.Count(&n.stragglers, stats.Route{From: e.From, To: e.To}, blameEvery)
	}
}
