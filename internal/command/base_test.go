package command

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// staffFile has results that fall with the staff, rise with it, ignore it, and only scatter with it.
const staffFile = `{dxex: 1, top: Ward, until: 2, results: {down: ward.down, up: ward.up, flat: ward.flat, noise: ward.noise}, types: {Ward: {
  params: {staff: 3, name: a}, vars: {down: 0.0, up: 0.0, flat: 0.0, noise: 0.0}, phases: {open: 1}, transitions: [{from: open, do:
  "down = uniform(0, 1) * 0.1 * staff - 2 * staff; up = staff; flat = uniform(0, 1); noise = staff * uniform(-1, 1)"}]}}}`

func TestASweepShowsDifferencesFromItsBase(t *testing.T) {
	inFolder(t, "ward.yaml", staffFile)
	const line = "sweep ward.yaml -p staff=3,4 -p name=1,1.0 --replications=20 --output=rows.csv"
	plain := parse(t, succeed(t, line+" --json"))
	assert.NotContains(t, fmt.Sprint(plain), "base")
	assert.NotContains(t, fmt.Sprint(plain), "differences")

	text := succeed(t, line+" --base=staff=3.0 --report=r.html")
	assert.Contains(t, text, "80 of them from the file")
	_, table, _ := strings.Cut(text, "Differences from staff=3:")
	assert.Regexp(t, `^\s+staff +name +pairs +down +flat +noise +up\n(4 +1(\.0)? +20 +-1\.9\d+ ± 0\.0\d+ LOWER +0 ± 0 same +[-+]0\.\d+ ± 0\.\d+ unclear +\+1 ± 0 HIGHER\n){2}\n`, table)
	assert.Contains(t, succeed(t, "merge rows.csv --base=staff=3"), table)
	page := filetest.Read(t, "r.html")
	for _, want := range []string{"<h2>Differences from staff=3</h2>", "1 ± 0 HIGHER</td>", ">difference in noise</text>"} {
		assert.Contains(t, page, want)
	}

	for _, command := range []string{line, "merge rows.csv"} {
		summary := parse(t, succeed(t, command+" --base=staff=4 --base=name=1.0 --json"))
		assert.Equal(t, map[string]any{"staff": 4.0, "name": "1.0"}, summary["base"])
		points := summary["points"].([]any)
		assert.NotContains(t, points[3], "differences")
		differences := points[0].(map[string]any)["differences"].(map[string]any)
		assert.Equal(t, map[string]any{"n": 20.0, "mean": -1.0, "margin": 0.0, "excludes_zero": true}, differences["up"])
		assert.Equal(t, false, differences["noise"].(map[string]any)["excludes_zero"])
	}
}

func TestASweepSaysWhatItsDifferencesLack(t *testing.T) {
	inFolder(t, "ward.yaml", staffFile)
	for flags, want := range map[string]string{
		"-p staff=3,4":                       "One pair of runs gives no interval",
		"-p staff=3,4 --json":                `"up":{"n":1,"mean":1,"margin":null,"excludes_zero":null}`,
		"-p staff=3 --report=one.html":       "nothing to compare",
		"-p staff=3,4 --precision=noise=0.5": "The precision is that of the difference from staff=3",
		"-p staff=3,4 --shard=1/2 --output=part.csv --report=part.html": "in another shard",
	} {
		assert.Contains(t, succeed(t, "sweep ward.yaml --base=staff=3 "+flags), want)
	}
	for flags, want := range map[string]string{
		"-p staff=3,4 --base=staff":                  "as in nurses=3",
		"-p staff=3,4 --base=staff=3 --base=staff=4": "names staff twice",
		"-p staff=3,4 --base=staff=3.5":              "staff=3.5 is not among the sweep's values (3, 4)",
		"-p staff=3,4 --base=name=a":                 "a parameter that the sweep varies",
		"--base=staff=3":                             "no parameter varies",
	} {
		got := call(t.Context(), nil, "sweep ward.yaml --report=r.html "+flags)
		assert.Equal(t, exit.Usage, got.status, flags)
		assert.Contains(t, got.stderr, want)
		assert.NoFileExists(t, "r.html")
	}
}
