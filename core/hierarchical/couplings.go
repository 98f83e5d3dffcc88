package hierarchical

import (
	"iter"
	"slices"
	"sort"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// reaches counts the routes that lie beyond each coupling, which numbers the
// destinations without listing them. Each list starts at 0 and is a running sum.
type reaches struct {
	ports map[*kernel.Port][]int // by coupling
	fans  map[*kernel.Fan][]int  // by target
}

func newReaches() reaches { return reaches{map[*kernel.Port][]int{}, map[*kernel.Fan][]int{}} }

// isEnd reports whether p is an atomic's input or an output of the top model.
func isEnd(p *kernel.Port) bool {
	return p.Input && p.Owner.Coupled == nil || !p.Input && p.Owner.Parent == nil
}

// count returns how many routes lead on from a port, or end at it.
func (r reaches) count(p *kernel.Port) int {
	if isEnd(p) {
		return 1
	}
	return r.ofPort(p)[p.Degree()]
}

func (r reaches) ofPort(p *kernel.Port) []int {
	if r.ports[p] == nil {
		sums := []int{0}
		for i, c := range p.Couplings() {
			if c.To != nil {
				sums = append(sums, sums[i]+r.count(c.To))
			} else {
				sums = append(sums, sums[i]+r.ofFan(c.Spec.Fan)[len(c.Spec.Fan.To)])
			}
		}
		r.ports[p] = sums
	}
	return r.ports[p]
}

func (r reaches) ofFan(fan *kernel.Fan) []int {
	if r.fans[fan] == nil {
		sums := []int{0}
		for i, to := range fan.To {
			sums = append(sums, sums[i]+r.count(to))
		}
		r.fans[fan] = sums
	}
	return r.fans[fan]
}

// branches yields the message for each branch of a list that has a route for it.
func branches(m message, sums []int) iter.Seq2[int, message] {
	return func(yield func(int, message) bool) {
		first, from, to := m.rank, 0, len(sums)-1
		if m.destination != kernel.Everyone {
			to = sort.SearchInts(sums, m.destination-first+1)
			from = to - 1
		}
		for i := from; i < to; i++ {
			if m.rank = first + sums[i]; sums[i+1] > sums[i] && !yield(i, m) {
				return
			}
		}
	}
}

// cross yields a message as it is at the far end of each coupling that it takes.
func (r reaches) cross(m message) iter.Seq[message] {
	return func(yield func(message) bool) {
		from := m.port
		for i, m := range branches(m, r.ofPort(from)) {
			c := from.Coupling(i)
			if m.port = c.To; c.Spec != nil {
				if m.delay += c.Spec.Delay; c.Spec.Apply != nil {
					m.translations = append(slices.Clip(m.translations), c.Spec.Apply)
				}
			}
			if c.To != nil && !yield(m) || c.To == nil && !r.spread(m, from, c.Spec.Fan, yield) {
				return
			}
		}
	}
}

// spread is cross for a fan, which leaves out the targets on the source's own component.
func (r reaches) spread(m message, from *kernel.Port, fan *kernel.Fan, yield func(message) bool) bool {
	for i, m := range branches(m, r.ofFan(fan)) {
		if m.port = fan.To[i]; m.port.Owner == from.Owner && m.destination != kernel.Everyone {
			panic(kernel.SentToSelf(m.from, m.destination))
		} else if m.port.Owner != from.Owner && !yield(m) {
			return false
		}
	}
	return true
}
