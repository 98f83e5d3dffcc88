package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A Router passes each job on to one of its outputs, at once. Make Out, and Done if the
// policy is "least", with as many ports as there are ways to go.
type Router[T any] struct {
	_ struct{} `dxex:"version=1"`

	In   core.In[T]    `dxex:"name=in" help:"jobs"`
	Done []core.In[T]  `dxex:"name=done" count:"outputs" accepts:"any" help:"any message says that a job sent that way is done"`
	Out  []core.Out[T] `dxex:"name=out" count:"outputs" help:"the ways to go"`

	Policy  string    `json:"-" help:"turn, random, or least: the first output with the fewest jobs that are not done" choices:"turn random least"`
	Weights []float64 `json:"-" dxex:"shared" help:"for random, how likely each output is; for least, how many servers it has; by default all alike"`

	To func(Visit[T]) int64 `json:"-" dxex:"shared" help:"the output for a job, from 0, in place of a policy" sees:"job,number"`

	routed []routed[T]
	load   []int64
	count  int64
	tally  int64 `json:"-"` // from the warm-up on
}

type routed[T any] struct {
	job T
	to  int
}

func (r *Router[T]) Validate() error {
	policies := []string{"turn", "random", "least"}
	switch {
	case len(r.Out) == 0:
		return errors.New("it has no outputs")
	case !slices.Contains(policies, cmp.Or(r.Policy, "turn")):
		return suggest.Unknown("policy", r.Policy, policies)
	case len(r.Done) != len(r.Out) && (len(r.Done) > 0 || r.Policy == "least"):
		return fmt.Errorf("it has %d outputs, but %d done ports", len(r.Out), len(r.Done))
	case len(r.Weights) == 0:
		return nil
	case r.Policy != "random" && r.Policy != "least":
		return errors.New("weights are for the policies random and least")
	case len(r.Weights) != len(r.Out):
		return fmt.Errorf("it has %d outputs, but %d weights", len(r.Out), len(r.Weights))
	case !(slices.Min(r.Weights) >= 0 && r.total() > 0) || math.IsInf(r.total(), 0):
		return fmt.Errorf("weights is %v: they must be finite, not negative, and not all 0", r.Weights)
	}
	return nil
}

func (r *Router[T]) total() (sum float64) {
	for _, w := range r.Weights {
		sum += w
	}
	return sum
}

func (r *Router[T]) Init(*core.Context) {
	if r.Policy == "least" {
		r.load = make([]int64, len(r.Out))
	}
}

func (r *Router[T]) TimeAdvance() core.Time { return advance(len(r.routed) > 0) }

func (r *Router[T]) Output(c *core.Context) {
	for _, j := range r.routed {
		r.Out[j.to].Send(c, j.job)
	}
}

func (r *Router[T]) Internal(*core.Context) { r.routed = emptied(r.routed) }

func (r *Router[T]) External(c *core.Context, _ core.Time) {
	for i := range r.load {
		r.load[i] -= int64(len(r.Done[i].Bag()))
	}
	for _, job := range r.In.Bag() {
		r.routed = append(r.routed, routed[T]{job, r.choose(c, job)})
		r.count, r.tally = r.count+1, r.tally+counted(c, int64(1))
	}
}

func (r *Router[T]) choose(c *core.Context, job T) (to int) {
	switch {
	case r.To != nil:
		way := ask(&Visit[T]{Context: c, Job: job, Number: r.count + 1}, "to", r.To)
		if to = int(way); way < 0 || way >= int64(len(r.Out)) {
			c.Fail(fmt.Errorf("to came out as %d, but the outputs are 0 to %d: change it, or have more outputs", way, len(r.Out)-1))
		}
	case r.Policy == "least":
		to = r.leastBusy()
		r.load[to]++
	case r.Policy != "random":
		to = int(r.count % int64(len(r.Out)))
	case len(r.Weights) == 0:
		to = c.Rand().IntN(len(r.Out))
	default:
		rest := float64(r.total() * c.Rand().Float64())
		for i, w := range r.Weights {
			if w > 0 && rest >= 0 {
				to, rest = i, rest-w
			}
		}
	}
	return to
}

// leastBusy returns the first output with the fewest jobs for its weight, which has a free server if any has.
func (r *Router[T]) leastBusy() (to int) {
	if len(r.Weights) == 0 {
		return slices.Index(r.load, slices.Min(r.load))
	}
	least := math.Inf(1)
	for i, w := range r.Weights {
		if share := float64(r.load[i]) / w; w > 0 && share < least {
			to, least = i, share
		}
	}
	return to
}

// Count returns how many jobs it has had.
func (r *Router[T]) Count() int64 { return r.tally }
