package splice_test

import (
	"strings"
	"testing"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/tool/splice"
)

func place(t *testing.T, source, kind, positions string) string {
	t.Helper()
	text, err := splice.Apply(source, splice.Change{Do: "place", Path: []string{kind}, Value: []byte(positions)})
	if err != nil {
		t.Fatalf("%q: %v", source, err)
	}
	return text
}

func TestPositionsLeaveTheRestByteForByte(t *testing.T) {
	for _, source := range []string{
		"dxex: 1\n", "dxex: 1", "dxex: 1\n\n\n", "dxex: 1\n# the end", "dxex: 1\n  # within\n", "---\ndxex: 1\n...\n", "  dxex: 1\n  top: A\n",
		"dxex: 1\ndescription: |\n  layout: none\n", "dxex: 1\ntypes: {A: {params: {a: 1,\nlayout: 2}}}\n",
	} {
		text := place(t, place(t, place(t, source, "A", `{"b": [1, -2], "a": [0, 0]}`), "B: x", `{"null": [5, 6]}`), "A", `{"a": [30, 40]}`)
		if rest := document.WithoutLayout(text); rest != source || !strings.Contains(text, "a: [30, 40]") || !strings.Contains(text, "b: [1, -2]") {
			t.Errorf("%q became %q, which without its layout is %q", source, text, rest)
		}
		if text = place(t, place(t, text, "A", `{"a": null, "b": null}`), "B: x", `{"null": null}`); text != source {
			t.Errorf("with its positions taken away, %q is %q", source, text)
		}
	}
}

func TestAMoveChangesItsOwnLine(t *testing.T) {
	source := "dxex: 1\n# by hand\nlayout:\n  A:\n    # the first\n    a: [0, 0] # left\n    b: [1, 1]\n\n# what to run\ntop: A\n"
	if got, want := place(t, source, "A", `{"a": [7, 8]}`), strings.Replace(source, "0, 0", "7, 8", 1); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALayoutThatTheModelRefersToIsPartOfIt(t *testing.T) {
	source := "dxex: 1\nlayout:\n  A: {a: [&end 10, 0]}\nuntil: *end\n"
	if rest := document.WithoutLayout(source); rest != source {
		t.Errorf("only %q is left", rest)
	}
	if _, err := splice.Apply(source, splice.Change{Do: "place", Path: []string{"A"}, Value: []byte(`{"a": [1, 1]}`)}); err == nil {
		t.Error("a move has changed the model's end")
	}
}
