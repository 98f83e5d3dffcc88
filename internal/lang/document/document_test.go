package document

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestReadsWhatOtherToolsWrite(t *testing.T) {
	for source, want := range map[string]string{
		"%YAML 1.2\n---\na: b\n...\n":                            "b",
		"# made\n%TAG ! tag:x,2000:\n%YAML   1.2 # v\n---\na: b": "b",
		"a: |\n  %YAML 1.2\n":                                    "%YAML 1.2\n",
		`{"a": "\ud835\udf07 \\ud835 \/ \u00e9"}`:                `𝜇 \ud835 / é`,
		`a: "\uD83D\uDE00\ud83d"`:                                "😀\ufffd",
		`a: '\ud835\udf07'`:                                      `\ud835\udf07`,
		"\t{\n\t\"a\"\n\t:\t\"b\"\n}\n\t":                        "b",
		"{\"a\":\"\x7f \u0085 \u2028 \uffff\"}":                  "\x7f \u0085 \u2028 \uffff",
		`{"a": -Infinity}`:                                       "-.inf",
		`a: Infinity`:                                            "Infinity",
		"!!omap\n- b: 1\n- a: 2":                                 "2",
		"--- !!map {\n  ? !!str \"a\"\n  : !!str \"b\",\n}":      "b",
		"---\n! 'a': ! 'b'":                                      "b",
	} {
		var log Log
		d := Parse("m.yaml", source, &log)
		require.Empty(t, log.Problems(), source)
		assert.Equal(t, want, Get(d.Root, "a").Value, source)
	}
	assert.False(t, Quoted(Get(Parse("", `"a": !!int "3"`, new(Log)).Root, "a")), "its tag makes it a number")
}

func TestPlacesInALongValue(t *testing.T) {
	const statement, count = "é𝜇 = y\n", 300
	d := Parse("", "do: |\n"+strings.Repeat("   "+statement, count), new(Log))
	n := Get(d.Root, "do")
	for i := range 2 * count {
		line := i * 37 % count // in no order, and each twice
		from := line*len(statement) + strings.Index(statement, "y")
		require.Equal(t, Place{d, line + 2, 9, 1}, d.Within(n, from, from+1))
	}
	assert.Len(t, d.trails[n], len(n.Value)/stride)
}

func TestDepthIsRefusedBeforeTheRestIsRead(t *testing.T) {
	var log Log
	Parse("", "a: "+strings.Repeat("[", 2*MaxDepth)+strings.Repeat("]", 2*MaxDepth)+"\n\"never closed", &log)
	require.Len(t, log.Problems(), 1)
	assert.Contains(t, log.Problems()[0].Message, "nested deeper than the limit")
}
