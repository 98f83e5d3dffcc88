package statesave

import (
	"math"
	"math/rand/v2"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

type node struct {
	value int
	next  *node
}

type rich struct {
	Port     core.In[int]
	small    int8
	name     string
	grid     [][]int
	window   []int // overlaps grid[0]
	table    map[string][]int
	byNode   map[*node]float64
	ring     *node
	interior *int
	self     *rich
	anything any
	array    [2]*node
	random   *rand.Rand
	when     time.Time
	limits   []int `dxex:"shared"`
}

func newRich() *rich {
	r := &rich{small: 1, name: "a", grid: [][]int{{1, 2, 3}, {4}}, table: map[string][]int{"x": {5}}, ring: &node{value: 6}, when: time.Unix(1, 0)}
	r.ring.next = &node{7, r.ring}
	r.window, r.interior, r.self = r.grid[0][1:], &r.ring.value, r
	r.anything, r.array[1] = struct{ held map[int]*node }{map[int]*node{1: {value: 8}}}, &node{value: 9}
	r.random = rand.New(rand.NewPCG(1, 2))
	return r
}

func save(t *testing.T, atomic any) *Snapshot {
	var saver Saver
	var snapshot Snapshot
	require.NoError(t, saver.Save(saver.Subject(atomic), &snapshot))
	return &snapshot
}

func TestRestoresEveryKindOfState(t *testing.T) {
	r := newRich()
	ring := r.ring
	snapshot := save(t, r)

	r.small, r.name, r.when = 2, "changed", time.Time{}
	r.window[0], r.grid[1] = -1, append(r.grid[1], 0)
	r.table["x"][0], r.table["y"] = -1, nil
	r.ring.next.value, r.ring.next.next, *r.interior = -1, nil, -1
	r.ring, r.byNode = nil, map[*node]float64{}
	r.anything.(struct{ held map[int]*node }).held[1].value = -1
	r.anything, r.array[1].value = 3, -1
	r.random.Uint64()
	snapshot.Restore()

	assert.Equal(t, newRich(), r)
	assert.Same(t, ring, r.ring, "pointers keep their identity")
	r.window[0], *r.interior = 40, 41
	assert.Equal(t, []int{40, 41}, []int{r.grid[0][1], r.ring.value}, "aliases survive")
}

func TestRestoresMapsWithOddKeys(t *testing.T) {
	key := &node{value: 1}
	state := &struct {
		byNode  map[*node]int
		byFloat map[float64]int
	}{map[*node]int{key: 2}, map[float64]int{math.NaN(): 3}}
	snapshot := save(t, state)
	key.value, state.byNode[key], state.byFloat[math.NaN()] = -1, -1, -1
	snapshot.Restore()
	assert.Equal(t, []int{1, 2, 1}, []int{key.value, state.byNode[key], len(state.byFloat)})
}

func TestSavesASharedFieldButNotWhatItRefersTo(t *testing.T) {
	r := newRich()
	r.limits = []int{1}
	snapshot := save(t, r)
	r.limits[0], r.limits = 2, nil
	snapshot.Restore()
	assert.Equal(t, []int{2}, r.limits)
}

// Under the race detector, this shows that restoring does not write what has not changed.
func TestMessagesCanBeSharedBetweenGoroutines(t *testing.T) {
	message := newRich()
	message.self = nil
	var nodes sync.WaitGroup
	for range 2 {
		state := &struct {
			grid  [][]int
			table map[string][]int
			ring  *node
			count int
		}{message.grid, message.table, message.ring, 0}
		nodes.Go(func() {
			for range 100 {
				snapshot := save(t, state)
				state.count++
				snapshot.Restore()
			}
			assert.Zero(t, state.count)
		})
	}
	nodes.Wait()
}

func TestLongListNeedsNoDeepStack(t *testing.T) {
	var head *node
	last := &node{}
	for head = last; head.value < 200_000; {
		head = &node{head.value + 1, head}
	}
	snapshot := save(t, head)
	last.value = -1
	snapshot.Restore()
	assert.Zero(t, last.value)
}

func TestSavingReusesItsBuffers(t *testing.T) {
	r := newRich()
	r.anything = r.ring
	var saver Saver
	var snapshot Snapshot
	subject := saver.Subject(r)
	assert.Zero(t, testing.AllocsPerRun(100, func() { _ = saver.Save(subject, &snapshot) }))
	assert.Positive(t, snapshot.Size())
}

func TestRefusalNamesTheField(t *testing.T) {
	type deep struct {
		Inner map[string]*struct{ done chan bool }
	}
	for message, state := range map[string]any{
		"field log is a *os.File":                      &struct{ log *os.File }{},
		"field rule is a func() that may be a closure": &struct{ rule func() }{func() { t.Log() }},
		"field lock is a sync.Mutex":                   &struct{ lock sync.Mutex }{},
		"field list[].Inner[].done is a chan bool":     &struct{ list []deep }{},
		"field boxes[] holds a chan int":               &struct{ boxes [1]any }{[1]any{make(chan int)}},
		"field c is a *core.Context":                   &struct{ c *core.Context }{},
		"field peer points to another atomic":          &struct{ peer core.Atomic }{script.Passive()},
	} {
		var saver Saver
		assert.ErrorContains(t, saver.Check(saver.Subject(state), nil), message)
	}
}

func TestOnlyClosedTypesAreCertain(t *testing.T) {
	var saver Saver
	assert.True(t, saver.Certain(saver.Subject(script.Passive())))
	for range 2 {
		assert.False(t, saver.Certain(saver.Subject(&struct{ list []struct{ Value any } }{})))
		assert.False(t, saver.Certain(saver.Subject(&struct{ peer *script.Atomic }{})))
	}
}

type cloning struct {
	script.Atomic
	done  chan bool
	clone func(*cloning) core.Atomic
}

func (c *cloning) Clone() core.Atomic { return c.clone(c) }

func TestCloneTakesOver(t *testing.T) {
	c := &cloning{done: make(chan bool), clone: func(c *cloning) core.Atomic {
		return &cloning{Atomic: script.Atomic{Count: c.Count}, done: c.done, clone: c.clone}
	}}
	other := script.Passive()
	core.Connect(&c.Out, &other.In)
	port := c.Out
	var saver Saver
	require.NoError(t, saver.Check(saver.Subject(c), nil))
	snapshot := save(t, c)
	c.Count = 5
	snapshot.Restore()
	assert.Zero(t, c.Count)
	assert.Equal(t, port, c.Out, "the clone's ports are ignored")

	c.clone = func(*cloning) core.Atomic { return &cloning{Atomic: script.Atomic{Got: make([]int, 1000)}} }
	assert.InDelta(t, 8000, save(t, c).Size(), 500, "what the clone refers to counts")

	c.clone = func(c *cloning) core.Atomic { return c }
	assert.ErrorContains(t, saver.Save(saver.Subject(c), snapshot), "Clone must return a new *statesave.cloning")
}
