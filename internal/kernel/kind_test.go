package kernel

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// The garbage collector does not look into an envelope's words, so it would free what a pointer there refers to.
func TestOnlySmallMessagesWithNoPointersAreInline(t *testing.T) {
	for _, kind := range []*Kind{KindOf[struct{}](), KindOf[int](), KindOf[[2]float64](), KindOf[struct{ A, B int32 }]()} {
		assert.True(t, kind.Inline, kind.Type)
	}
	for _, kind := range []*Kind{KindOf[string](), KindOf[[1]string](), KindOf[struct{ S string }](), KindOf[*int](), KindOf[any](), KindOf[[3]int64]()} {
		assert.False(t, kind.Inline, kind.Type)
	}
}
