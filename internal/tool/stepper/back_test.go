package stepper

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
)

// A walker's state depends on all its past. It calls made at each transition.
type walker struct {
	Count int
	Place uint64
	line  any
	made  func() `dxex:"shared"`
}

func (w *walker) TimeAdvance() core.Time            { return 1 }
func (w *walker) Output(*core.Context)              {}
func (w *walker) External(*core.Context, core.Time) {}

func (w *walker) Internal(c *core.Context) {
	if w.made(); w.Count == 30_000 {
		panic("worn out")
	}
	w.Count, w.Place = w.Count+1, w.Place+c.Rand().Uint64N(1000)
}

type session struct {
	*testing.T
	*Stepper
	made int
}

func walk(t *testing.T, line any) *session {
	s := &session{T: t}
	var err error
	s.Stepper, err = Source{Past: new(Past), Build: func() (Setup, error) {
		m := core.NewCoupled("m")
		core.Add(m, "w", &walker{line: line, made: func() { s.made++ }})
		return Setup{Model: m, Until: core.Infinity}, nil
	}}.Open()
	require.NoError(t, err)
	return s
}

// do returns what the last of some commands prints.
func (s *session) do(lines ...string) string {
	var out strings.Builder
	for _, line := range lines {
		out.Reset()
		require.NoError(s, Console{s.Stepper, &out}.Do(s.Context(), line))
	}
	return out.String()
}

func TestBackStartsFromASavedStateIfThereCanBeOne(t *testing.T) {
	for _, line := range []any{nil, make(chan int)} {
		s := walk(t, line)
		shown := s.do("run 19996", "step")
		following := s.do("step 3")
		s.made = 0
		assert.Equal(t, shown+"at time 19997: back after step 19997\n", s.do("back 3"))
		if line == nil {
			assert.LessOrEqual(t, s.made, leastGap)
		} else {
			assert.Equal(t, 19997, s.made)
		}
		assert.Equal(t, following, s.do("step 3"))
		assert.Equal(t, "back at the start\n", s.do("ba 99999"))
		assert.Equal(t, shown, s.do("run 19996", "step"))
	}
}

func TestBackToASavedStepShowsItsEvents(t *testing.T) {
	s := walk(t, nil)
	shown := s.do("run 8191", "step")
	assert.True(t, slices.ContainsFunc(s.source.Past.marks, func(m mark) bool { return m.steps == s.Steps }))
	assert.Contains(t, s.do("step", "back"), shown)
}

func TestBreakpointsOutlastGoingBack(t *testing.T) {
	s := walk(t, nil)
	stop := s.do("break w.Count >= 5000", "run")
	assert.Contains(t, stop, "at time 5000: breakpoint 1")
	assert.Equal(t, stop, s.do("back 10", "run"))
	assert.Contains(t, s.do("step 5", "back", "run 6000"), "no more events up to time 6000", "it held already")
}

func TestBackUndoesAFault(t *testing.T) {
	s := walk(t, nil)
	require.ErrorContains(t, Console{s.Stepper, new(strings.Builder)}.Do(t.Context(), "run"), "worn out")
	assert.Equal(t, "30000\n", s.do("back", "print w.Count"))
}

func TestAnInterruptedWayBackGoesNowhere(t *testing.T) {
	s := walk(t, nil)
	s.do("run 10")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorContains(t, s.Back(ctx, 1), "interrupted")
	assert.Equal(t, "10\n", s.do("print w.Count"))
}

func TestThePastIsBoundedAndDensestNearby(t *testing.T) {
	const last = 10_000
	var p Past
	for steps := range int64(last) {
		p.add(mark{steps: steps + 1})
	}
	assert.Len(t, p.marks, mostMarks)
	for back := range int64(last / 2) {
		assert.LessOrEqual(t, last-back-p.before(last-back, core.Infinity).steps, 1+back/2)
	}
	large := make([]byte, mostBytes/3)
	for steps := range int64(5) {
		p.add(mark{steps: 2*last + steps, state: large})
		assert.LessOrEqual(t, p.size(), mostBytes)
	}
}
