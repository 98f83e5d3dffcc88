package cell

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTextIsMarkedWhereASpreadsheetWouldConvertIt(t *testing.T) {
	for _, text := range []string{"=1", "\x1b[0m", "\u009b", "＝1", "007", "2024-01-05T10:00:00Z", "5 Jan 2024", "MARCH1", "10:30 pm", "$5", "(5)"} {
		assert.Equal(t, "'"+text, Text(text))
		assert.Equal(t, text, Value(Renew(Text(text))))
	}
	for _, text := range []string{"", "may", "market1", "node[1]", "5 jobs", `{"a":1}`} {
		assert.Equal(t, text, Text(text))
		assert.Equal(t, text, Renew(text))
	}
}
