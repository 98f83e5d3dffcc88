package mesh

import (
	"context"
	"sync"
	"time"

	"github.com/dxex-sim/dxex/gvt"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// In a run on several ranks, the graph's last node stands for all that is on the others. It
// is the gateway: it has a mailbox, links and a part in the GVT as any node, and no goroutine.
// What it receives is for the other ranks, and its EIT is this rank's EOT.

// Outside is the other ranks.
type Outside interface {
	// Attach is given a new mesh, and returns a party for each of its nodes and then for the gateway.
	Attach(m *Mesh) []gvt.Party
	// Ranks returns how many of them hand their notes to this one, and to how many it sends mail.
	Ranks() (reporting, peers int)
	// Relay takes a turn for the gateway, unless one is being taken. Every node calls it after each of
	// its own. It reports whether another goroutine of the rank now has work.
	Relay() (woken bool)
	// Pause gives up the core for a moment, on a rank that has been idle for some time.
	Pause(idle time.Duration)
	// Commit stands in for the journal's. It is also called with no notes. The notes count as backlog until they are Released.
	Commit(notes []kernel.Note, complete kernel.Stamp) error
	// Drive has all ranks run to a limit or halt together. It calls here for this rank's nodes.
	Drive(ctx context.Context, limit kernel.Stamp, here func(context.Context) error) error
	// Reached returns the earliest time at which the others can be cut, after a halt.
	Reached() float64
}

// A tray holds the last of a node's or a rank's notes before through, until the committer takes them.
type tray struct {
	mu      sync.Mutex
	handed  []kernel.Note
	through kernel.Stamp
}

func (t *tray) put(notes []kernel.Note, through kernel.Stamp) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.handed, t.through = append(t.handed, notes...), through
}

// Gateway returns the node that stands for the other ranks.
func (c *Mesh) Gateway() *Node { return c.all[len(c.Nodes)] }

// Wake has every node take a turn.
func (c *Mesh) Wake() { c.wakeAll() }

// Hand is how a reporting rank, counted from 0, hands over its notes before a stamp.
func (c *Mesh) Hand(rank int, notes []kernel.Note, through kernel.Stamp) {
	c.backlog.Add(NoteBytes(notes))
	c.trays[len(c.Nodes)+rank].put(notes, through)
	signal(c.notesReady)
}

// Release takes so many bytes of notes off the backlog.
func (c *Mesh) Release(bytes int64) {
	c.backlog.Sub(bytes)
	c.wakeAll()
}

// Backlogged reports whether any notes wait to be committed.
func (c *Mesh) Backlogged() bool { return c.backlog.Load() > 0 }

// CommitEachRound has Commit called after each round of the GVT, even with no notes.
func (c *Mesh) CommitEachRound() {
	c.eager.Store(true)
	signal(c.notesReady)
}

// Halted reports whether the nodes have been stopped short of the limit.
func (c *Mesh) Halted() bool { return c.halted.Load() }

// Abort ends the run with an error.
func (c *Mesh) Abort(err error) { c.abort(err) }

// Follow is one part of Run, for a rank that is told what to do: it drives the cores to a limit, or until ctx is done.
func (c *Mesh) Follow(ctx context.Context, cores []Core, limit kernel.Stamp) (reached float64, err error) {
	c.limit = limit
	c.halted.Store(false)
	err = c.driveHere(ctx, cores)
	return c.reached(cores), err
}

// poll stands in for parking on the first node, since nothing could wake it for the other ranks.
func (n *Node) poll(status Status, workedAt *time.Duration) {
	if status == Worked {
		*workedAt = n.clock
		return
	}
	n.mesh.outside.Pause(n.clock - *workedAt)
	n.skipTo(n.mesh.clock())
}
