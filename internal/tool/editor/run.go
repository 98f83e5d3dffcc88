package editor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"time"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/tool/reach"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
	"github.com/dxex-sim/dxex/internal/view/gauge"
)

// wallLimit brings back a model that has no end.
const wallLimit = 30 * time.Second

// running says which run is meant, and what is to be shown of it.
type running struct {
	draft
	Protocol dxex.Protocol `json:"protocol"`
	Classic  bool          `json:"classic"`
	Seed     string        `json:"seed"`
	// Replay, if set, is a stored reach.Replay to follow.
	Replay string `json:"replay"`

	// Watch names what is plotted. If it is nil, some names are picked.
	Watch []string `json:"watch"`
	// Least is how far the plots' axis reaches from the start.
	Least core.Time `json:"least"`
	// Focus is the path of what the diagram is within.
	Focus string `json:"focus"`
	// Shades has the variable to draw, by a grid's path.
	Shades map[string]string `json:"shades"`
}

// A recipe makes one run again and again. It knows the latest build.
type recipe struct {
	running
	server *Server
	file   *spec.Model
	*sources

	replayed int64 // the steps of the replay, if it is one
	top      *kernel.Coupled
	calendar calendar.Calendar
	board    gauge.Board
	watching
}

func (s *Server) recipe(r running) (*recipe, error) {
	file, err := s.sound(r.draft)
	if err != nil {
		return nil, err
	}
	return &recipe{running: r, server: s, file: file, sources: s.folder.sourcesOf(file)}, nil
}

func (c *recipe) build() (stepper.Setup, error) {
	setup, err := c.setup()
	if err != nil {
		return setup, err
	}
	c.top, c.board = build.Declared(setup.Model), gauge.Board{}
	setup.Until, setup.Options.MemoryLimit, c.calendar = c.top.Until, c.server.MemoryLimit, calendar.Of(c.top)
	setup.Watcher, err = c.watch(c.file, c.top, c.Watch)
	return setup, err
}

func (c *recipe) setup() (setup stepper.Setup, err error) {
	if c.Replay != "" {
		replay, err := reach.ParseReplay(c.Replay)
		if err != nil {
			return setup, fmt.Errorf("cannot replay that: %w", err)
		}
		c.replayed = replay.Steps
		model, options, err := replay.Build(c.file, c.allow)
		if err != nil {
			return setup, err
		}
		feed, err := replay.Feed(c.file, model)
		return stepper.Setup{Model: model.Coupled, Options: options, Feed: feed}, err
	}
	if setup.Options, err = optionsOf(c.Seed, c.Classic); err != nil {
		return setup, err
	}
	setup.Options.Protocol = c.Protocol
	model, err := build.New(c.file, build.Options{Allow: c.allow})
	if err == nil {
		setup.Model = model.Coupled
	}
	return setup, err
}

// optionsOf reads the settings that runs and sweeps share.
func optionsOf(seed string, classic bool) (o dxex.Options, err error) {
	if o.Seed, err = strconv.ParseUint(cmp.Or(seed, "1"), 10, 64); err != nil {
		return o, errors.New("the seed must be a whole number, 0 or more")
	} else if classic {
		o.Formalism = dxex.Classic
	}
	return o, nil
}

// atomicsOf is Simulation.Atomics for a model that has yet to run.
func atomicsOf(m *kernel.Coupled) iter.Seq2[string, core.Atomic] {
	return func(yield func(string, core.Atomic) bool) {
		for _, c := range m.Children {
			if c.Coupled == nil {
				if !yield(c.Path(), kernel.Behind(c.Atomic).(core.Atomic)) {
					return
				}
				continue
			}
			for path, atomic := range atomicsOf(c.Coupled) {
				if !yield(path, atomic) {
					return
				}
			}
		}
	}
}

// run goes to the end in one go, under the chosen protocol.
func (s *Server) run(ctx context.Context, r running) (*snapshot, error) {
	ctx, cancel := context.WithTimeout(ctx, wallLimit)
	defer cancel()
	c, err := s.recipe(r)
	if err != nil {
		return nil, err
	}
	setup, err := c.build()
	if err != nil {
		return nil, err
	}
	defer func() { c.top.Ties().Release() }()
	shot := c.snapshot()
	shot.Whole, shot.Ended = true, true
	simulation, reason, err := runThrough(ctx, setup)
	if err == nil {
		err = c.top.Ties().Finish(simulation.Now())
	}
	if fault, is := errors.AsType[*dxex.Fault](err); is {
		shot.Time = fault.Time
		c.fail(shot, err)
	} else if err != nil {
		return nil, err
	} else {
		shot.Time, shot.Note = simulation.Now(), map[dxex.StopReason]string{
			dxex.ReachedUntil: atEnd, dxex.Exhausted: exhausted,
			dxex.Interrupted: fmt.Sprintf("stopped after %v: give the model an end, or use the command line", wallLimit),
		}[reason]
		c.read(shot, r, simulation)
	}
	c.draw(shot, r, setup.Watcher)
	return shot, nil
}

func runThrough(ctx context.Context, setup stepper.Setup) (*dxex.Simulation, dxex.StopReason, error) {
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
		return nil, "", err
	}
	watcher.Start()
	reason, err := s.RunUntil(ctx, setup.Until)
	return s, reason, err
}
