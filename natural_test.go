package dxex_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

// These are models as Go programmers write them.

type job struct {
	entered core.Time
	visits  int
}

// A station notes how long each job has stayed, when the next station may already have it.
type station struct {
	In     core.In[*job]
	Out    core.Out[*job]
	line   []*job
	random *rand.Rand
	sigma  core.Time
	stayed core.Time
}

func (s *station) Init(c *core.Context) {
	s.random, s.line = c.Rand(), []*job{{}, {}}
	s.sigma = s.random.ExpFloat64()
}

func (s *station) TimeAdvance() core.Time {
	if len(s.line) == 0 {
		return core.Infinity
	}
	return s.sigma
}

func (s *station) Output(c *core.Context) { s.Out.Send(c, s.line[0]) }

func (s *station) Internal(c *core.Context) {
	s.stayed += c.Now() - s.line[0].entered + core.Time(s.line[0].visits)
	s.line, s.sigma = s.line[1:], s.random.ExpFloat64()
}

func (s *station) External(c *core.Context, _ core.Time) {
	if len(s.line) > 0 {
		c.KeepSchedule()
	}
	for _, j := range s.In.Bag() {
		j.entered, j.visits, s.line = c.Now(), j.visits+1, append(s.line, j)
	}
}

func TestJobsAreHandedOnAndGeneratorsKept(t *testing.T) {
	stays := func(t *testing.T, options dxex.Options) (all []core.Time) {
		m, ring := core.NewCoupled("m"), make([]station, 5)
		for i := range ring {
			core.Connect(&core.Add(m, fmt.Sprint("s", i), &ring[i]).Out, &ring[(i+4)%5].In)
		}
		options.Until = 100
		run(t, m, options)
		for i := range ring {
			all = append(all, ring[i].stayed)
		}
		return all
	}
	want := stays(t, dxex.Options{})
	everyWay(t, func(t *testing.T, options dxex.Options) { assert.Equal(t, want, stays(t, options)) })
}

type lane struct {
	In  core.In[int]
	got int
}

// A hub keeps its ports behind pointers, and fields that only seem impossible to save.
type hub struct {
	Own      core.Out[int]
	Ins      []*core.In[int]
	Lanes    []*lane
	chosen   *core.Out[int]
	last     error
	unset    func()
	describe func(...any) string
	got      int
}

func (h *hub) TimeAdvance() core.Time { return 0.25 }
func (h *hub) Output(c *core.Context) { h.chosen.Send(c, 1) }
func (h *hub) Internal(*core.Context) { h.last = os.NewSyscallError("read", os.ErrDeadlineExceeded) }
func (h *hub) External(*core.Context, core.Time) {
	h.got += len(h.Ins[1].Bag())
	h.Lanes[0].got += len(h.Lanes[0].In.Bag())
}

func TestPortsBehindPointersErrorsAndPlainFunctions(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		h := core.Add(m, "hub", &hub{Ins: []*core.In[int]{{}, {}}, Lanes: []*lane{{}}, describe: fmt.Sprint, unset: nil})
		ticker := core.Add(m, "ticker", script.Every(1))
		h.chosen = &h.Own
		core.Connect(&ticker.Out, h.Ins[1])
		core.Connect(&ticker.Out, &h.Lanes[0].In)
		core.Connect(&h.Own, &ticker.In)
		options.Until = 50
		run(t, m, options)
		assert.Equal(t, []int{50, 50, 200}, []int{h.got, h.Lanes[0].got, len(ticker.Got)})
	})
}

type reply struct{ Err error }

type replier struct {
	script.Atomic
	Ask   core.In[reply]
	Reply core.Out[reply]
	heard error
}

func (r *replier) Output(c *core.Context)            { r.Reply.Send(c, reply{fmt.Errorf("job: %w", io.EOF)}) }
func (r *replier) External(*core.Context, core.Time) { r.heard = r.Ask.Bag()[0].Err }

func TestErrorIsItselfAfterATranslation(t *testing.T) {
	m := core.NewCoupled("m")
	from, to := core.Add(m, "from", new(replier)), core.Add(m, "to", &replier{Atomic: *script.Passive()})
	core.Translate(&from.Reply, &to.Ask, func(r reply) reply { return r })
	run(t, m, dxex.Options{})
	assert.ErrorIs(t, to.heard, io.EOF)
}

func TestTranslationOfAnInputFailsAtItsTime(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		in, ticker := core.Input[int](m, "in"), core.Add(m, "ticker", script.Every(1))
		core.Translate(in, &ticker.In, func(n int) int { return 100 / n })
		s, err := dxex.New(m, options)
		require.NoError(t, err)
		require.NoError(t, errors.Join(dxex.Inject(s, in, 2.5, 4), dxex.Inject(s, in, 7.5, 0)))
		_, err = s.RunUntil(t.Context(), 5)
		require.NoError(t, err)
		_, err = s.RunUntil(t.Context(), 10)
		assert.ErrorContains(t, err, "m.in at time 7.5: translating the input: panic: runtime error: integer divide by zero")
		assert.Equal(t, []any{7, []int{25}}, []any{ticker.Count, ticker.Got})
	})
}

type nearly struct{ script.Atomic }

func (*nearly) Init()                              {}
func (*nearly) Confluent(*core.Context, core.Time) {}

func TestMethodWithAnotherSignatureIsWarnedOf(t *testing.T) {
	m := core.NewCoupled("m")
	core.Add(m, "a", new(nearly))
	core.Add(m, "b", new(nearly))
	assert.Equal(t, []string{
		"method Init of *dxex_test.nearly is never called: write it as Init(c *core.Context), or give it another name",
		"method Confluent of *dxex_test.nearly is never called: write it as Confluent(c *core.Context), or give it another name",
	}, run(t, m, dxex.Options{}).Warnings)
}

type stateless struct{}

func (*stateless) TimeAdvance() core.Time            { return core.Infinity }
func (*stateless) Output(*core.Context)              {}
func (*stateless) Internal(*core.Context)            {}
func (*stateless) External(*core.Context, core.Time) {}

func TestAtomicsWithOneAddressAreNotMistaken(t *testing.T) {
	m, one := core.NewCoupled("m"), new(stateless)
	core.Add(m, "a", one)
	inner := core.Nest(m, core.NewCoupled("inner"))
	core.Add(inner, "b", one)
	building(m, func(s *core.Structure) { s.Remove(one) })
	_, err := dxex.Run(t.Context(), m, dxex.Options{Protocol: dxex.Dynamic})
	assert.ErrorContains(t, err, "a and inner.b cannot be told apart")
}
