package blocks

import "github.com/dxex-sim/dxex/core"

// A Counter counts messages. It is the usual end of a job's way.
type Counter[T any] struct {
	_ struct{} `dxex:"version=1"`

	In    core.In[T]      `dxex:"name=in" help:"what is counted"`
	Total core.Out[int64] `dxex:"name=total" help:"the count from the start, after each change"`

	count   int64
	changed bool
	tally   int64     `json:"-"` // from the warm-up on
	warmup  core.Time `json:"-"`
}

func (n *Counter[T]) Init(c *core.Context) { n.warmup = c.Warmup() }

func (n *Counter[T]) TimeAdvance() core.Time { return advance(n.changed) }

func (n *Counter[T]) Output(c *core.Context) { n.Total.Send(c, n.count) }

func (n *Counter[T]) Internal(*core.Context) { n.changed = false }

func (n *Counter[T]) External(c *core.Context, _ core.Time) {
	n.tally += counted(c, int64(len(n.In.Bag())))
	n.count, n.changed = n.count+int64(len(n.In.Bag())), true
}

// Count returns how many messages it has had.
func (n *Counter[T]) Count() int64 { return n.tally }

// Rate returns the messages for each unit of time.
func (n *Counter[T]) Rate(now core.Time) float64 { return ratio(float64(n.tally), now-n.warmup) }
