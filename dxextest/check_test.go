package dxextest_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/internal/testkit/workloads"
	"github.com/dxex-sim/dxex/models/pool"
)

type parcel struct{ Items []int }

// A clerk sends a parcel every 2 time units. Its hooks plant the mistakes.
type clerk struct {
	In  core.In[*parcel]
	Out core.Out[*parcel]

	count   int
	tally   map[string]int
	ledger  *[]int
	held    *parcel
	bag     []*parcel
	rates   []float64 `dxex:"shared"`
	promise core.Time
	hooks   `dxex:"shared"`
}

type hooks struct {
	advance                    func(a *clerk) core.Time
	output, internal, external func(a *clerk, c *core.Context)
}

func (a *clerk) Lookahead() core.Time { return a.promise }

func (a *clerk) TimeAdvance() core.Time {
	if a.advance != nil {
		return a.advance(a)
	}
	return 2
}

func (a *clerk) Output(c *core.Context) {
	if a.output != nil {
		a.output(a, c)
	} else {
		a.Out.Send(c, &parcel{[]int{a.count, c.Rand().IntN(9)}})
	}
}

func (a *clerk) Internal(c *core.Context) {
	if a.internal != nil {
		a.internal(a, c)
	}
}

func (a *clerk) External(c *core.Context, _ core.Time) {
	if c.KeepSchedule(); a.external != nil {
		a.external(a, c)
	}
}

// office has front send to back, with a delay so that back gets input when it is not due.
func office(plant func(front, back *clerk)) func() *core.Coupled {
	return func() *core.Coupled {
		m := core.NewCoupled("office")
		front, back := core.Add(m, "front", new(clerk)), core.Add(m, "back", new(clerk))
		core.Connect(&front.Out, &back.In, core.Delay(1))
		plant(front, back)
		return m
	}
}

func twice(a *clerk, c *core.Context) {
	p := &parcel{[]int{1}}
	a.Out.Send(c, p)
	a.Out.Send(c, p)
}

// relay has each clerk mark the one parcel, and hand it on at once. Internal is what else the sender does.
func relay(internal func(a *clerk)) func() *core.Coupled {
	return func() *core.Coupled {
		m := core.NewCoupled("relay")
		hand := hooks{
			advance: func(a *clerk) core.Time { return map[bool]core.Time{false: 1, true: core.Infinity}[a.held == nil] },
			output:  func(a *clerk, c *core.Context) { a.Out.Send(c, a.held) },
			internal: func(a *clerk, _ *core.Context) {
				internal(a)
				a.held = nil
			},
		}
		var clerks [2]*runner
		for i := range clerks {
			clerks[i] = core.Add(m, fmt.Sprint("clerk", i), &runner{clerk{hooks: hand}})
		}
		clerks[0].held = &parcel{[]int{0}}
		core.Connect(&clerks[0].Out, &clerks[1].In)
		core.Connect(&clerks[1].Out, &clerks[0].In)
		return m
	}
}

type runner struct{ clerk }

func (a *runner) External(*core.Context, core.Time) {
	a.held = a.In.Bag()[0]
	a.held.Items[0]++
}

func TestCheckLetsAMessageBeHandedOn(t *testing.T) {
	assert.NoError(t, dxextest.Check(relay(func(a *clerk) { a.count = len(a.held.Items) }), 20))
	var m *dxextest.Mistake
	require.ErrorAs(t, dxextest.Check(relay(func(a *clerk) { a.count = a.held.Items[0] }), 20), &m)
	assert.ErrorContains(t, m, "clerk0, field count, at time 1: the transition after an Output reads what the receiver changes")
}

func TestCheckNamesEachPlantedMistake(t *testing.T) {
	var global int
	for name, c := range map[string]struct {
		rule                dxextest.Rule
		path, field, detail string
		plant               func(front, back *clerk)
	}{
		"Output changes the state": {dxextest.ReadOnly, "back", "count", "Output", func(_, b *clerk) {
			b.output = func(a *clerk, _ *core.Context) { a.count++ }
		}},
		"Output changes it deep down": {dxextest.ReadOnly, "back", "tally[x]", "Output", func(_, b *clerk) {
			b.tally, b.output = map[string]int{"x": 0}, func(a *clerk, _ *core.Context) { a.tally["x"] = 1 }
		}},
		"TimeAdvance changes the state": {dxextest.ReadOnly, "front", "count", "TimeAdvance", func(f, _ *clerk) {
			f.advance = func(a *clerk) core.Time { a.count++; return 2 }
		}},
		"two atomics share a slice": {dxextest.Private, "back", "ledger[0]", "field ledger of front", func(f, b *clerk) {
			f.ledger = &[]int{0}
			b.ledger, f.internal = f.ledger, func(a *clerk, _ *core.Context) { (*a.ledger)[0]++ }
		}},
		"two atomics share a map": {dxextest.Private, "front", "tally", "field tally of back", func(f, b *clerk) {
			f.tally = map[string]int{}
			b.tally, b.external = f.tally, func(a *clerk, _ *core.Context) { a.tally["in"]++ }
		}},
		"one atomic reaches into another": {dxextest.Private, "back", "count", "a function that reaches it", func(f, b *clerk) {
			f.internal = func(*clerk, *core.Context) { b.count++ }
		}},
		"what is tagged as shared changes": {dxextest.Private, "front", "rates[1]", "tagged as shared", func(f, _ *clerk) {
			f.rates, f.internal = []float64{1, 2}, func(a *clerk, _ *core.Context) { a.rates[1] = 3 }
		}},
		"a bag is kept": {dxextest.Private, "back", "bag[0].Items[1]", "a bag that is kept", func(_, b *clerk) {
			b.external = func(a *clerk, _ *core.Context) { a.bag = a.In.Bag() }
		}},
		"the sender changes a message": {dxextest.Immutable, "front", "Out.Items[0]", "in Internal", func(f, _ *clerk) {
			f.held, f.output = &parcel{[]int{0}}, func(a *clerk, c *core.Context) { a.Out.Send(c, a.held) }
			f.internal = func(a *clerk, _ *core.Context) { a.held.Items[0]++ }
		}},
		"one of two receivers changes a message": {dxextest.Immutable, "back", "In.Items[0]", "in External", func(f, b *clerk) {
			f.output = twice
			b.external = func(a *clerk, _ *core.Context) { a.In.Bag()[0].Items[0]++ }
		}},
		"the receiver changes what its sender keeps": {dxextest.Immutable, "front", "Out.Items[0]", "has let go", func(f, b *clerk) {
			f.held, f.output = &parcel{[]int{0}}, func(a *clerk, c *core.Context) { a.Out.Send(c, a.held) }
			b.external = func(a *clerk, _ *core.Context) { a.In.Bag()[0].Items[0]++ }
		}},
		"one of two changes it later": {dxextest.Immutable, "back", "In.Items", "in Internal", func(f, b *clerk) {
			f.output = twice
			b.external = func(a *clerk, _ *core.Context) { a.held = a.In.Bag()[0] }
			b.internal = func(a *clerk, _ *core.Context) {
				if a.held != nil {
					a.held.Items = nil
				}
			}
		}},
		"a transition depends on the order of a map": {dxextest.Deterministic, "back", "count", "Internal", func(_, b *clerk) {
			b.tally, b.internal = map[string]int{"a": 1, "b": 2}, func(a *clerk, _ *core.Context) {
				for _, a.count = range a.tally { //nolint:revive // the last one stays
				}
			}
		}},
		"an output does": {dxextest.Deterministic, "front", "Out.Items[0]", "Output", func(f, _ *clerk) {
			f.tally, f.output = map[string]int{"a": 1, "b": 2}, func(a *clerk, c *core.Context) {
				for _, n := range a.tally {
					a.Out.Send(c, &parcel{[]int{n}})
				}
			}
		}},
		"building does": {dxextest.Deterministic, "front", "ledger[0]", "build", func(f, _ *clerk) {
			f.ledger = new([]int)
			for n := range map[int]bool{1: true, 2: true, 3: true, 4: true, 5: true, 6: true, 7: true, 8: true} {
				*f.ledger = append(*f.ledger, n)
			}
		}},
		"random numbers of its own": {dxextest.Deterministic, "back", "count", "External", func(_, b *clerk) {
			b.external = func(a *clerk, _ *core.Context) { a.count = rand.Int() }
		}},
		"a random time advance": {dxextest.Deterministic, "back", "(its TimeAdvance)", "for one state", func(_, b *clerk) {
			b.advance = func(*clerk) core.Time { return 1 + rand.Float64() }
		}},
		"a global passes between atomics": {dxextest.Deterministic, "back", "count", "two runs", func(f, b *clerk) {
			f.internal = func(*clerk, *core.Context) { global++ }
			b.external = func(a *clerk, _ *core.Context) { a.count = global }
		}},
		"an input changes an output too soon": {dxextest.TrueLookahead, "back", "Out.Items[0]", "Lookahead returned 1.5", func(_, b *clerk) {
			b.promise, b.external = 1.5, func(a *clerk, _ *core.Context) { a.count++ }
		}},
		"an input causes one": {dxextest.TrueLookahead, "back", "Out", "before time 8", func(_, b *clerk) {
			b.promise, b.external = 5, func(a *clerk, _ *core.Context) { a.count++ }
			b.output = func(a *clerk, c *core.Context) {
				if a.count > 0 {
					a.Out.Send(c, nil)
				}
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			var m *dxextest.Mistake
			require.ErrorAs(t, dxextest.Check(office(c.plant), 400), &m)
			assert.Equal(t, fmt.Sprint(c.rule, " ", c.path, " ", c.field), fmt.Sprint(m.Rule, " ", m.Path, " ", m.Field), m)
			assert.Contains(t, m.Detail, c.detail)
			assert.ErrorContains(t, m, c.path+", field "+c.field)
		})
	}
}

type wired struct {
	script.Atomic
	pipe chan int
}

func TestCheckFailsForWhatARunWould(t *testing.T) {
	assert.ErrorContains(t, dxextest.Check(func() *core.Coupled {
		m := core.NewCoupled("m")
		core.Add(m, "a", &wired{Atomic: *script.Every(1), pipe: nil})
		return m
	}, 5), "a: field pipe is a chan int")

	var fault *dxex.Fault
	require.ErrorAs(t, dxextest.Check(office(func(_, b *clerk) { b.external = func(*clerk, *core.Context) { panic("broken") } }), 5), &fault)
	assert.ErrorContains(t, fault, "back at time 3: panic: broken")
}

// A registrar numbers what it adds by a count that it shares.
type registrar struct {
	script.Atomic
	count *int `dxex:"shared"`
	early bool
}

func (a *registrar) Restructure(s *core.Structure) {
	if a.early {
		*a.count++
	}
	core.Add(s.Parent(), fmt.Sprint(*a.count), script.Passive())
	*a.count++
}

func TestCheckFindsWhatRestructureSharesBeforeItsChange(t *testing.T) {
	build := func(early bool) func() *core.Coupled {
		return func() *core.Coupled {
			m := core.NewCoupled("m")
			core.Add(m, "a", &registrar{*script.Every(1), new(int), early})
			return m
		}
	}
	assert.NoError(t, dxextest.Check(build(false), 5))
	var m *dxextest.Mistake
	require.ErrorAs(t, dxextest.Check(build(true), 5), &m)
	assert.Equal(t, fmt.Sprint(dxextest.Private, " a count 1"), fmt.Sprint(m.Rule, " ", m.Path, " ", m.Field, " ", m.Time))
}

func TestCheckPassesSoundModels(t *testing.T) {
	assert.NoError(t, dxextest.Check(office(func(_, b *clerk) {
		b.promise, b.tally = 1, map[string]int{"a": 1, "b": 2}
		b.external = func(a *clerk, c *core.Context) {
			for _, n := range a.tally {
				a.count += n
			}
			a.held = a.In.Bag()[0]
			c.Defer(func() {})
		}
	}), 100))
	for _, c := range []workloads.Case{
		"phold atomics=8 tokens=2", "phold atomics=8 tokens=4 links=direct", "queue width=2 depth=2", "interconnect atomics=3 spread=9000", "devstone type=HOmod width=3 depth=3",
	} {
		assert.NoError(t, dxextest.Check(c.Model, 50_000), c)
	}
	assert.NoError(t, dxextest.Check(func() *core.Coupled {
		m, err := pool.New(pool.Defaults())
		require.NoError(t, err)
		return m
	}, 10))
}
