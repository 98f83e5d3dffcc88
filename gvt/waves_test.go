package gvt

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A job is ranks of two parties each. Their signals keep their order, and their messages do not.
type job struct {
	ranks    []*Rank
	signals  [][]Signal // by receiver
	parties  []Party
	pending  [][]kernel.Stamp
	inFlight []message
}

func newJob(size int) *job {
	j := &job{signals: make([][]Signal, size), pending: make([][]kernel.Stamp, 2*size)}
	for number := range size {
		r := NewRank(number, size, 2, func(to int, s Signal) { j.signals[to] = append(j.signals[to], s) })
		j.ranks, j.parties = append(j.ranks, r), append(j.parties, r.Parties...)
	}
	for i := range j.pending {
		j.pending[i] = []kernel.Stamp{{Time: float64(1 + i%3)}}
	}
	return j
}

func (j *job) truth() kernel.Stamp {
	return (&network{pending: j.pending, inFlight: j.inFlight}).truth()
}

func (j *job) deliver(i int) {
	m := j.inFlight[i]
	j.inFlight, j.pending[m.to] = slices.Delete(j.inFlight, i, i+1), append(j.pending[m.to], m.at)
	j.parties[m.to].Receive(m.colour)
}

// turn has a rank take its signals, and its parties poll.
func (j *job) turn(rank int) {
	signals := j.signals[rank]
	j.signals[rank] = nil
	for _, s := range signals {
		j.ranks[rank].Take(s)
	}
	for i := 2 * rank; i < 2*rank+2; i++ {
		j.parties[i].Poll(least(j.pending[i]))
		j.parties[i].Request()
	}
	j.ranks[rank].Turn()
}

func TestWavesNeverPassTheTruthAndThenReachIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		j := newJob(rapid.SampledFrom([]int{1, 2, 3, 11}).Draw(t, "ranks"))
		pick := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "") }
		for range 400 {
			switch from := pick(len(j.parties)); pick(5) {
			case 0: // the earliest event sends a message, which may be for the same stamp
				for len(j.pending[from]) == 0 && len(j.inFlight) == 0 {
					from = (from + 1) % len(j.parties)
				}
				if at := least(j.pending[from]); at != kernel.Never {
					j.pending[from] = slices.Delete(j.pending[from], slices.Index(j.pending[from], at), slices.Index(j.pending[from], at)+1)
					at.Time += float64(pick(4))
					j.inFlight = append(j.inFlight, message{pick(len(j.parties)), at, j.parties[from].Send(at)})
				}
			case 1:
				if len(j.inFlight) > 0 {
					j.deliver(pick(len(j.inFlight)))
				}
			default:
				j.turn(from / 2)
			}
			for _, p := range j.parties {
				value, _ := p.GVT()
				require.False(t, j.truth().Before(value), "%v is past %v", value, j.truth())
			}
		}
		for len(j.inFlight) > 0 {
			j.deliver(0)
		}
		for i := range 20 * len(j.ranks) {
			j.turn(i % len(j.ranks))
		}
		for _, p := range j.parties {
			value, _ := p.GVT()
			require.Equal(t, j.truth(), value)
		}
	})
}
