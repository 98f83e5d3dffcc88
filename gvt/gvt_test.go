package gvt

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/dxex-sim/dxex/internal/kernel"
)

type message struct {
	to     int
	at     kernel.Stamp
	colour Colour
}

// A network holds each member's pending events, and messages that it delivers
// after any delay and in any order.
type network struct {
	members  []*Member
	pending  [][]kernel.Stamp
	inFlight []message
}

func least(stamps []kernel.Stamp) kernel.Stamp {
	return slices.MinFunc(append([]kernel.Stamp{kernel.Never}, stamps...), kernel.Stamp.Compare)
}

func (n *network) truth() kernel.Stamp {
	all := slices.Concat(n.pending...)
	for _, m := range n.inFlight {
		all = append(all, m.at)
	}
	return least(all)
}

func (n *network) send(from, to int, at kernel.Stamp) {
	n.inFlight = append(n.inFlight, message{to, at, n.members[from].Send(at)})
}

func (n *network) deliver(i int) {
	m := n.inFlight[i]
	n.inFlight = slices.Delete(n.inFlight, i, i+1)
	n.members[m.to].Receive(m.colour)
	n.pending[m.to] = append(n.pending[m.to], m.at)
}

func (n *network) pollAll(times int) {
	for range times {
		for i, m := range n.members {
			m.Request()
			m.Poll(least(n.pending[i]))
		}
	}
}

func TestGVTNeverPassesAMessageInFlight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{1, 2, 3, 4, fanIn + 1, 2*fanIn + 3}).Draw(t, "members")
		n := &network{members: New(size), pending: slices.Repeat([][]kernel.Stamp{nil}, size)}
		n.pending[0] = []kernel.Stamp{{}}
		anyone := rapid.IntRange(0, size-1)
		for range max(300, 60*size) {
			switch i := anyone.Draw(t, "member"); rapid.IntRange(0, 4).Draw(t, "action") {
			case 0:
				if now := least(n.pending[i]); now != kernel.Never {
					done := slices.Index(n.pending[i], now)
					n.pending[i] = slices.Delete(n.pending[i], done, done+1)
					for range rapid.IntRange(1, 2).Draw(t, "sends") {
						n.send(i, anyone.Draw(t, "to"), now.Arrival(rapid.SampledFrom([]float64{0, 1e-30, 1, 5}).Draw(t, "delay")))
					}
				}
			case 1:
				if len(n.inFlight) > 0 {
					n.deliver(rapid.IntRange(0, len(n.inFlight)-1).Draw(t, "message"))
				}
			case 2:
				n.members[i].Request()
			default:
				n.members[i].Poll(least(n.pending[i]))
			}
			for _, m := range n.members {
				if value, _ := m.GVT(); n.truth().Before(value) {
					t.Fatalf("GVT %v is past %v", value, n.truth())
				}
			}
		}

		// Once all is quiet it must also get there.
		for len(n.inFlight) > 0 {
			n.deliver(0)
		}
		n.pollAll(8)
		for _, m := range n.members {
			value, _ := m.GVT()
			require.Equal(t, n.truth(), value)
		}
	})
}

func TestRoundWaitsForAMessageOfTheOldColour(t *testing.T) {
	n := &network{members: New(2), pending: [][]kernel.Stamp{{{Time: 9}}, {{Time: 8}}}}
	n.send(0, 1, kernel.Stamp{Time: 3})
	n.pollAll(10)
	_, rounds := n.members[0].GVT()
	assert.Zero(t, rounds)

	n.deliver(0)
	n.pollAll(2)
	value, _ := n.members[0].GVT()
	assert.Equal(t, kernel.Stamp{Time: 3}, value)
}

func TestMessageOfTheNewColourHoldsTheGVTBack(t *testing.T) {
	n := &network{members: New(2)}
	a, b := n.members[0], n.members[1]
	a.Request()
	a.Poll(kernel.Stamp{Time: 2})
	b.Poll(kernel.Stamp{Time: 8}) // reports before the message is sent
	n.send(0, 1, kernel.Stamp{Time: 3})
	a.Poll(kernel.Stamp{Time: 9})
	value, rounds := a.GVT()
	assert.EqualValues(t, 1, rounds)
	assert.Equal(t, kernel.Stamp{Time: 3}, value)
}
