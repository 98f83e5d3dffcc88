package editor

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/reach"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
	"github.com/dxex-sim/dxex/internal/view/gauge"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

const (
	// wallLimit brings back a model that has no end.
	wallLimit = 30 * time.Second
	// mostShown is how many atomics' states and transitions the page is sent.
	mostShown = 3000
)

// running says how far to simulate. A run is repeatable, so each request makes it anew: from the
// start, or when stepping from a saved state. A step back costs no more than one forward.
type running struct {
	draft
	Protocol dxex.Protocol `json:"protocol"`
	Classic  bool          `json:"classic"`
	Seed     string        `json:"seed"`
	Watch    []string      `json:"watch"`
	// Steps, if set, is how many to make. Time, if set, is up to when to step.
	Steps *int64     `json:"steps"`
	Time  *core.Time `json:"time"`
	// Replay, if set, is a stored reach.Replay to follow.
	Replay string `json:"replay"`
}

// A snapshot is a run where it has stopped.
type snapshot struct {
	Time     core.Time                  `json:"time"`
	Steps    int64                      `json:"steps"`
	Note     string                     `json:"note"`
	Fault    string                     `json:"fault"`
	Warnings []string                   `json:"warnings,omitempty"`
	Results  map[string]string          `json:"results"`
	States   map[string]json.RawMessage `json:"states"`
	Events   []json.RawMessage          `json:"events"`
	Plot     string                     `json:"plot"`
	Gauges   map[string][]gauge.Gauge   `json:"gauges"`
	Pictures map[string]string          `json:"pictures"`
}

func (s *Server) run(ctx context.Context, r running) (shot snapshot, err error) {
	ctx, cancel := context.WithTimeout(ctx, wallLimit)
	defer cancel()
	shot = snapshot{Results: map[string]string{}, States: map[string]json.RawMessage{}, Events: []json.RawMessage{}, Gauges: map[string][]gauge.Gauge{}, Pictures: map[string]string{}}
	var simulation *dxex.Simulation
	var setup stepper.Setup
	if r.Steps != nil || r.Time != nil {
		simulation, setup, err = s.step(ctx, r, &shot)
	} else if setup, _, err = s.build(r); err == nil {
		simulation, err = shot.runThrough(ctx, setup)
	}
	if setup.Watcher == nil {
		return shot, err
	}
	if fault, ok := errors.AsType[*dxex.Fault](err); ok {
		shot.Time, shot.Note, shot.Fault = fault.Time, "the run has failed", s.folder.shorten(err.Error())
	} else if err != nil {
		return shot, err
	} else if err := shot.read(simulation); err != nil {
		return shot, err
	}
	for i, text := range shot.Warnings {
		shot.Warnings[i] = s.folder.shorten(text)
	}
	if ctx.Err() != nil {
		shot.Note = fmt.Sprintf("stopped after %v: give the model an end, or use the command line", wallLimit)
	}
	var plot strings.Builder
	if c, _ := setup.Watcher.Chart("", shot.Time); !setup.Watcher.Empty() {
		_ = c.SVG(&plot) // a Builder does not fail
	}
	shot.Plot = plot.String()
	return shot, nil
}

// build also lists the files that it has read, other than the draft's own.
func (s *Server) build(r running) (setup stepper.Setup, read []string, err error) {
	file, err := s.sound(r.draft)
	if err != nil {
		return setup, nil, err
	}
	read = slices.Clone(file.Files[1:])
	model, options, err := s.buildFile(r, file, func(path string) error {
		read = append(read, path)
		return s.folder.allow(path)
	})
	if err != nil {
		return setup, nil, err
	}
	top := build.Declared(model.Coupled)
	watcher, err := watch.New(top, r.Watch)
	return stepper.Setup{Model: model.Coupled, Until: top.Until, Options: options, Watcher: watcher}, read, err
}

func (s *Server) buildFile(r running, file *spec.Model, allow func(string) error) (_ *build.Model, options dxex.Options, err error) {
	if r.Replay != "" {
		replay, err := reach.ParseReplay(r.Replay)
		if err != nil {
			return nil, options, fmt.Errorf("cannot replay that: %w", err)
		}
		return replay.Build(file, allow)
	}
	options = dxex.Options{Protocol: r.Protocol, MemoryLimit: s.MemoryLimit}
	if options.Seed, err = strconv.ParseUint(cmp.Or(r.Seed, "1"), 10, 64); err != nil {
		return nil, options, errors.New("the seed must be a whole number, 0 or more")
	} else if r.Classic {
		options.Formalism = dxex.Classic
	}
	model, err := build.New(file, build.Options{Allow: allow})
	return model, options, err
}

func (shot *snapshot) runThrough(ctx context.Context, setup stepper.Setup) (*dxex.Simulation, error) {
	options, watcher := setup.Options, setup.Watcher
	options.Output = func(o dxex.Output) error {
		watcher.Output(o)
		return nil
	}
	if options.TraceOnly = watcher.Paths(); len(options.TraceOnly) > 0 {
		options.Trace = watcher
	}
	s, err := dxex.New(setup.Model, options)
	if err != nil {
		return nil, err
	}
	watcher.Start()
	reason, err := s.RunUntil(ctx, setup.Until)
	if shot.Note = "ran to its end"; reason == dxex.Exhausted {
		shot.Note = "no event is left"
	}
	return s, err
}

func (s *Server) step(ctx context.Context, r running, shot *snapshot) (_ *dxex.Simulation, setup stepper.Setup, err error) {
	s.recall.Lock()
	defer s.recall.Unlock()
	source := stepper.Source{Build: func() (_ stepper.Setup, err error) {
		var read []string
		if setup, read, err = s.build(r); err == nil && r.Replay == "" {
			s.recall.expect(r, read)
		}
		return setup, err
	}}
	if r.Replay == "" { // how far a replay's choices have come is not in the atomics
		source.Past = &s.recall.past
	}
	steps, until := *cmp.Or(r.Steps, new(int64(math.MaxInt64))), *cmp.Or(r.Time, new(core.Infinity))
	run, err := source.Before(steps, until)
	if err != nil {
		return nil, setup, err
	}
	if shot.Note, err = run.Advance(ctx, steps-run.Steps, until, func() {}); run.Now() > setup.Until {
		shot.Note = fmt.Sprintf("past the model's end at %v", setup.Until)
	}
	shot.Steps, shot.Events = run.Steps, reach.Lines(run.Events[:min(len(run.Events), mostShown)])
	return run.Simulation, setup, err
}

func (shot *snapshot) read(s *dxex.Simulation) error {
	result, err := s.Result()
	if err != nil {
		return err
	}
	shot.Time, shot.Warnings = result.EndTime, result.Warnings
	for name, value := range result.Results {
		shot.Results[name] = jsonvalue.Shown(jsonvalue.Of(value)) // as text, since the page's numbers have 53 bits
	}
	var board gauge.Board
	first := func(path string) bool { return strings.Count(path, "[") == strings.Count(path, "[0]") }
	shot.Gauges = board.Read(s.Atomics(), s.Now(), first)
	for path, grid := range board.Grids(s.Atomics(), s.Now(), first, func(string) []string { return nil }) {
		shot.Pictures[path] = "data:image/png;base64," + base64.StdEncoding.EncodeToString(grid.PNG)
	}
	var states jsonvalue.Encoder
	for path, atomic := range s.Atomics() {
		// The page shows one of a counted component at a time, and mostly the first.
		if len(shot.States) < mostShown || strings.Count(path, "[") == strings.Count(path, "[0]") && len(shot.States) < 2*mostShown {
			shot.States[path] = json.RawMessage(states.State(nil, atomic))
		}
	}
	return nil
}
