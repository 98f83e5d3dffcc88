package expr

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLongTextsAreScannedAsFarAsNeeded(t *testing.T) {
	var mistakes Errors
	Scope{}.Value(strings.Repeat("1 + ", 3*MaxHeight)+"'never scanned'", Invalid, &mistakes)
	assert.ErrorContains(t, mistakes.Err, "levels deep")

	// The end falls at each place about that of a batch.
	for extra := range 8 {
		assert.Len(t, parseStatements(strings.Repeat(";", extra)+strings.Repeat("x = x<-1\n", batch/7)), batch/7)
	}
}
