package ranks

import (
	"slices"
	"time"

	"github.com/dxex-sim/dxex/gvt"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/checkpoint"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
)

// A member is what the leader and a follower both have of a run.
type member struct {
	*World
	e       *engine.Engine
	g       *graph.Graph
	courier *checkpoint.Courier
	// To lists the ranks that this one's atomics have routes to, and from those that have routes here.
	to, from []int
	meshes   uint64 // so far
	// takeNotes handles the letters about notes.
	takeNotes func(from int, k kind, r *codec.Reader)
}

// findPeers follows the placement.
func (m *member) findPeers() {
	g := m.g
	to, from := make([]bool, m.Size), make([]bool, m.Size)
	comesHere := graph.PerFan(g, func(leg *kernel.Leg) bool {
		return slices.ContainsFunc(leg.Targets(), func(inlet int32) bool { return inlet >= 0 && g.Here(g.Receivers[inlet]) })
	})
	markTargets := graph.PerFan(g, func(leg *kernel.Leg) bool {
		for route := range leg.Routes() {
			to[g.RankOf[g.Receivers[route.To]]] = true
		}
		return true
	})
	for sender, leg := range g.Legs() {
		if g.Here(sender) {
			markTargets(leg)
		} else if !from[g.RankOf[sender]] {
			from[g.RankOf[sender]] = comesHere(leg)
		}
	}
	for rank := range m.Size {
		if to[rank] && rank != m.Rank {
			m.to = append(m.to, rank)
		}
		if from[rank] {
			m.from = append(m.from, rank)
		}
	}
}

// Attach implements mesh.Outside.
func (m *member) Attach(nodes *mesh.Mesh) []gvt.Party {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.meshes++
	g := &gateway{member: m, mesh: nodes, node: nodes.Gateway(), number: m.meshes, peers: make([]peer, m.Size)}
	g.rank = gvt.NewRank(m.Rank, m.Size, len(nodes.Nodes)+1, g.sendSignal)
	g.party, m.gateway = g.rank.Parties[len(nodes.Nodes)], g
	return g.rank.Parties
}

// Relay implements mesh.Outside.
func (m *member) Relay() (woken bool) {
	if !m.mu.TryLock() {
		return false
	}
	defer m.mu.Unlock()
	return m.pump()
}

// Pause implements mesh.Outside.
func (m *member) Pause(idle time.Duration) { m.pause(idle, false) }

// A gateway passes one mesh's mail, bounds and GVT signals to and from the wire.
//
// A letter of mail ends with its rank's EOT, which was read before the mail was taken. The receiver
// posts the mail before it raises its bound. So, as within a rank, a node has all that arrives before its EIT.
type gateway struct {
	*member
	mesh   *mesh.Mesh
	node   *mesh.Node
	number uint64 // of the mesh; letters for an earlier one are stale
	rank   *gvt.Rank
	party  gvt.Party

	open   bool // every rank has its mesh
	broken bool
	peers  []peer // by rank
	filled []int  // those that have mail in this turn
	shown  kernel.Stamp

	arrived  []kernel.Envelope
	received uint64 // letters with mail
	risen    bool   // some peer's bound has
}

type peer struct {
	mail  []kernel.Envelope
	sent  uint64       // letters with mail
	bound kernel.Stamp // its EOT
}

// guard ends the run if something cannot be written or read.
func (g *gateway) guard(f func()) {
	if err := codec.Try(f); err != nil {
		g.broken = true
		g.mesh.Abort(err)
	}
}

// flush sends what the nodes have posted and promised.
func (g *gateway) flush() {
	if !g.open || g.broken {
		return
	}
	posted := g.node.Receive()
	for i := range posted {
		rank := int(g.g.RankOf[g.g.Receivers[posted[i].To]])
		if p := &g.peers[rank]; len(p.mail) == 0 {
			g.filled = append(g.filled, rank)
		}
		g.peers[rank].mail = append(g.peers[rank].mail, posted[i])
	}
	to := g.filled
	if g.shown.Before(g.node.Safe) {
		to, g.shown = g.to, g.node.Safe
	}
	if g.filled = g.filled[:0]; len(to) > 0 {
		g.guard(func() {
			for _, rank := range to {
				g.send(rank, mail, func(out *codec.Writer) { g.writeMail(out, &g.peers[rank]) })
			}
		})
	}
}

func (g *gateway) writeMail(out *codec.Writer, p *peer) {
	out.Uint(g.number)
	out.Uint(uint64(len(p.mail)))
	first := kernel.Never
	for i := range p.mail {
		e := &p.mail[i]
		first = kernel.Earlier(first, e.At())
		if g.courier.WriteMail(out, e); e.Boxed() {
			g.g.Kinds[e.To].Release(e)
		}
	}
	if len(p.mail) > 0 {
		out.Uint(uint64(g.party.Send(first)))
		p.mail, p.sent = p.mail[:0], p.sent+1
	}
	out.Stamp(g.shown)
}

func (g *gateway) sendSignal(to int, s gvt.Signal) {
	g.send(to, signal, func(out *codec.Writer) {
		out.Uint(g.number)
		out.Uint(uint64(s.Kind))
		out.Uint(s.Round)
		out.Int(int(s.Balance))
		out.Stamp(s.Stamp)
	})
}

func (g *gateway) take(from int, k kind, r *codec.Reader) {
	if r.Uint() != g.number || g.broken {
		return
	}
	g.guard(func() {
		switch k {
		case mail:
			g.readMail(r, &g.peers[from])
		case signal:
			if g.rank.Take(gvt.Signal{Kind: gvt.SignalKind(r.Uint()), Round: r.Uint(), Balance: int64(r.Int()), Stamp: r.Stamp()}) {
				g.mesh.Wake()
			}
		default:
			g.takeNotes(from, k, r)
		}
	})
}

func (g *gateway) readMail(r *codec.Reader, p *peer) {
	if count := r.Count(1); count > 0 {
		for range count {
			g.arrived = append(g.arrived, kernel.Envelope{})
			g.courier.ReadMail(r, &g.arrived[len(g.arrived)-1])
		}
		g.party.Receive(gvt.Colour(r.Uint()))
		g.received++
	}
	p.bound, g.risen = r.Stamp(), true
}

// settle gives the nodes what has come, and does the rank's part in the GVT.
func (g *gateway) settle() {
	if g.broken {
		return
	}
	g.node.Send(g.arrived)
	if g.arrived = g.arrived[:0]; g.risen {
		least := kernel.Never
		for _, rank := range g.from {
			least = kernel.Earlier(least, g.peers[rank].bound)
		}
		g.node.Promise(least, least, true)
		g.risen = false
	}
	if g.node.Agree(kernel.Never); g.open && g.rank.Turn() {
		g.node.Agree(kernel.Never) // so that a new wave need not wait for the next turn
		g.mesh.Wake()
	}
}

// drain waits for so many letters with mail in all, once the nodes of all ranks have stopped.
func (g *gateway) drain(letters uint64) {
	g.until(func() bool { return g.received == letters || g.broken })
}
