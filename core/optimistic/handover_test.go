package optimistic_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/testkit/scenario"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// A holder has some numbers. It sends once, and is scripted in what it sends, keeps and does with its input.
type holder[T any] struct {
	Poke    core.In[int]
	In      core.In[T]
	Out     core.Out[T]
	Sigma   core.Time
	Numbers []int
	Send    func(numbers []int) []T   `dxex:"shared"`
	Keep    func(numbers []int) []int `dxex:"shared"`
	Receive func(*holder[T], T)       `dxex:"shared"`
}

func (h *holder[T]) TimeAdvance() core.Time { return h.Sigma }

func (h *holder[T]) Output(c *core.Context) {
	for _, message := range h.Send(h.Numbers) {
		h.Out.Send(c, message)
	}
}

func (h *holder[T]) Internal(*core.Context) { h.Sigma, h.Numbers = core.Infinity, h.Keep(h.Numbers) }

func (h *holder[T]) External(*core.Context, core.Time) {
	for _, message := range h.In.Bag() {
		h.Receive(h, message)
	}
}

func nothing([]int) []int { return nil }

// pokeLate runs two holders ahead, and then has a straggler reach the first at a time.
func pokeLate[T any](t *testing.T, at core.Time, poked, other *holder[T]) {
	m := core.NewCoupled("m")
	late := core.Add(m, "late", &script.Atomic{Sigma: at})
	core.Add(m, "poked", poked)
	core.Add(m, "other", other)
	core.Connect(&late.Out, &poked.Poke)
	core.Connect(&poked.Out, &other.In)
	core.Connect(&other.Out, &poked.In)
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1, 1)
	s.Alone(1)
	require.NoError(t, s.Finish())
	require.Positive(t, s.Cores[1].Counts().Rollbacks)
}

func TestSenderDoesNotRestoreTheElementsThatItHasHandedOver(t *testing.T) {
	for _, length := range []int{4, 1000} {
		numbers := make([]int, length)
		sender := &holder[*int]{
			Sigma: 1, Numbers: numbers,
			Send: func(n []int) []*int { return []*int{&n[0], &n[1], &n[length-1]} },
			Keep: func(n []int) []int { n[2] += 10; return n[2 : length-1] },
		}
		pokeLate(t, 1, sender, &holder[*int]{Sigma: core.Infinity, Receive: func(_ *holder[*int], n *int) { *n++ }})
		assert.Equal(t, []int{1, 1, 10, 1}, append(numbers[:3:3], numbers[length-1]))
	}
}

func TestMessageWithTwoViewsOfAnArrayHandsOverTheLonger(t *testing.T) {
	type trip struct{ Route, Visited []int }
	numbers := make([]int, 3)
	sender := &holder[trip]{Sigma: 1, Numbers: numbers, Send: func(n []int) []trip { return []trip{{n, n[:1]}} }, Keep: nothing}
	pokeLate(t, 1, sender, &holder[trip]{Sigma: core.Infinity, Receive: func(_ *holder[trip], m trip) { m.Route[2]++ }})
	assert.Equal(t, []int{0, 0, 1}, numbers)
}

func TestBufferThatIsSentBackEmptyIsHandedOver(t *testing.T) {
	producer := &holder[[]int]{
		Sigma: 1, Numbers: []int{1}, Send: func(n []int) [][]int { return [][]int{n} }, Keep: nothing,
		Receive: func(h *holder[[]int], buffer []int) { buffer = append(buffer, 7); h.Numbers = buffer },
	}
	consumer := &holder[[]int]{
		Sigma: core.Infinity, Send: func(n []int) [][]int { return [][]int{n[:0]} }, Keep: nothing,
		Receive: func(h *holder[[]int], buffer []int) { h.Numbers, h.Sigma = buffer, 1 },
	}
	pokeLate(t, 2, consumer, producer)
	assert.Equal(t, []int{7}, producer.Numbers)
}

func TestEmptyBatchLeavesTheSenderItsQueue(t *testing.T) {
	source := &holder[[]int]{
		Sigma: 1, Numbers: []int{1}, Send: func(n []int) [][]int { return [][]int{n} }, Keep: nothing, Receive: func(*holder[[]int], []int) {},
	}
	queue := &holder[[]int]{
		Sigma: core.Infinity, Send: func(n []int) [][]int { return [][]int{n[:0]} }, Keep: func(n []int) []int { n[0]++; return n },
		Receive: func(h *holder[[]int], batch []int) { h.Numbers, h.Sigma = batch, 1 },
	}
	pokeLate(t, 2, queue, source)
	assert.Equal(t, []int{2}, queue.Numbers)
}

func TestBatchStaysHandedOverWhenItsHeadIsSentOn(t *testing.T) {
	m, numbers := core.NewCoupled("m"), make([]int, 3)
	late := core.Add(m, "late", &script.Atomic{Sigma: 1})
	sender := core.Add(m, "sender", &holder[[]int]{Sigma: 1, Numbers: numbers, Send: func(n []int) [][]int { return [][]int{n} }, Keep: nothing})
	splitter := core.Add(m, "splitter", &holder[[]int]{
		Sigma: core.Infinity, Send: func(n []int) [][]int { return [][]int{n[:1]} }, Keep: func(n []int) []int { n[2]++; return n[1:] },
		Receive: func(h *holder[[]int], batch []int) { h.Numbers, h.Sigma = batch, 1 },
	})
	sink := core.Add(m, "sink", &holder[[]int]{Sigma: core.Infinity, Receive: func(_ *holder[[]int], head []int) { head[0]++ }})
	core.Connect(&late.Out, &sender.Poke)
	core.Connect(&sender.Out, &splitter.In)
	core.Connect(&splitter.Out, &sink.In)
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1, 1, 1)
	s.Alone(1)
	require.NoError(t, s.Finish())
	assert.Equal(t, []int{1, 0, 1}, numbers)
}

type order struct {
	Shipped int
	Item    item
}

type item struct {
	Visits int
	Notes  []string
}

// An unpacker sends the item of its order, and drops that.
type unpacker struct {
	Poke  core.In[int]
	Out   core.Out[*item]
	Order *order
}

func (u *unpacker) TimeAdvance() core.Time {
	if u.Order == nil {
		return core.Infinity
	}
	return 1
}
func (u *unpacker) Output(c *core.Context)            { u.Out.Send(c, &u.Order.Item) }
func (u *unpacker) Internal(*core.Context)            { u.Order.Shipped, u.Order = u.Order.Shipped+1, nil }
func (u *unpacker) External(*core.Context, core.Time) {}

func TestSenderDoesNotRestoreAFieldThatItHasHandedOver(t *testing.T) {
	m, o := core.NewCoupled("m"), new(order)
	late, sender := core.Add(m, "late", &script.Atomic{Sigma: 1}), core.Add(m, "sender", &unpacker{Order: o})
	sink := core.Add(m, "sink", &holder[*item]{Sigma: core.Infinity, Receive: func(_ *holder[*item], i *item) {
		i.Visits, i.Notes = i.Visits+1, append(i.Notes, "seen")
	}})
	core.Connect(&late.Out, &sender.Poke)
	core.Connect(&sender.Out, &sink.In)
	s := scenario.New(t, engine.Optimistic, m, 5, 0, 1, 1)
	s.Alone(1)
	require.NoError(t, s.Finish())
	assert.Equal(t, order{1, item{1, []string{"seen"}}}, *o)
}
