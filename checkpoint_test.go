package dxex_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
	"github.com/dxex-sim/dxex/models/pool"
)

// A keeper has a state of any type, which it changes at times 1, 2 and so on.
type keeper[S any] struct {
	State  S
	change func(*S, *core.Context) `dxex:"shared"`
}

func (*keeper[S]) TimeAdvance() core.Time            { return 1 }
func (*keeper[S]) Output(*core.Context)              {}
func (*keeper[S]) External(*core.Context, core.Time) {}
func (h *keeper[S]) Internal(c *core.Context)        { h.change(&h.State, c) }

func keeping[S any](first S, change func(*S, *core.Context)) (*core.Coupled, *S) {
	model := core.NewCoupled("top")
	return model, &core.Add(model, "keeper", &keeper[S]{first, change}).State
}

func startAt(t *testing.T, model *core.Coupled, until core.Time) *dxex.Simulation {
	s, err := dxex.New(model, dxex.Options{Saveable: true})
	require.NoError(t, err)
	goOn(t, s, until)
	return s
}

func goOn(t *testing.T, s *dxex.Simulation, until core.Time) *dxex.Result {
	_, err := s.RunUntil(t.Context(), until)
	require.NoError(t, err)
	result, err := s.Result()
	require.NoError(t, err)
	return result
}

func saved(t *testing.T, s *dxex.Simulation) *bytes.Buffer {
	var file bytes.Buffer
	require.NoError(t, s.Save(&file))
	return &file
}

func restored(t *testing.T, model *core.Coupled, file io.Reader) *dxex.Simulation {
	s, err := dxex.Restore(model, dxex.Options{}, file)
	require.NoError(t, err)
	return s
}

// carried returns the state that a change has made, once it has been through two checkpoints.
func carried[S any](t *testing.T, change func(*S, *core.Context)) *S {
	var zero S
	model, _ := keeping(zero, change)
	s := startAt(t, model, 1)
	for i := 0; ; i++ {
		model, state := keeping(zero, change)
		if s = restored(t, model, saved(t, s)); i == 1 {
			return state
		}
	}
}

func TestACheckpointKeepsEveryBitOfANumber(t *testing.T) {
	type numbers struct {
		nan, zero float64
		small     float32
		z         complex128
		i         int8
		u         [2][2]uint16
		on        bool
		text      string
	}
	got := carried(t, func(s *numbers, _ *core.Context) {
		*s = numbers{math.Float64frombits(0x7ff8000000000123), math.Copysign(0, -1), 1e-45, 1 - 2i, -128, [2][2]uint16{{1, 2}, {3, 4}}, true, "\xff\x00é"}
	})
	assert.Equal(t, uint64(0x7ff8000000000123), math.Float64bits(got.nan))
	assert.Equal(t, `{NaN -0 1e-45 (1-2i) -128 [[1 2] [3 4]] true "\xff\x00é"}`,
		fmt.Sprintf("{%v %v %v %v %v %v %v %q}", got.nan, got.zero, got.small, got.z, got.i, got.u, got.on, got.text))
}

func TestACheckpointKeepsAliasesAndCycles(t *testing.T) {
	type first struct{ n int }
	type cell struct {
		first
		row  [3]float64
		next *cell
	}
	type tangle struct {
		inner      *int
		wrapped    *first
		part       []float64
		array      *[2]float64
		cells      []cell
		head, tail []int
		self       *tangle
		own        *float64
		x          float64
		a, b       map[*cell]any
		none       []int
		empty      []int
		units      []struct{}
		spare      []int64
	}
	got := carried(t, func(s *tangle, _ *core.Context) {
		s.cells = make([]cell, 3)
		s.cells[0].next, s.cells[2].next, s.cells[2].n = &s.cells[2], &s.cells[0], 7
		s.inner, s.wrapped, s.part = &s.cells[2].n, &s.cells[2].first, s.cells[1].row[1:]
		s.array = (*[2]float64)(s.part)
		all := []int{1, 2, 3, 4, 5}
		s.head, s.tail, s.self, s.own = all[:2], all[3:], s, &s.x
		s.a = map[*cell]any{&s.cells[1]: s.head}
		s.a[nil], s.b, s.empty, s.units, s.spare = s.a, s.a, []int{}, make([]struct{}, 4), make([]int64, 1, 1<<20)
	})
	assert.Same(t, &got.cells[2], got.cells[0].next)
	assert.Same(t, &got.cells[0], got.cells[2].next)
	assert.Same(t, &got.cells[2].n, got.inner)
	assert.Same(t, &got.cells[2].first, got.wrapped)
	assert.Same(t, &got.cells[1].row[1], &got.part[0])
	assert.Same(t, &got.part[1], &got.array[1])
	assert.Same(t, got, got.self)
	assert.Same(t, &got.x, got.own)
	assert.Same(t, &got.head[0], &got.a[&got.cells[1]].([]int)[0])
	assert.Equal(t, reflect.ValueOf(got.a).Pointer(), reflect.ValueOf(got.b[nil]).Pointer())
	assert.Equal(t, []int{7, 4, 1 << 20}, []int{*got.inner, len(got.units), cap(got.spare)})
	assert.Equal(t, []int{1, 2, 8, 9}, append(got.head, 8, 9))
	assert.Equal(t, []int{9, 5}, got.tail, "the two still share their array")
	assert.Nil(t, got.none)
	assert.NotNil(t, got.empty)
}

type (
	shape           interface{ area() float64 }
	square          struct{ side float64 }
	circle          struct{ radius float64 }
	labelled[T any] struct{ tag T }
)

func (s square) area() float64  { return s.side * s.side }
func (c *circle) area() float64 { return 3 * c.radius * c.radius }

func TestTypesInInterfacesNeedNoRegistering(t *testing.T) {
	type local struct{ n uint8 }
	fill := func(s *[]any, _ *core.Context) {
		*s = []any{
			nil, 1, "a", local{2}, []shape{square{2}, &circle{1}, nil}, (*circle)(nil), labelled[local]{local{3}}, struct{ X [2]bool }{},
			map[any]shape{1.5: square{1}, "k": nil}, time.Minute, big.NewInt(1).Lsh(big.NewInt(3), 100), netip.MustParseAddr("fe80::1%eth0"),
			fmt.Errorf("late: %w", errors.New("cause")),
		}
	}
	var want []any
	fill(&want, nil)
	got := *carried(t, fill)
	assert.Equal(t, want, got)
	assert.Equal(t, 3.0, got[4].([]shape)[1].area())
}

func TestALongListNeedsNoStack(t *testing.T) {
	type link struct{ next *link }
	got, n := *carried(t, func(s **link, _ *core.Context) {
		for range 200_000 {
			*s = &link{*s}
		}
	}), 0
	for ; got != nil; got = got.next {
		n++
	}
	assert.Equal(t, 200_000, n)
}

func TestATimeKeepsItsZone(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris")
	require.NoError(t, err)
	type dated struct {
		time.Time // whose MarshalBinary is not the struct's
		others    [3]time.Time
	}
	got := carried(t, func(s *dated, _ *core.Context) {
		s.Time, s.others[1], s.others[2] = time.Date(2026, 1, 1, 0, 0, 0, 5, paris), time.Unix(0, 0).In(time.FixedZone("CET", 60)), time.Unix(9, 0)
	})
	assert.Equal(t, "2026-07-01 00:00:00.000000005 +0200 CEST", got.AddDate(0, 6, 0).String())
	assert.Equal(t, [3]time.Time{{}, time.Unix(0, 0).In(time.FixedZone("CET", 60)), time.Unix(9, 0)}, got.others)
}

type (
	colour  struct{ name string }
	painter struct {
		colour *colour
		err    error
		next   func(*painter) string
		bound  func() string
	}
)

var red = colour{"red"}

func (p *painter) paint() string { return p.colour.name }

func TestFunctionsAndPackageVariablesKeepTheirIdentity(t *testing.T) {
	got := carried(t, func(p *painter, _ *core.Context) { *p = painter{&red, io.EOF, (*painter).paint, p.paint} })
	assert.Same(t, &red, got.colour)
	assert.ErrorIs(t, got.err, io.EOF)
	got.colour = &colour{"blue"}
	assert.Equal(t, "blue blue", got.next(got)+" "+got.bound())
}

func TestWhatTheBuildHoldsIsRestoredWhereItLies(t *testing.T) {
	type class struct{ Served int }
	type books struct {
		total   *int
		byHour  map[int]int
		current *class
		random  *rand.Rand
		own     *rand.Rand
		lock    sync.Mutex
		classes []class   `dxex:"shared"`
		log     *[]string `dxex:"shared"`
	}
	build := func() *core.Coupled {
		total, byHour, classes, log := new(int), map[int]int{-1: 0}, make([]class, 2), new([]string)
		model, _ := keeping(&books{total: total, byHour: byHour, own: rand.New(rand.NewPCG(1, 2)), classes: classes, log: log}, func(s **books, c *core.Context) {
			b := *s
			if b.random == nil {
				b.random = c.Rand()
			}
			b.lock.Lock()
			defer b.lock.Unlock()
			if b.current == &b.classes[1] {
				*b.total += 1000
			}
			*b.total, b.current = *b.total+b.random.IntN(9)+c.Rand().IntN(9)+b.own.IntN(9), &b.classes[int(c.Now())%2]
			delete(b.byHour, int(c.Now())-2)
			b.byHour[int(c.Now())] = *b.total
			line := fmt.Sprint(*b.total)
			c.Defer(func() { *log = append(*log, line) })
		})
		model.Result("all", func() any { return fmt.Sprint(*total, byHour, *log) })
		return model
	}
	want := run(t, build(), dxex.Options{Until: 6})
	got := goOn(t, restored(t, build(), saved(t, startAt(t, build(), 3))), 6)
	assert.Equal(t, want.Results, got.Results)
	assert.Equal(t, want.Stats.Internal, got.Stats.Internal)
}

func TestASliceMayHaveGrownIntoRoomThatTheNewBuildLacks(t *testing.T) {
	build := func(room int) (*core.Coupled, *[]int) {
		return keeping(append(make([]int, 0, room), 5), func(s *[]int, c *core.Context) { *s = append(*s, int(c.Now())) })
	}
	model, _ := build(8)
	file := saved(t, startAt(t, model, 3))
	model, state := build(2)
	goOn(t, restored(t, model, file), 4)
	assert.Equal(t, []int{5, 1, 2, 3, 4}, *state)
}

// A mailbox has a channel, and so writes itself. It forgets its port as it is read.
type mailbox struct {
	In    core.In[int]
	queue chan int
}

func (*mailbox) TimeAdvance() core.Time              { return core.Infinity }
func (*mailbox) Output(*core.Context)                {}
func (*mailbox) Internal(*core.Context)              {}
func (m *mailbox) External(*core.Context, core.Time) { m.queue <- m.In.Bag()[0] }

func (m *mailbox) MarshalBinary() (data []byte, _ error) {
	for range len(m.queue) {
		n := <-m.queue
		data = append(data, byte(n))
		m.queue <- n
	}
	return data, nil
}

func (m *mailbox) UnmarshalBinary(data []byte) error {
	*m = mailbox{queue: make(chan int, 9)}
	for _, n := range data {
		m.queue <- int(n)
	}
	return nil
}

func TestATypeMayWriteItself(t *testing.T) {
	var box *mailbox
	build := func() *core.Coupled {
		model := core.NewCoupled("top")
		box = core.Add(model, "box", &mailbox{queue: make(chan int, 9)})
		core.Connect(&core.Add(model, "clock", script.Every(1)).Out, &box.In, core.Delay(0.5))
		return model
	}
	file := saved(t, startAt(t, build(), 3))
	goOn(t, restored(t, build(), file), 5)
	data, _ := box.MarshalBinary()
	assert.Equal(t, []byte{0, 1, 2, 3}, data)
}

func TestAHalfReadTableGoesOn(t *testing.T) {
	early := 0 // is added to one row
	build := func(rows int) *core.Coupled {
		var table strings.Builder
		table.WriteString("time,size\n")
		for i := range rows {
			fmt.Fprintf(&table, "%d,%d\n", i/2, i+map[int]int{3000: early}[i])
		}
		model := core.NewCoupled("top")
		sizes := core.Add(model, "sizes", &blocks.Statistics{})
		core.Connect(&core.Add(model, "log", &blocks.Stream[float64]{Reader: strings.NewReader(table.String()), Column: "size"}).Out, &sizes.In)
		model.Result("sizes", func() any { return fmt.Sprint(sizes.Count(), sizes.Mean()) })
		return model
	}
	file := saved(t, startAt(t, build(5000), 1700.5)).Bytes()
	assert.Equal(t, "5000 2499.5", goOn(t, restored(t, build(5000), bytes.NewReader(file)), 9000).Results["sizes"])
	_, err := restored(t, build(3000), bytes.NewReader(file)).RunUntil(t.Context(), 9000)
	assert.ErrorContains(t, err, "the table ends after 3000 rows, and the checkpoint has read more")
	early = 1
	_, err = restored(t, build(5000), bytes.NewReader(file)).RunUntil(t.Context(), 9000)
	assert.ErrorContains(t, err, "the table is not the one that was read before the checkpoint")
}

func refusal[S any](first S) error {
	model, _ := keeping(first, nil)
	_, err := dxex.New(model, dxex.Options{Saveable: true})
	return err
}

func TestWhatCannotBeWrittenIsRefusedBeforeTheRun(t *testing.T) {
	type job struct{ Done chan bool }
	type withFile struct{ out io.Writer }
	n := 0
	model := core.NewCoupled("top")
	core.Add(model, "line", &blocks.Counter[job]{})
	_, byPort := dxex.New(model, dxex.Options{Saveable: true})
	for want, err := range map[string]error{
		"keeper: its field State[].Done is or holds a chan bool": refusal([]*job(nil)),
		"keeper: its field State is or holds a sync.WaitGroup":   refusal((*sync.WaitGroup)(nil)),
		"keeper: its field State is or holds a core.Context":     refusal((*core.Context)(nil)),
		"keeper: field out of withFile holds a os.File":          refusal(&withFile{os.Stdout}),
		"field State of keeper[func()] holds a closure":          refusal(func() { n++ }),
		"holds a chan int": refusal(map[*int]any{&n: make(chan int)}),
		"a message for line.in: its field Done is or holds a": byPort,
	} {
		assert.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
	assert.NoError(t, refusal(&struct {
		out  io.Writer `dxex:"shared"`
		done chan bool `dxex:"shared"`
	}{os.Stdout, make(chan bool)}))
}

func TestAFailedSaveWritesNothingAndTheRunGoesOn(t *testing.T) {
	model, _ := keeping(nil, func(s *func() core.Time, c *core.Context) {
		now := c.Now()
		if *s = nil; now == 1 {
			*s = func() core.Time { return now }
		}
	})
	s, file := startAt(t, model, 1), new(bytes.Buffer)
	assert.ErrorContains(t, s.Save(file), "saving at time 1: keeper: field State of keeper[func() float64] holds a closure that was made during the run")
	assert.Zero(t, file.Len())
	goOn(t, s, 2)
	assert.NoError(t, s.Save(file))

	s, err := dxex.New(core.NewCoupled("top"), dxex.Options{})
	require.NoError(t, err)
	assert.ErrorContains(t, s.Save(file), "Options.Saveable")
}

func TestACheckpointOfAnotherRunIsRefused(t *testing.T) {
	type setting struct {
		name, last string
		period     core.Time
		delay      core.Time
		table      []int
		options    dxex.Options
	}
	build := func(s setting) *core.Coupled {
		model, _ := keeping(struct {
			table []int `dxex:"shared"`
		}{s.table}, nil)
		top := core.NewCoupled(s.name)
		core.Nest(top, model)
		core.Connect(&core.Add(top, "a", script.Every(s.period)).Out, &core.Add(top, s.last, script.Passive()).In, core.Delay(s.delay))
		return top
	}
	usual := setting{"shop", "b", 2, 1, []int{1, 2}, dxex.Options{}}
	file := saved(t, startAt(t, build(usual), 0.5)).Bytes()
	for want, change := range map[string]func(*setting){
		"another model: shop, and not bank":         func(s *setting) { s.name, s.last = "bank", "c" },
		"the components have other names":           func(s *setting) { s.last = "c" },
		"the couplings or their delays differ":      func(s *setting) { s.delay = 2 },
		"other data: a starts in another state":     func(s *setting) { s.period = 3 },
		"top.keeper starts in another state":        func(s *setting) { s.table = []int{1, 3} },
		"with seed 0, and this one has 4":           func(s *setting) { s.options.Seed = 4 },
		"with resolution 0, and this one has 0.5":   func(s *setting) { s.options.Resolution = 0.5 },
		"Parallel DEVS, and this is one of Classic": func(s *setting) { s.options.Formalism = dxex.Classic },
	} {
		other := usual
		change(&other)
		_, err := dxex.Restore(build(other), other.options, bytes.NewReader(file))
		assert.ErrorIs(t, err, dxex.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
	_, err := dxex.Restore(build(usual), dxex.Options{}, bytes.NewReader(file[:len(file)-1]))
	assert.ErrorIs(t, err, dxex.ErrInvalid)
	assert.ErrorContains(t, err, "the checkpoint cannot be used: it is cut short")
}

func TestWarningsAndTheLastReasonAreRestored(t *testing.T) {
	build := func() *core.Coupled {
		model := core.NewCoupled("top")
		core.Add(model, "log", &blocks.Stream[int64]{Reader: strings.NewReader("time\n1\n2\n3\n")})
		core.Add(model, "odd", &misnamed{Atomic: *script.Passive()})
		model.StopWhen(2, func() bool { return true })
		return model
	}
	s := startAt(t, build(), 5)
	want, err := s.Result()
	require.NoError(t, err)
	got, err := restored(t, build(), saved(t, s)).Result()
	require.NoError(t, err)
	assert.Len(t, want.Warnings, 1)
	assert.Equal(t, []any{want.Warnings, dxex.ConditionMet, 2.0}, []any{got.Warnings, got.StopReason, got.EndTime})
}

type misnamed struct{ script.Atomic }

func (*misnamed) Init() {}

// A foreman opens a shop at each whole time, closes the one before last, and steps at once after each change.
type foreman struct {
	Reports core.In[int]
	shops   []*core.Coupled
	doors   []*core.Port[int]
	orders  *core.Out[int]
	clerks  []*clerk
	heard   []int
	busy    bool
}

type clerk struct {
	In     []core.In[int]
	Out    core.Out[int]
	random *rand.Rand
	sum    int
}

func (c *clerk) Init(ctx *core.Context)            { c.random = ctx.Rand() }
func (*clerk) TimeAdvance() core.Time              { return 0.75 }
func (c *clerk) Output(ctx *core.Context)          { c.Out.Send(ctx, c.sum) }
func (c *clerk) Internal(ctx *core.Context)        { c.sum += c.random.IntN(100) + ctx.Rand().IntN(100) }
func (c *clerk) External(*core.Context, core.Time) { c.sum += len(c.In[1].Bag()) }
func (c *clerk) total() any                        { return c.sum }
func (c *clerk) doubled(n int) int                 { return 2*n + len(c.In) }

func (f *foreman) TimeAdvance() core.Time { return map[bool]core.Time{false: 1}[f.busy] }
func (f *foreman) Internal(*core.Context) { f.busy = !f.busy }

func (f *foreman) Output(c *core.Context) {
	if f.orders != nil {
		f.orders.Send(c, len(f.heard))
	}
}

func (f *foreman) External(c *core.Context, _ core.Time) {
	f.heard = append(f.heard, f.Reports.Bag()...)
	c.KeepSchedule()
}

func (f *foreman) Restructure(s *core.Structure) {
	if !f.busy {
		return
	}
	if f.orders == nil {
		f.orders = core.NewOut[int](s, f, "orders")
	}
	if n := len(f.shops); n >= 2 {
		s.Remove(f.shops[n-2])
	}
	shop := core.NewCoupled(fmt.Sprint("shop", len(f.shops)%2))
	c, door, exit := core.Add(shop, "clerk", &clerk{In: make([]core.In[int], 2)}), core.Input[int](shop, "door"), core.Output[int](shop, "exit")
	core.Connect(door, &c.In[1])
	core.Translate(&c.Out, exit, c.doubled)
	shop.Result("total", c.total)
	core.Nest(s.Parent(), shop)
	core.Connect(f.orders, door)
	core.Translate(exit, &f.Reports, func(n int) int { return n + 1 }, core.Delay(1.5))
	f.shops, f.doors, f.clerks = append(f.shops, shop), append(f.doors, door), append(f.clerks, c)
}

func TestAChangedStructureGoesOnFromEveryStep(t *testing.T) {
	var want, got []string
	build := func() *core.Coupled {
		model := core.NewCoupled("top")
		f := core.Add(model, "foreman", &foreman{})
		model.Result("heard", func() any { return fmt.Sprint(f.heard, f.clerks[0].sum) })
		return model
	}
	result := run(t, build(), dxex.Options{Protocol: dxex.Dynamic, Until: 6, Trace: transitions(&want)})
	assert.Len(t, result.Results, 3)

	options := dxex.Options{Protocol: dxex.Dynamic, Nodes: 2, Saveable: true, Trace: transitions(&got)}
	s, err := dxex.New(build(), options)
	require.NoError(t, err)
	for i := 0; s.Next() <= 6; i++ {
		_, err = s.Step()
		require.NoError(t, err)
		options.Protocol = []dxex.Protocol{dxex.Optimistic, dxex.Dynamic, dxex.Auto, dxex.Synchronous, dxex.Conservative}[i%5]
		s, err = dxex.Restore(build(), options, saved(t, s))
		require.NoError(t, err)
	}
	assert.Equal(t, result.Results, goOn(t, s, 6).Results)
	assert.Equal(t, want, got)
}

func TestACheckpointDoesNotGrowWithTheChanges(t *testing.T) {
	size := func(until core.Time) int {
		model, err := pool.New(pool.Defaults())
		require.NoError(t, err)
		s, err := dxex.New(model, dxex.Options{Protocol: dxex.Dynamic, Saveable: true})
		require.NoError(t, err)
		goOn(t, s, until)
		return saved(t, s).Len()
	}
	assert.Less(t, size(50_000), 3*size(500))
}

func TestAClosureOfAChangeIsRefusedByItsPlace(t *testing.T) {
	n := 0
	for want, change := range map[string]func(*core.Coupled, *script.Atomic){
		"result late of top: it holds a closure that was made during the run": func(m *core.Coupled, _ *script.Atomic) {
			m.Result("late", func() any { return n })
		},
		"the translation from a.Out to b.In: it holds a closure": func(m *core.Coupled, a *script.Atomic) {
			core.Translate(&a.Out, &core.Add(m, "b", script.Passive()).In, func(int) int { return n })
		},
	} {
		model := core.NewCoupled("top")
		a := core.Add(model, "a", script.Passive())
		core.Add(model, "changer", script.ChangeAt(1, func(*core.Structure) { n++; change(model, a) }))
		s, err := dxex.New(model, dxex.Options{Protocol: dxex.Dynamic, Saveable: true})
		require.NoError(t, err)
		goOn(t, s, 2)
		assert.ErrorContains(t, s.Save(io.Discard), want)
	}
}

var errJammed = fmt.Errorf("jammed at gate %d", 3)

func TestWhatAPackageVariablePointsToKeepsItsIdentity(t *testing.T) {
	type state struct {
		err error
		log *os.File `dxex:"shared"`
	}
	got := carried(t, func(s *state, _ *core.Context) { *s = state{errJammed, os.Stderr} })
	assert.Same(t, errJammed, got.err)
	assert.Same(t, os.Stderr, got.log)
}

func TestKeysThatAreBuiltPointersStayTheBuilds(t *testing.T) {
	type tally struct {
		sync.Mutex
		n int
	}
	type shop struct {
		stock map[*colour]int
		sold  *tally `dxex:"shared"`
	}
	build := func() *core.Coupled {
		blue, green, sold := &colour{"blue"}, &colour{"green"}, new(tally)
		model, state := keeping(shop{map[*colour]int{blue: 10, green: 20}, sold}, func(s *shop, c *core.Context) {
			s.stock[blue]--
			c.Defer(func() { sold.n++ })
		})
		model.Result("left", func() any { return fmt.Sprint(state.stock[blue], state.stock[green], len(state.stock), sold.n) })
		return model
	}
	assert.Equal(t, "4 20 2 6", goOn(t, restored(t, build(), saved(t, startAt(t, build(), 3))), 6).Results["left"])
}

// A shelf leaves out what is 0, as gob does. A till writes only what changes.
type (
	shelf struct {
		Stock int `json:",omitempty"`
	}
	till struct{ price, takings byte }
)

func (s shelf) MarshalBinary() ([]byte, error)     { return json.Marshal(s) }
func (s *shelf) UnmarshalBinary(data []byte) error { return json.Unmarshal(data, s) }
func (t till) MarshalBinary() ([]byte, error)      { return []byte{t.takings}, nil }

func (t *till) UnmarshalBinary(data []byte) error {
	t.takings = data[0]
	return nil
}

func TestUnmarshalBinaryMayExpectAZeroValueOrTheBuiltOne(t *testing.T) {
	type shop struct {
		shelf  shelf
		till   till
		matrix *mat.Dense
		sum    hash.Hash32
	}
	build := func() (*core.Coupled, *shop) {
		return keeping(shop{shelf{2}, till{price: 3}, mat.NewDense(1, 1, nil), nil}, func(s *shop, _ *core.Context) {
			s.shelf.Stock, s.till.takings, s.sum = s.shelf.Stock-1, s.till.takings+s.till.price, cmp.Or(s.sum, crc32.NewIEEE())
			s.matrix.Set(0, 0, s.matrix.At(0, 0)+1)
			_, _ = s.sum.Write([]byte("x"))
		})
	}
	model, _ := build()
	file := saved(t, startAt(t, model, 2))
	model, got := build()
	restored(t, model, file)
	assert.Equal(t, []any{shelf{}, till{3, 6}, 2.0, crc32.ChecksumIEEE([]byte("xx"))}, []any{got.shelf, got.till, got.matrix.At(0, 0), got.sum.Sum32()})
}

func TestParametersOfEveryKindAreCompared(t *testing.T) {
	type settings struct {
		policy shape
		round  func(float64) float64
		rates  map[time.Time]float64
		prices map[*colour]float64
		draw   any `dxex:"shared"`
	}
	build := func(change func(*settings)) *core.Coupled {
		s := settings{square{}, math.Floor, map[time.Time]float64{{}: 1}, map[*colour]float64{{"red"}: 1}, circle{1}}
		change(&s)
		model, _ := keeping(s, nil)
		return model
	}
	file := saved(t, startAt(t, build(func(*settings) {}), 0.5)).Bytes()
	for i, change := range []func(*settings){
		func(s *settings) { s.policy = (*circle)(nil) },
		func(s *settings) { s.round = math.Ceil },
		func(s *settings) { s.rates[time.Time{}] = 2 },
		func(s *settings) { s.prices = map[*colour]float64{{"red"}: 2} },
		func(s *settings) { s.draw = circle{2} },
	} {
		_, err := dxex.Restore(build(change), dxex.Options{}, bytes.NewReader(file))
		assert.ErrorContains(t, err, "keeper starts in another state", i)
	}
}

func TestAnAtomicMayBeAddedAgainInTheMemoryOfARemovedOne(t *testing.T) {
	build := func() (*core.Coupled, *script.Atomic) {
		model := core.NewCoupled("top")
		clock, worker := core.Add(model, "clock", script.Every(1)), core.Add(model, "first", script.Passive())
		core.Connect(&clock.Out, &worker.In, core.Delay(2))
		core.Add(model, "changer", script.ChangeAt(2.5, func(s *core.Structure) {
			s.Remove(worker)
			*worker = *script.Passive()
			core.Connect(&clock.Out, &core.Add(model, "second", worker).In, core.Delay(2))
		}))
		return model, worker
	}
	options := dxex.Options{Protocol: dxex.Dynamic, Saveable: true, Until: 6}
	model, worker := build()
	run(t, model, options)
	assert.Equal(t, []int{2, 3}, worker.Got, "what was sent to the first is dropped")

	model, _ = build()
	s, err := dxex.New(model, options)
	require.NoError(t, err)
	goOn(t, s, 3)
	model, worker = build()
	s, err = dxex.Restore(model, options, saved(t, s))
	require.NoError(t, err)
	goOn(t, s, 6)
	assert.Equal(t, []int{2, 3}, worker.Got)
}

func TestAnInterruptAfterTheLastEventChangesNothing(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		for until, end := range map[core.Time]core.Time{100: 100, core.Infinity: 1} {
			ctx, cancel := context.WithCancel(t.Context())
			model := core.NewCoupled("top")
			core.Add(model, "once", &script.Atomic{Sigma: 1})
			model.StopWhen(5, func() bool { cancel(); return false })
			s, err := dxex.New(model, options)
			require.NoError(t, err)
			reason, err := s.RunUntil(ctx, until)
			require.NoError(t, err)
			assert.Equal(t, []any{dxex.Exhausted, end}, []any{reason, s.Now()})
		}
	})
}
