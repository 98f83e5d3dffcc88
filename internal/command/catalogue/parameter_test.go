package catalogue

import (
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type (
	common struct{ Rate, Size float64 }
	Extra  struct{ Depth int }
	params struct {
		common
		*Extra
		Size   int
		Wait   time.Duration
		Sizes  []int
		Names  []string
		Corner [2]float64
		Limit  *int
		Start  time.Time
		Level  slog.Level
		Day    time.Weekday
		Queue  struct{ Room uint8 }
		Hook   func()
	}
)

func TestParametersOfEveryKind(t *testing.T) {
	defaults := params{Extra: &Extra{1}, Wait: 1500 * time.Millisecond, Sizes: []int{1, 2}, Day: time.Monday}
	m := Define("m", "", &defaults, nil)
	var listed []string
	for _, p := range m.Parameters() {
		listed = append(listed, p.Name+"="+p.Text())
	}
	assert.Equal(t, []string{
		"rate=0", "depth=1", "size=0", "wait=1.5s", "sizes=1,2", "names=", "corner=0,0", "limit=", "start=0001-01-01T00:00:00Z", "level=INFO", "day=1", "queue.room=0",
	}, listed)

	_, err := m.Settle(listed)
	require.NoError(t, err, "what is listed can be typed")

	got, err := m.Settle([]string{
		"rate=3", "depth=4", "size=5", "wait=2s", "sizes=[4, 5]", "names=a b,c", "corner=1 2", "limit=7", "start=2020-01-02T00:00:00Z", "level=warn", "day=2", "queue.room=9",
	})
	require.NoError(t, err)
	want := &params{
		common{Rate: 3}, &Extra{4}, 5, 2 * time.Second, []int{4, 5}, []string{"a b", "c"}, [2]float64{1, 2}, new(7),
		time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC), slog.LevelWarn, time.Tuesday, struct{ Room uint8 }{9}, nil,
	}
	assert.Equal(t, want, got.Interface())
	assert.Equal(t, want, m.At(got.Given).Interface())
	assert.Equal(t, []int{1, 0}, []int{defaults.Depth, defaults.Size}, "the defaults stay")

	for setting, want := range map[string]string{
		"wait=2": "a duration with its unit", "sizes=1,x": `item 2 is "x"`, "corner=1": "a list of 2", "hook=1": "cannot be set", "room=1": "unknown parameter",
	} {
		_, err := m.Settle([]string{setting})
		assert.ErrorContains(t, err, want)
	}
}
