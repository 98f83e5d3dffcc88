package mesh

import (
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// maxLinks is the most senders whose EOTs a node reads one by one. A node with more is wide,
// and reads only the floor: the least EOT of all that send to any such node.
const maxLinks = 8

// A Plan says who sends to whom under a placement, in memory that is linear in the nodes.
// It serves every mesh until the placement changes.
type Plan struct {
	nodes []nodePlan
	links int // maxLinks, but for tests
}

type nodePlan struct {
	senders []sender // none if the node is wide
	wide    bool
	gateway bool   // it is never wide, since the floor waits for the EOTs that it brings
	toWide  delays // of its routes to wide nodes
	feeds   bool   // it has such routes
	peers   int    // that it sends to
	awaited bool   // it has a route to another node with no delay
	instant bool   // another has one to it, from an atomic with no lookahead
}

type sender struct {
	node uint16
	delays
}

// delays holds the least delay of some routes, apart for the atomics that
// promise a lookahead. It is infinite where there is no such route.
type delays struct{ ordinary, promising float64 }

var noRoute = delays{kernel.Infinity, kernel.Infinity}

func (d *delays) lower(o delays) {
	d.ordinary, d.promising = min(d.ordinary, o.ordinary), min(d.promising, o.promising)
}

// NewPlan returns that of a graph as it is placed.
func NewPlan(g *graph.Graph) *Plan {
	count := len(g.Members)
	p, outlets := &Plan{make([]nodePlan, count), maxLinks}, make([][]int32, count)
	if p.nodes[count-1].gateway = g.RankOf != nil; g.Eager {
		p.links = 2
	}
	for i, atomic := range g.Senders {
		outlets[g.NodeOf[atomic]] = append(outlets[g.NodeOf[atomic]], int32(i))
	}
	to := make([]delays, count)
	for i := range to {
		to[i], p.nodes[i].toWide = noRoute, noRoute
	}
	spreads, readBy := g.Spreads(g.NodeOf), make([][2]int, g.Fans+1) // the node, from 1, that has last read each fan
	for from := range p.nodes {
		var peers []uint16
		for _, i := range outlets[from] {
			promising := min(g.Atomics[g.Senders[i]].Flags&graph.Promising, 1)
			for leg := range g.Outlets[i].Legs() {
				reader := &readBy[leg.Fan()][promising]
				if leg.Fan() != 0 && *reader == from+1 {
					continue
				}
				*reader = from + 1
				for _, s := range spreads(leg) {
					if to[s.Node] == noRoute {
						peers = append(peers, s.Node)
					}
					to[s.Node].lower([]delays{{s.Fastest.Delay, kernel.Infinity}, {kernel.Infinity, s.Fastest.Delay}}[promising])
				}
			}
		}
		for _, peer := range peers {
			if int(peer) != from {
				p.join(sender{uint16(from), to[peer]}, &p.nodes[peer])
			}
			to[peer] = noRoute
		}
	}
	return p
}

func (p *Plan) join(s sender, to *nodePlan) {
	from := &p.nodes[s.node]
	from.peers++
	from.awaited, to.instant = from.awaited || min(s.ordinary, s.promising) == 0, to.instant || s.ordinary == 0
	to.senders = append(to.senders, s)
	if to.wide = to.wide || len(to.senders) > p.links && !to.gateway; to.wide {
		for _, s := range to.senders {
			p.nodes[s.node].feeds = true
			p.nodes[s.node].toWide.lower(s.delays)
		}
		to.senders = to.senders[:0]
	}
}
