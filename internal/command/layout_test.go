package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/tool/splice"
)

func TestPositionsChangeNoResultAndNoIdentity(t *testing.T) {
	plain := filetest.Read(t, "../../examples/models/mm1.yaml")
	for name, saved := range map[string]func(string) string{
		"plain":   func(text string) string { return text },
		"Windows": func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			const sweep, run = "sweep m.yaml --replications=2 --until=50 --output=rows.csv", "run m.yaml --checkpoint=m.ckpt --until="
			put(t, "m.yaml", saved(plain))
			succeed(t, sweep)
			succeed(t, run+"20")
			rows, code, whole := filetest.Read(t, "rows.csv"), succeed(t, "gen m.yaml"), committed(summaryOf(t, nil, "run m.yaml --until=40"))

			moved, err := splice.Apply(plain, splice.Change{Do: "place", Path: []string{"Shop"}, Value: []byte(`{"server": [10, -20]}`)})
			require.NoError(t, err)
			put(t, "m.yaml", saved(moved))
			succeed(t, sweep)
			assert.Equal(t, rows, filetest.Read(t, "rows.csv"))
			assert.Equal(t, code, succeed(t, "gen m.yaml"))
			assert.Equal(t, whole, committed(summaryOf(t, nil, run+"40")))

			put(t, "m.yaml", saved(moved+"resolution: 0.5\n"))
			assert.Contains(t, call(t.Context(), nil, sweep).stderr, "different experiment")
		})
	}
}

func TestPositionsInJSONCanChangeAndAreChecked(t *testing.T) {
	t.Chdir(t.TempDir())
	const model = `{"dxex": 1, "layout": {"M": {"s": [0, 0]}}, "top": "M", "until": 3, "types": {"M": {"components": {"s": "Source"}}}, "results": {"n": "s.count"}}`
	const sweep = "sweep m.json --replications=2 --output=rows.csv"
	for _, position := range []string{"[0, 0]", "[100, 2.5]"} {
		put(t, "m.json", strings.Replace(model, "[0, 0]", position, 1))
		succeed(t, sweep)
	}
	put(t, "m.json", strings.Replace(model, `"until": 3`, `"until": 4`, 1))
	assert.Contains(t, call(t.Context(), nil, sweep).stderr, "different experiment")
	put(t, "m.json", strings.Replace(model, "[0, 0]", `["left"]`, 1))
	got := call(t.Context(), nil, "check m.json")
	assert.Contains(t, got.stdout+got.stderr, "the position of s is ignored")
}
