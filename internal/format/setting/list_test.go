package setting

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRanges(t *testing.T) {
	for list, want := range map[string]string{
		"1..4": "[1 2 3 4]", "1\n2,3": "[1 2 3]", "0.1..0.3:0.1": "[0.1 0.2 0.3]", "1..-1:-1, 7": "[1 0 -1 7]", "1..10:4": "[1 5 9]", "1e-3..1:x10": "[0.001 0.01 0.1 1]",
		"0..0.5": "needs a step", "3..1": "does not lead", "1..2:0": "does not lead", "1:5": "a range is", "0..8:x2": "above 0", "1..1e9": "limit",
	} {
		values, err := expand(list, true)
		assert.Contains(t, fmt.Sprint(values, err), want)
	}
	texts, err := expand(`"a,b",../c`, false)
	require.NoError(t, err)
	assert.Equal(t, []string{"a,b", "../c"}, texts)
}

func TestListsInBrackets(t *testing.T) {
	assert.Equal(t, []string{"[0.1,0.9]", "[]", "[1, 0]"}, bracketed("[0.1,0.9],[], [1, 0]"))
	assert.Nil(t, bracketed("[1],2"))
}
