package stepper

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
)

func TestConditionsReadWhatBlocksShow(t *testing.T) {
	file, err := modelfile.Load(filetest.Write(t, "a.yaml", `dxex: 1
top: M
types:
  Lamp: {params: {k: 0}, phases: {off: k + 0.5, on: inf}, transitions: [{from: off, to: on}]}
  M:
    components:
      door: Source
      desk: {type: Server, params: {service: 100}}
      till: {type: Server, count: 2, params: {service: 100}}
      done: {type: Sink, params: {value: job, by: 'cond(job % 2 == 0, "red", "blue")'}}
      ramp: Ramp
      twice: {type: Gain, params: {gain: 2}}
      lamp: {type: Lamp, grid: [3, 4], params: {k: 4 * row + column}}
    couplings: [door.id -> desk.in, "door.id -> till[0].in", "door.id -> till[1].in", door.id -> done.in, ramp.out -> twice.in]
`))
	require.NoError(t, err)
	source := Source{Build: func() (Setup, error) {
		model, err := file.Build(nil)
		return Setup{Model: model, Until: 20}, err
	}}
	for condition, want := range map[string]core.Time{
		"desk.length >= 5": 6, `done["red"].mean >= 4`: 6, "twice.value > 6.5": 3.5,
		"sum(till.length) >= 5": 4, "max(till.length) >= 5": 6, `count(lamp.phase == "on") == 11`: 10.5,
	} {
		s, err := source.Open()
		require.NoError(t, err)
		out := (&session{T: t, Stepper: s}).do("break "+condition, "run")
		assert.Equal(t, want, s.Now(), out)
	}
	s, err := source.Open()
	require.NoError(t, err)
	for condition, want := range map[string]string{"sum(til.length) > 1": "til", "sum(till.lenght) > 1": `did you mean "length"`, `count(lamp.phase == "onn") > 1`: "onn"} {
		assert.ErrorContains(t, Console{s, new(strings.Builder)}.Do(t.Context(), "break "+condition), want)
	}
}
