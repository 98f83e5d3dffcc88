package jsonvalue

import (
	"encoding/json"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

type node struct{ next *node }

type embedded struct{ inner int8 }

func TestAnyValueIsValidJSON(t *testing.T) {
	loop := &node{}
	loop.next = loop
	list, table := []any{nil}, map[string]any{}
	list[0], table["self"] = list, table
	shared := &node{}
	for want, value := range map[string]any{
		`null`:                           nil,
		`["+Inf","-Inf","NaN",-0,1e+21]`: []float64{math.Inf(1), math.Inf(-1), math.NaN(), math.Copysign(0, -1), 1e21},
		`{"next":"cycle"}`:               loop,
		`["cycle"]`:                      list,
		`{"self":"cycle"}`:               table,
		`[{"next":null},{"next":null}]`:  [2]*node{shared, shared},
		`{"10":true,"2":false}`:          map[int]bool{2: false, 10: true},
		`{"{\"inner\":1}":0.1}`:          map[embedded]float32{{1}: 0.1},
		`"(1+2i)"`:                       1 + 2i,
		`"tab\t\ufffd"`:                  "tab\t\xff",
		`"2020-01-02T00:00:00Z"`:         time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC),
		`{"inner":3,"f":null}`: struct {
			embedded
			f      func()
			Hidden int `json:"-"`
		}{embedded: embedded{3}},
	} {
		got := Of(value)
		assert.Equal(t, want, string(got))
		assert.True(t, json.Valid(got), want)
	}
}

func TestLongCycle(t *testing.T) {
	ring := make([]node, 3*shallow)
	ring[len(ring)-1].next = &ring[len(ring)-2]
	for i := range len(ring) - 1 {
		ring[i].next = &ring[i+1]
	}
	assert.Contains(t, string(Of(&ring[0])), `"cycle"`)
}

func TestFloatsReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.Float64().Draw(t, "f")
		var back float64
		require.NoError(t, json.Unmarshal(Of(f), &back))
		assert.Equal(t, math.Float64bits(f), math.Float64bits(back))
	})
}
