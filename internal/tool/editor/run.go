package editor

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/tool/reach"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
	"github.com/dxex-sim/dxex/internal/view/watch"
	"github.com/dxex-sim/dxex/trace"
)

const (
	// wallLimit brings back a model that has no end.
	wallLimit = 30 * time.Second
	// mostShown is how many atomics' states and transitions the page is sent.
	mostShown = 3000
)

// running says how far to simulate. A run is repeatable, so each request makes it from the
// start, and a step back costs no more than one forward.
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
}

func (s *Server) run(ctx context.Context, r running) (shot snapshot, err error) {
	model, options, err := s.build(r)
	if err != nil {
		return shot, err
	}
	watcher, err := watch.New(build.Declared(model.Coupled), r.Watch)
	if err != nil {
		return shot, err
	}
	options.Output = func(o dxex.Output) error {
		watcher.Output(o)
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, wallLimit)
	defer cancel()
	shot = snapshot{Results: map[string]string{}, States: map[string]json.RawMessage{}, Events: []json.RawMessage{}}
	var simulation *dxex.Simulation
	if r.Steps == nil && r.Time == nil {
		simulation, err = shot.runThrough(ctx, model, options, watcher)
	} else {
		simulation, err = shot.step(ctx, model, options, watcher, r)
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
	if c, _ := watcher.Chart("", shot.Time); !watcher.Empty() {
		_ = c.SVG(&plot) // a Builder does not fail
	}
	shot.Plot = plot.String()
	return shot, nil
}

func (s *Server) build(r running) (*build.Model, dxex.Options, error) {
	options := dxex.Options{Protocol: r.Protocol, MemoryLimit: s.MemoryLimit}
	file, err := s.sound(r.draft)
	if err != nil {
		return nil, options, err
	} else if r.Replay != "" {
		replay, err := reach.ParseReplay(r.Replay)
		if err != nil {
			return nil, options, fmt.Errorf("cannot replay that: %w", err)
		}
		return replay.Build(file, s.folder.allow)
	}
	if options.Seed, err = strconv.ParseUint(cmp.Or(r.Seed, "1"), 10, 64); err != nil {
		return nil, options, errors.New("the seed must be a whole number, 0 or more")
	} else if r.Classic {
		options.Formalism = dxex.Classic
	}
	model, err := build.New(file, build.Options{Allow: s.folder.allow})
	return model, options, err
}

func (shot *snapshot) runThrough(ctx context.Context, model *build.Model, options dxex.Options, watcher *watch.Watcher) (*dxex.Simulation, error) {
	if options.TraceOnly = watcher.Paths(); len(options.TraceOnly) > 0 {
		options.Trace = watcher
	}
	s, err := dxex.New(model.Coupled, options)
	if err != nil {
		return nil, err
	}
	watcher.Start()
	reason, err := s.RunUntil(ctx, build.Declared(model.Coupled).Until)
	if shot.Note = "ran to its end"; reason == dxex.Exhausted {
		shot.Note = "no event is left"
	}
	return s, err
}

func (shot *snapshot) step(ctx context.Context, model *build.Model, options dxex.Options, watcher *watch.Watcher, r running) (*dxex.Simulation, error) {
	s, err := stepper.New(model.Coupled, core.Infinity, options)
	if err != nil {
		return nil, err
	}
	watcher.Start()
	s.Watch = func(e *trace.Event) { _ = watcher.Trace(e) } // it has no errors
	shot.Note, err = s.Advance(ctx, *cmp.Or(r.Steps, new(int64(math.MaxInt64))), *cmp.Or(r.Time, new(core.Infinity)), func() {})
	if until := build.Declared(model.Coupled).Until; s.Now() > until {
		shot.Note = fmt.Sprintf("past the model's end at %v", until)
	}
	shot.Steps, shot.Events = s.Steps, reach.Lines(s.Events[:min(len(s.Events), mostShown)])
	return s.Simulation, err
}

func (shot *snapshot) read(s *dxex.Simulation) error {
	result, err := s.Result()
	if err != nil {
		return err
	}
	shot.Time, shot.Warnings = result.EndTime, result.Warnings
	for name, value := range result.Results {
		shot.Results[name] = string(jsonvalue.Of(value)) // as text, since the page's numbers have 53 bits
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

type reaching struct {
	draft
	Always  string `json:"always"`
	Classic bool   `json:"classic"`
}

func (s *Server) reach(ctx context.Context, r reaching) (*reach.Report, error) {
	file, err := s.sound(r.draft)
	if err != nil {
		return nil, err
	}
	options := reach.Options{Allow: s.folder.allow, Classic: r.Classic, MemoryLimit: s.MemoryLimit}
	if strings.TrimSpace(r.Always) != "" {
		options.Always = []string{r.Always}
	}
	report, err := reach.Explore(ctx, file, options)
	for i := 0; err == nil && i < len(report.Findings); i++ {
		report.Findings[i].Message = s.folder.shorten(report.Findings[i].Message)
	}
	return report, err
}
