package optimistic

import (
	"math"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A state that costs no more than this to save is saved at every step, into memory that is
// in the cache. An open segment has to be fetched, and from further away on a large node.
const (
	cheapSave       = 32
	cheapSaveIfCold = 160
	coldAbove       = 8192 // atomics
)

// A tuner chooses how many steps follow each saved state. It affects speed and never results.
type tuner struct {
	cheap   int
	atomics []fortune // by slot; nil until one is needed
}

// A fortune is how an atomic has fared lately.
type fortune struct{ steps, rollbacks float32 }

func newTuner(atomics int) tuner {
	if atomics > coldAbove {
		return tuner{cheap: cheapSaveIfCold}
	}
	return tuner{cheap: cheapSave}
}

func (t *tuner) rolledBack(a *graph.Atomic) {
	if t.atomics != nil {
		t.atomics[a.Slot].rollbacks++
	}
}

// interval returns the steps for a state that has cost so much to save. With n of them, a
// step pays cost/n for saving, and n/2 steps of coasting at each rollback. Their sum is least
// at the square root below (Lin and others, 1993).
func (c *Core) interval(a *graph.Atomic, cost int) int32 {
	if c.g.SaveEvery > 0 {
		return 1 + int32(kernel.Scramble(a.Epoch+uint64(c.ledger.total))%uint64(c.g.SaveEvery))
	}
	t := &c.tuner
	if t.atomics == nil {
		t.atomics = make([]fortune, len(c.Members()))
	}
	// An atomic is taken to be like the rest of its node until it shows otherwise.
	f, usual := &t.atomics[a.Slot], float32(c.ledger.total+512)/float32(c.ledger.counts.Rollbacks+1)
	between := float64((f.steps + usual) / (f.rollbacks + 1))
	if c.trying {
		between = min(between, stepsBetweenCuts)
	}
	// The inputs that are kept meanwhile are to take no more than a few times the state's memory.
	n := min(math.Sqrt(2*float64(cost)*between/float64(max(c.node.StepCost(), 20))), float64(max(cost/2, 16)), 1<<20)
	if n < 2 {
		n = 1
	}
	if f.steps += float32(n); f.rollbacks > 16 {
		f.steps, f.rollbacks = f.steps/2, f.rollbacks/2
	}
	return int32(n)
}
