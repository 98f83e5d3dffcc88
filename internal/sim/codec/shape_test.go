package codec

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type job struct {
	id   int32
	due  [2]float64
	next *job
}

func TestAChangedStructIsNamedByItsField(t *testing.T) {
	for want, now := range map[string]any{
		"": struct {
			id   int32 `help:"id"`
			due  [2]float64
			next *job
		}{},
		"field id was int32, and is now int64": struct {
			id   int64
			due  [2]float64
			next *job
		}{},
		"field due[2] is gone": struct {
			id   int32
			next *job
		}{},
		"field size is new": struct {
			id, size int32
			due      [2]float64
			next     *job
		}{},
		"field id has moved": struct {
			due  [2]float64
			id   int32
			next *job
		}{},
		"field next was *job, and is now []job": struct {
			id   int32
			due  [2]float64
			next []job
		}{},
		"field last is new": struct {
			id         int32
			due        [2]float64
			next, last *job
		}{},
	} {
		assert.Equal(t, want, shapeOf(reflect.TypeFor[job]()).change(shapeOf(reflect.TypeOf(now))))
	}
	assert.Equal(t, "its state was version 1, and is now version 2", shapeOf(reflect.TypeFor[struct {
		_ struct{} `dxex:"version=1"`
	}]()).change(shapeOf(reflect.TypeFor[struct {
		_ struct{} `dxex:"version=2"`
	}]())))
}

type crate[T any] struct{ Items []T }

func TestATypeIsFoundAfterItsPackageHasMoved(t *testing.T) {
	for _, value := range []any{job{1, [2]float64{}, nil}, map[string]*job{}, crate[job]{}} {
		s := shapeOf(reflect.TypeOf(value))
		s.fullName = strings.ReplaceAll(s.fullName, "github.com/dxex-sim/dxex/internal/sim/codec", "example.org/old.v2/place")
		require.Equal(t, s.name, bare(s.fullName))
		assert.Equal(t, reflect.TypeOf(value), plans{}.find(s).typ)
	}
	s := shapeOf(reflect.TypeFor[job]())
	s.parts[0].is = "string"
	assert.EqualError(t, Try(func() { plans{}.find(s) }), "type job has changed: field id was string, and is now int32")
	assert.EqualError(t, Try(func() { plans{}.find(shape{name: "noSuchType"}) }), "this program has no type noSuchType")
}
