package gauge

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image/png"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
	"github.com/dxex-sim/dxex/qss"
	"github.com/dxex-sim/dxex/trace"
)

func start(t *testing.T, path string, options dxex.Options) *dxex.Simulation {
	file, err := modelfile.Load(path)
	require.NoError(t, err)
	model, err := file.Build(nil)
	require.NoError(t, err)
	s, err := dxex.New(model, options)
	require.NoError(t, err)
	return s
}

func runTo(t *testing.T, s *dxex.Simulation, until core.Time) {
	_, err := s.RunUntil(t.Context(), until)
	require.NoError(t, err)
}

func all(string) bool { return true }

func firstTwo(gauges []Gauge) string {
	var texts []string
	for _, g := range gauges[:min(len(gauges), 2)] {
		text := strings.TrimSpace(g.Name + " " + g.Text)
		if g.Level != nil {
			text += fmt.Sprintf(" [%v/%v]", *g.Level, g.Of)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

const plant = `dxex: 1
top: M
types:
  Lamp:
    params: {k: 0}
    vars: {lit: k % 2 == 1, heat: k / 3, k2: k}
    phases: {off: k + 0.5, on: inf}
    transitions: [{from: off, to: on}]
  Shop:
    in: {job: int}
    components:
      line: {type: Queue, params: {capacity: 3, ready: 0}}
      desk: {type: Server, params: {servers: 2, service: 100, capacity: 8}}
    couplings: [job -> line.in, job -> desk.in]
  M:
    components:
      door: Source
      shop: {type: Shop, count: 2}
      bed: {type: Resource, params: {servers: 9}}
      done: {type: Sink, params: {value: job}}
      lamp: {type: Lamp, grid: [2, 4], params: {k: 4 * row + column}}
    couplings: ["door.id -> shop[0].job", "door.id -> shop[1].job", door.id -> bed.in, door.id -> done.in]
`

func TestWhatEachComponentShows(t *testing.T) {
	s := start(t, filetest.Write(t, "a.yaml", plant), dxex.Options{})
	runTo(t, s, 5.25)
	gauges := new(Board).Read(s.Atomics(), s.Now(), all)
	for path, want := range map[string]string{
		"door":         "count 5",
		"done":         "count 5; mean 3",
		"bed":          "busy 5 of 9 [5/9]; length 0 [0/0]",
		"shop[1].line": "length 3 of 3 [3/3]; passed 0",
		"shop[1].desk": "length 3 of 6 [3/6]; busy 2 of 2 [2/2]",
		"shop[1]":      "length 6 of 9 [6/9]; busy 2 of 2 [2/2]",
		"shop":         "length 12 of 18 [12/18]; busy 4 of 4 [4/4]",
		"lamp[1][3]":   "phase off; lit true",
		"lamp":         "5 on, 3 off; sum lit 4",
	} {
		assert.Equal(t, want, firstTwo(gauges[path]), path)
	}
	assert.Equal(t, []string{"shop[0].line.length", "shop[0].desk.length", "bed.busy"}, Telling(s.Atomics(), 3))
}

func TestAGridHasAPixelForEachCell(t *testing.T) {
	s := start(t, filetest.Write(t, "a.yaml", plant), dxex.Options{})
	runTo(t, s, 5.25)
	for variable, want := range map[string]string{"none": "on on on on on off off off", "lit": "false true false true false true false true", "k2": "0 1 2 3 4 5 6 7", "heat": "0"} {
		g := new(Board).Grids(s.Atomics(), s.Now(), all, func(string) []string { return []string{variable} })["lamp"]
		picture, err := png.Decode(bytes.NewReader(g.PNG))
		require.NoError(t, err)
		require.Equal(t, "(4,2)", picture.Bounds().Size().String())
		var labels []string
		for i := range 8 {
			red, green, blue, _ := picture.At(i%4, i/4).RGBA()
			for _, swatch := range g.Legend {
				if swatch.Label != "" && swatch.Colour == fmt.Sprintf("#%02x%02x%02x", red>>8, green>>8, blue>>8) {
					labels = append(labels, swatch.Label)
				}
			}
		}
		assert.Equal(t, want, strings.Join(labels, " "))
		if assert.Equal(t, variable == "heat", g.Numbers); g.Numbers {
			assert.Equal(t, "2.333", g.Legend[len(g.Legend)-1].Label)
		}
	}
}

func TestABlocksValueIsWhatItsReceiversHave(t *testing.T) {
	type sent struct {
		qss.Signal
		at core.Time
	}
	last, checked := map[string]sent{}, map[string]bool{}
	s := start(t, "../../../examples/testdata/blocks.yaml", dxex.Options{Trace: trace.Func(func(e *trace.Event) error {
		for _, bag := range e.Out {
			if signals := []qss.Signal{}; bag.Port == "out" && json.Unmarshal(bag.Messages, &signals) == nil {
				last[e.Model] = sent{signals[len(signals)-1], e.Time}
			}
		}
		return nil
	})})
	for now := 0.013; now < 8; now += 0.37 {
		runTo(t, s, now)
		for path, atomic := range s.Atomics() {
			if signal, has := last[path]; has {
				assert.InDelta(t, signal.At(now-signal.at), probe.Result(atomic, "value")(atomic, now), 0.02, "%s at %v", path, now)
				checked[probe.Standard(atomic)] = true
			}
		}
	}
	assert.Len(t, checked, 15)
}
