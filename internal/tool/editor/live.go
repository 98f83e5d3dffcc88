package editor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

// A request takes about so long at most, however slow the model is. So the page can always stop it.
var (
	playBudget = 100 * time.Millisecond
	seekBudget = 300 * time.Millisecond
)

// moving takes a tab's simulation to a place, and may play on from there. Nothing runs between requests. And as each
// says all about the run, it does not matter whether the tab's simulation is still there, or where it is.
type moving struct {
	running
	Tab string `json:"tab"`
	// The place is after some steps, or at a time, whichever is sooner. With neither it is the start.
	Steps *int64     `json:"steps"`
	Time  *core.Time `json:"time"`
	// Play goes on up to a time, if that is set, or to a breakpoint.
	Play   bool       `json:"play"`
	Until  *core.Time `json:"until"`
	Breaks []string   `json:"breaks"`
	// Pace asks for a speed that suits the model.
	Pace bool `json:"pace"`
}

// A live run is one that stays between requests.
type live struct {
	*stepper.Stepper
	recipe  *recipe
	meaning string
	pace    float64
	breaks  []string
	refused map[string]string // by breakpoint
}

func (s *Server) routeRuns() {
	route(s, "run", s.run)
	route(s, "move", s.move)
	route(s, "signals", s.signals)
	route(s, "check", s.check)
	route(s, "leave", s.leave)
}

func (s *Server) move(ctx context.Context, r moving) (*snapshot, error) {
	steps, until := *cmp.Or(r.Steps, new(int64(math.MaxInt64))), *cmp.Or(r.Time, new(core.Infinity))
	if r.Tab == "" || steps < 0 || until < 0 {
		return nil, errors.New("a move needs a tab, and a time and a step that are 0 or more")
	} else if r.Steps == nil && r.Time == nil {
		steps = 0
	}
	t := s.tabs.take(r.Tab)
	defer t.Unlock()
	if t.live == nil || !t.live.is(r.running) {
		t.end()
		c, err := s.recipe(r.running)
		if err != nil {
			return nil, err
		}
		source := stepper.Source{Build: c.build}
		if r.Replay == "" { // how far a replay's choices have come is not in the atomics
			source.Past = new(stepper.Past)
		}
		opened, err := source.Open()
		if _, fault := errors.AsType[*dxex.Fault](err); fault { // before time 0
			shot := c.snapshot()
			c.fail(shot, err)
			return shot, nil
		} else if err != nil {
			return nil, err
		}
		t.live = &live{Stepper: opened, recipe: c, meaning: meaningOf(r.Text)}
	}
	ctx, stop := memory.Watch(ctx, s.MemoryLimit)
	defer stop()
	shot, err := t.live.move(ctx, r, steps, until)
	if err = cmp.Or(memory.Cause(ctx), err); err != nil {
		t.end()
	}
	return shot, err
}

// is reports whether a request is about this run.
func (l *live) is(r running) bool {
	c := l.recipe
	if r.Text != c.Text && meaningOf(r.Text) == l.meaning { // a box has been moved
		c.Text = r.Text
	}
	return r.draft == c.draft && r.Seed == c.Seed && r.Classic == c.Classic && r.Replay == c.Replay &&
		(r.Watch != nil || c.Watch == nil) && c.covers(r.Watch) && c.unchanged()
}

func (l *live) move(ctx context.Context, r moving, steps int64, until core.Time) (*snapshot, error) {
	if r.Pace && l.pace == 0 {
		l.Breaks, l.refused = nil, nil // they are set anew below
		l.pace = paceOf(ctx, l.Stepper)
	}
	seeking, cancel := context.WithTimeout(ctx, seekBudget)
	defer cancel()
	arrived, err := l.Seek(seeking, steps, until)
	var seen sample
	shot := l.recipe.snapshot()
	if arrived {
		if l.setBreaks(r.Breaks); r.Play {
			err = l.play(ctx, min(*cmp.Or(r.Until, new(core.Infinity)), l.Until), shot, &seen)
		}
	}
	shot.Steps, shot.Time = l.Place()
	shot.Pace, shot.Refused = l.pace, l.refused
	if _, fault := errors.AsType[*dxex.Fault](err); fault {
		l.recipe.fail(shot, err)
	} else if shot.Behind = !arrived; err != nil || shot.Behind {
		return shot, err
	} else {
		l.explain(shot)
	}
	if !r.Play || shot.Hit != "" {
		seen = sample{}
		for _, e := range l.Events {
			seen.add(e)
		}
	}
	shot.Events = seen.shown(r.wants)
	l.recipe.read(shot, r.running, l.Simulation)
	l.recipe.draw(shot, r.running, l.Watcher)
	return shot, nil
}

// setBreaks passes over those that are wrong, since an edit may have taken away what they read.
func (l *live) setBreaks(texts []string) {
	if l.refused != nil && slices.Equal(texts, l.breaks) {
		return
	}
	l.breaks, l.Breaks, l.refused = texts, nil, map[string]string{}
	for _, text := range texts {
		if err := l.AddBreak(text); err != nil {
			l.refused[text] = err.Error()
		}
	}
	if steps := l.recipe.replayed; steps > 0 {
		l.BreakAfter(steps, "at the replay's end")
	}
}

func (l *live) play(ctx context.Context, until core.Time, shot *snapshot, seen *sample) error {
	l.Watch = seen.add
	defer func() { l.Watch = nil }()
	advance := func(until core.Time) (why string, late bool, err error) {
		ctx, cancel := context.WithTimeout(ctx, playBudget)
		defer cancel()
		// A model with no end stops at its last event, as a run does.
		why, err = l.Advance(ctx, math.MaxInt64, until, func() {
			if l.Until == core.Infinity && l.Next() == core.Infinity {
				cancel()
			}
		})
		return why, errors.Is(ctx.Err(), context.DeadlineExceeded), err
	}
	why, late, err := advance(max(until, l.Now()))
	if late && l.Hit == 0 && err == nil { // to show a whole time, unless that has no end
		why, _, err = advance(l.Now())
	}
	if shot.Slow = late && l.Hit == 0 && (l.Now() < until || l.Next() <= until); l.Hit > 0 {
		if shot.Hit = l.Breaks[l.Hit-1].Text; !strings.HasSuffix(why, shot.Hit) {
			_, cause, _ := strings.Cut(why, " has no value")
			shot.Note = "it has no value" + cause
		}
	}
	return err
}

// explain says what follows the place.
func (l *live) explain(shot *snapshot) {
	note, next := "", l.Next()
	switch shot.Midway = next == shot.Time; {
	case shot.Time > l.Until:
		note, shot.Ended = fmt.Sprintf("past the model's end at %v", l.Until), true
	case next == core.Infinity:
		note, shot.Ended = exhausted, l.Until == core.Infinity || shot.Time == l.Until
	case shot.Time == l.Until && !shot.Midway:
		note, shot.Ended = atEnd, true
	}
	shot.Note = cmp.Or(shot.Note, note)
}
