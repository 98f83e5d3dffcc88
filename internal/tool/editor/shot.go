package editor

import (
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/view/gauge"
)

// The notes on why a run goes no further.
const (
	atEnd     = "ran to its end"
	exhausted = "no event is left"
)

// A snapshot is a run where it has stopped. web/src/run/shot.ts says what its fields mean.
type snapshot struct {
	Time  core.Time `json:"time"`
	Date  string    `json:"date,omitempty"`
	Steps int64     `json:"steps"`
	Whole bool      `json:"whole,omitempty"`

	Behind bool   `json:"behind,omitempty"`
	Slow   bool   `json:"slow,omitempty"`
	Midway bool   `json:"midway,omitempty"`
	Ended  bool   `json:"ended,omitempty"`
	Hit    string `json:"hit,omitempty"`
	Note   string `json:"note"`
	Fault  string `json:"fault"`

	Until    *core.Time        `json:"until,omitempty"`
	Warmup   core.Time         `json:"warmup"`
	Pace     float64           `json:"pace,omitempty"`
	Stamps   map[string]string `json:"stamps"`
	Refused  map[string]string `json:"refused"`
	Warnings []string          `json:"warnings,omitempty"`

	Results  map[string]string          `json:"results"`
	States   map[string]json.RawMessage `json:"states"`
	Gauges   map[string][]gauge.Gauge   `json:"gauges"`
	Classes  map[string][]string        `json:"classes"`
	Pictures map[string]string          `json:"pictures"`
	Grids    map[string]*gauge.Grid     `json:"grids"`
	Events   []transition               `json:"events"`
	Plots    []plot                     `json:"plots"`
	Axis     []mark                     `json:"axis"`
}

// snapshot returns one that shows nothing yet.
func (c *recipe) snapshot() *snapshot {
	shot := &snapshot{
		Stamps: c.soFar(), Warmup: c.top.Warmup, Refused: map[string]string{}, Results: map[string]string{},
		States: map[string]json.RawMessage{}, Gauges: map[string][]gauge.Gauge{}, Classes: map[string][]string{},
		Pictures: map[string]string{}, Grids: map[string]*gauge.Grid{}, Events: []transition{}, Plots: []plot{}, Axis: []mark{},
	}
	if c.top.Until < core.Infinity {
		shot.Until = new(c.top.Until)
	}
	return shot
}

func (c *recipe) fail(shot *snapshot, err error) {
	shot.Note, shot.Fault, shot.Ended = "the run has failed", c.server.folder.shorten(err.Error()), true
}

// wants reports whether the diagram can show a path: it has the first of each counted component, or the one that it is within.
func (r running) wants(path string) bool {
	for focus := r.Focus; focus != ""; {
		outer, rest, _ := strings.Cut(path, ".")
		within, inner, _ := strings.Cut(focus, ".")
		if outer != within {
			break
		}
		path, focus = rest, inner
	}
	return strings.Count(path, "[") == strings.Count(path, "[0]")
}

// read takes what the atomics and the results show at the snapshot's time.
func (c *recipe) read(shot *snapshot, r running, s *dxex.Simulation) {
	const mostClasses = 20
	if result, err := s.Result(); err == nil {
		for _, text := range result.Warnings {
			shot.Warnings = append(shot.Warnings, c.server.folder.shorten(text))
		}
		for name, value := range result.Results {
			shot.Results[name] = jsonvalue.Shown(jsonvalue.Of(value)) // as text, since the page's numbers have 53 bits
		}
	}
	shot.Gauges = c.board.Read(s.Atomics(), shot.Time, r.wants)
	shot.Grids = c.board.Grids(s.Atomics(), shot.Time, r.wants, func(path string) []string { return append([]string{r.Shades[path]}, c.measured()...) })
	for path, grid := range shot.Grids {
		shot.Pictures[path] = "data:image/png;base64," + base64.StdEncoding.EncodeToString(grid.PNG)
	}
	for path, atomic := range s.Atomics() {
		if _, shown := shot.Gauges[path]; shown && probe.Declared(atomic) != nil {
			shot.States[path] = stateOf(atomic, shot.Time)
		} else if shown && r.wants(path) {
			if classes := probe.Classes(atomic); len(classes) > 0 {
				shot.Classes[path] = classes[:min(len(classes), mostClasses)]
			}
		}
	}
}

// measured names the variables that the model's results read, as within their components. Of a grid, those are what matters.
func (c *recipe) measured() (names []string) {
	for _, result := range c.file.Results {
		result.Has(func(e *expr.Expr) bool {
			for i := 1; i < len(e.Hops); i++ {
				var hops []string
				for _, hop := range e.Hops[i:] {
					hops = append(hops, hop.Name)
				}
				names = append(names, strings.Join(hops, "."))
			}
			return false
		})
	}
	return names
}

// stateOf writes the phase and the variables in their order. A long one is cut short, as a text.
func stateOf(atomic core.Atomic, now core.Time) json.RawMessage {
	const longest = 400
	state := []byte{'{'}
	for _, name := range probe.Results(atomic) {
		read, _ := probe.Reader(atomic, name, func() float64 { return now }) // it has that name
		value := jsonvalue.Of(read())
		if len(value) > longest {
			value = jsonvalue.Of(gauge.Brief(read()))
		}
		state = append(append(append(jsonvalue.AppendString(state, name), ':'), value...), ',')
	}
	return jsonvalue.CloseWith(state, '}')
}
