package modelfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const colours = `dxex: 1
top: M
until: 10
results:
  sound: done["red"].count + done["blue"].count
  slip: done["blue"].count + done["rde"].count
  rare: done["green"].mean
types:
  M:
    components:
      s: {type: Source, params: {every: 1}}
      done: {type: Sink, params: {by: 'cond(number % 2 == 0, "red", "blue")'}}
    couplings: [s.time -> done.in]
`

func TestARunWarnsOfAClassThatNoJobHad(t *testing.T) {
	build := load(t, filetest.Write(t, "m.yaml", colours))
	for _, protocol := range dxex.Protocols() {
		result, err := dxex.Run(t.Context(), build(), dxex.Options{Protocol: protocol})
		require.NoError(t, err)
		assert.Equal(t, []string{
			`result slip: no job that done counted had the class "rde": did you mean "red"? (known: blue, red)`,
			`result rare: no job that done counted had the class "green" (known: blue, red)`,
		}, result.Warnings, protocol)
	}

	s, err := dxex.New(build(), dxex.Options{})
	require.NoError(t, err)
	_, err = s.RunUntil(t.Context(), 1)
	require.NoError(t, err)
	result, err := s.Result()
	require.NoError(t, err)
	assert.Empty(t, result.Warnings, "such a job may yet come")
}

func TestASourceOfNumbersIsToldItsPorts(t *testing.T) {
	for _, records := range []string{"", "records: {Job: {n: int}}\n"} {
		found := problems(t, "m.yaml", strings.Replace(colours, "Source,", "Source, of: float,", 1)+records)
		require.Len(t, found, 1)
		assert.Equal(t, "of names the record that s makes, and float is none: for plain numbers leave out of and set, and couple s.id, s.time or s.value", found[0].Message)
	}
}
