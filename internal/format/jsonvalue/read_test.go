package jsonvalue

import (
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type (
	label  struct{ Name string }
	parcel struct {
		label
		weight  float32
		Route   []uint8 `json:"route"`
		corner  [2]int
		inner   *parcel
		counts  map[[2]int]bool
		byName  map[string]int
		sent    time.Time
		host    netip.Addr
		extra   any
		phase   complex128
		Handler func()
	}
	mute  struct{ N int }
	moody struct{ N int }
)

func (mute) MarshalJSON() ([]byte, error) { return []byte("1"), nil }
func (*moody) UnmarshalJSON([]byte) error { panic("moody") }

func readAs[T any](text string) (any, error) {
	parsed, err := Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return Read("it", parsed, reflect.TypeFor[T]())
}

func TestReadTakesWhatOfWrites(t *testing.T) {
	want := parcel{
		label: label{"é\n"}, weight: float32(math.Inf(-1)), Route: []uint8{1, 255}, corner: [2]int{math.MaxInt, math.MinInt},
		inner:  &parcel{weight: 0.1, Route: []uint8{}, counts: map[[2]int]bool{}, byName: map[string]int{}},
		counts: map[[2]int]bool{{1, 2}: true}, byName: map[string]int{"7": 7},
		sent: time.Date(2020, 1, 2, 3, 4, 5, 6, time.UTC), host: netip.MustParseAddr("::1"), extra: []any{1.5, "x"}, phase: 1 + 2i,
	}
	got, err := readAs[parcel](string(Of(want)))
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestReadOfWhatPeopleWrite(t *testing.T) {
	for _, c := range []struct {
		read       func(string) (any, error)
		text, want string
	}{
		{readAs[int], "41.0", "41"},
		{readAs[int], "4.1e1", "41"},
		{readAs[int], "0e999999999", "0"},
		{readAs[int64], "9007199254740993", "9007199254740993"},
		{readAs[label], `{"name": "x"}`, "{x}"},
		{readAs[struct{}], "true", "{}"},
		{readAs[int], "41.5", "it is 41.5: it must be a whole number"},
		{readAs[int], "1e-999999999", "it is 1e-999999999: it must be a whole number"},
		{readAs[int], `"41"`, `it is "41": it must be a whole number`},
		{readAs[int], "null", "it is null: it must be a whole number"},
		{readAs[uint8], "256", "it is 256: it must be a whole number in the range of uint8"},
		{readAs[float32], "1e39", "it is 1e39: it must be a number that a float32 can hold"},
		{readAs[float64], `"1.5"`, `it is "1.5": it must be a number`},
		{readAs[string], "1", "it is 1: it must be a string"},
		{readAs[parcel], `{"inner": {"corner": [1]}}`, "it.inner.corner is [1]: it must be a list of 2"},
		{readAs[parcel], `{"route": [1, true]}`, "it.route[1] is true: it must be a whole number"},
		{readAs[label], `{"Nme": ""}`, `it has an unknown field "Nme": did you mean "Name"?`},
		{readAs[label], "3", "it is 3: it must be an object with fields among Name"},
		{readAs[int], "1 2", "more follows the first value"},
		{readAs[fmt.Stringer], "1", "it is a fmt.Stringer, which cannot be read from JSON: give the message a type with an UnmarshalJSON method"},
		{readAs[mute], "1", "it is a jsonvalue.mute, which writes itself and cannot be read: give it an UnmarshalJSON method"},
		{readAs[moody], "1", "it: panic: moody"},
	} {
		got, err := c.read(c.text)
		if err != nil {
			got = err
		}
		assert.Equal(t, c.want, strings.Split(fmt.Sprint(got), " (read_test.go")[0])
	}
}
