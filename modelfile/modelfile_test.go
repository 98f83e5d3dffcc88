package modelfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/gogen"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func traceOf(t *testing.T, text string) string {
	trace, _, err := filetest.Trace(t, load(t, filetest.Write(t, "shop.yaml", text))(), dxex.Options{})
	require.NoError(t, err)
	require.NotEmpty(t, trace)
	return trace
}

func TestFaultNamesTheAtomicTheTimeAndTheLine(t *testing.T) {
	for _, e := range []edit{
		{"count + 1", "div(1, count)", "server at time 2.5: division by zero", "27"},
		{"count + 1", "1 % count", "server at time 2.5: division by zero", "27"},
		{"busy: service", "busy: 1 / count", "server at time 1: division by zero", "18"},
		{"push(line, job)", "count = 0", "server at time 2.5: line[0], but the list is empty", "26"},
		{"pop(line);", "|\n          pop(line)\n          pop(line);", "server at time 2.5: pop(line), but the list is empty", "29"},
		{"count >= 0", "count < 1", "server at time 4.5: the time of phase busy is up, but no internal transition is enabled", "18"},
		{"busy: service", "busy: service - 2", "server at time 1: the time advance of phase busy is -0.5", "18"},
		{"count + 1", "int(sqrt(count - 1))", "server at time 2.5: sqrt of a negative number", "27"},
		{"server.done -> done", "{from: clock.tick, to: server.job, map: 1 % (value - 1)}", "clock at time 1: division by zero", "36"},
	} {
		text := edited(t, e.old, e.new)
		if strings.Contains(e.new, "map") {
			text = strings.Replace(text, "      - clock.tick -> server.job\n", "", 1)
		}
		build := load(t, filetest.Write(t, "shop.yaml", text))
		for _, options := range ways(dxex.Parallel) {
			_, err := dxex.Run(t.Context(), build(), options)
			require.ErrorContains(t, err, e.place, "%s on %d", options.Protocol, options.Nodes)
			require.ErrorContains(t, err, "shop.yaml:"+e.message+")")
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := "# café\n" + edited(t, "waiting: 1", "déjà: 1", "from: waiting", "from: déjà")
	want := traceOf(t, text)
	forms := []string{"\uFEFF" + text, strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r"), "---\n" + text + "...\n"}
	for _, encoder := range []interface{ String(string) (string, error) }{
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder(), unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder(),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder(), charmap.Windows1252.NewEncoder(),
	} {
		encoded, err := encoder.String(strings.ReplaceAll(text, "\n", "\r\n"))
		require.NoError(t, err)
		forms = append(forms, encoded)
	}
	for _, form := range forms {
		assert.Equal(t, want, traceOf(t, form))
	}
}

func TestJSONAnchorsAndAnAtomicTop(t *testing.T) {
	const line = `{"time":2,"step":0,"model":"clock","kind":"internal","out":{"tick":[1]},"state":{"phase":"on"},"next":4}` + "\n"
	assert.Equal(t, line, traceOf(t, "{\n\t\"dxex\": 1, \"top\": \"Clock\", \"until\": 3,\n\t"+
		`"types": {"Clock": {"out": {"tick": "int"}, "phases": {"on": 2}, "transitions": [{"from": "on", "send": {"tick": 1}}]}}}`))
	assert.Equal(t, line, traceOf(t, `{dxex: 1, top: Clock, until: 3, types: {
		Base: &base {out: {tick: int}, phases: {on: 1}, transitions: [{from: on, send: {tick: 1}}]},
		Clock: {<<: *base, phases: {on: 2}}}}`))
}

func TestParameters(t *testing.T) {
	file, err := Load("../internal/command/newcmd/starter/model.yaml")
	require.NoError(t, err)
	model, err := file.Build(map[string]any{"service": 2000})
	require.NoError(t, err)
	result, err := dxex.Run(t.Context(), model, dxex.Options{})
	require.NoError(t, err)
	assert.Equal(t, int64(0), result.Results["served"])

	_, err = file.Build(map[string]any{"service": "slow"})
	assert.EqualError(t, err, `parameter service is "slow": it must be a float`)
	_, err = file.Build(map[string]any{"servce": 1})
	assert.ErrorContains(t, err, `did you mean "service"`)
}

type scaler struct {
	In       core.In[int]
	Scaled   core.Out[int]
	ScaleBy  int8
	Received []int `param:"-"`
}

func (s *scaler) TimeAdvance() core.Time        { return core.Infinity }
func (s *scaler) Output(*core.Context)          {}
func (s *scaler) Internal(*core.Context)        {}
func (s *scaler) PerTime(now core.Time) float64 { return float64(len(s.Received)) / now }
func (s *scaler) External(*core.Context, float64) {
	s.Received = append(s.Received, s.In.Bag()[0]*int(s.ScaleBy))
}

func TestRegisteredGoAtomic(t *testing.T) {
	const text = `{dxex: 1, top: T, until: 2, results: {a: a.received, b: b.received, rate: a.per_time}, types: {T: {
		components: {clock: Source, a: Scaler, b: {type: Scaler, params: {scale_by: 10}}}, couplings: [clock.id -> a.in, clock.id -> b.in]}}}`
	block := Block{Name: "Scaler", Prototype: &scaler{ScaleBy: 2, Received: make([]int, 0, 8)}}
	result, err := dxex.Run(t.Context(), load(t, filetest.Write(t, "go.yaml", text), block)(), dxex.Options{})
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"a": []int64{2, 4}, "b": []int64{10, 20}, "rate": 1.0}, result.Results)

	file, err := Load(filetest.Write(t, "go.yaml", strings.Replace(text, "10", "1000", 1)), block)
	require.NoError(t, err)
	_, err = file.Build(nil)
	assert.ErrorContains(t, err, "scale_by is 1000, which is out of range")
}

func TestTransitionsAllocateNothing(t *testing.T) {
	build := load(t, "../internal/command/newcmd/starter/model.yaml")
	allocations := func(until float64) uint64 {
		var before, after runtime.MemStats
		model := build()
		runtime.ReadMemStats(&before)
		_, err := dxex.Run(t.Context(), model, dxex.Options{Until: until})
		require.NoError(t, err)
		runtime.ReadMemStats(&after)
		return after.Mallocs - before.Mallocs
	}
	assert.Less(t, allocations(200_000), allocations(100)+300, "for 300,000 transitions")
}

func TestSchema(t *testing.T) {
	parsed, err := jsonschema.UnmarshalJSON(strings.NewReader(Schema()))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("schema.json", parsed))
	compiled, err := compiler.Compile("schema.json")
	require.NoError(t, err)
	validate := func(text string) error {
		var value any
		require.NoError(t, yaml.Unmarshal([]byte(text), &value))
		asJSON, err := json.Marshal(value)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(asJSON, &value))
		return compiled.Validate(value)
	}
	for _, path := range glob(t, "testdata/*.yaml", "testdata/conformance/*.yaml", "../examples/models/*.yaml", "../examples/equations/*.yaml", "../examples/jobs/*.yaml", "../internal/command/newcmd/starter/*.yaml") {
		assert.NoError(t, validate(filetest.Read(t, path)), path)
	}
	for _, pair := range [][]string{{"until:", "untill:"}, {"when:", "guard:"}, {"job: int", "job: integer"}, {"do: push(line, job)", "send: {done: 1}"}, {"-> done", "done"}} {
		assert.Error(t, validate(edited(t, pair...)), pair[1])
	}
}

// FuzzLoad wants a problem with a place for any text, or else a model that builds, runs and prints.
func FuzzLoad(f *testing.F) {
	filetest.Seed(f, 1500, sound, clinic, filetest.Read(f, "testdata/features.yaml"), filetest.Read(f, "../examples/testdata/jobs.yaml"), filetest.Read(f, "../examples/models/traffic.yaml"))
	f.Fuzz(func(t *testing.T, text string) {
		var log document.Log
		model, err := spec.Load("fuzz.yaml", spec.Options{Read: func(path string) (string, error) {
			if path != "fuzz.yaml" {
				return "", errors.New("there is no such file")
			}
			return text, nil
		}}, &log)
		require.NoError(t, err)
		for _, p := range log.Problems() {
			require.Positive(t, min(p.Line, p.Column))
		}
		if log.Errors() > 0 {
			return
		}
		_, err = gogen.File(model, "fuzz")
		if require.NoError(t, err); strings.Contains(text, "Stream") || strings.Contains(text, "tables") { // which would read the machine's files
			return
		}
		if built, err := (&File{model: model}).Build(nil); err == nil {
			_, err = dxex.Run(t.Context(), built, dxex.Options{Until: 3, MaxSteps: 100, WallLimit: time.Second})
			require.NotContains(t, fmt.Sprint(err), "panic")
			require.NotErrorIs(t, err, dxex.ErrInvalid)
		}
	})
}
