//go:build !race

// The pages' runs are long, and shorter ones show the race detector the same code.

package command

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestFirstModel(t *testing.T) {
	page := strings.ReplaceAll(filetest.Read(t, "../../docs/first-model.md"), "\r\n", "\n")
	t.Chdir(t.TempDir())
	commands := filetest.Console.FindAllStringSubmatchIndex(page, -1)
	require.Len(t, commands, 3)
	for _, at := range commands {
		var file string
		for _, piece := range filetest.YAML.FindAllStringSubmatch(page[:at[0]], -1) {
			file += piece[1]
		}
		require.NoError(t, os.WriteFile("wash.yaml", []byte(file), 0o600))
		assert.Regexp(t, filetest.Shown(page[at[4]:at[5]]), succeed(t, strings.TrimPrefix(page[at[2]:at[3]], "dxex")))
	}
}

func TestTheClinicsPage(t *testing.T) {
	page := strings.ReplaceAll(filetest.Read(t, "../../docs/clinic.md"), "\r\n", "\n")
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../examples/clinic")))
	t.Chdir(dir)
	assert.Contains(t, strings.ReplaceAll(filetest.Read(t, "clinic.yaml"), "\r\n", "\n"), filetest.YAML.FindStringSubmatch(page)[1])
	commands := filetest.Console.FindAllStringSubmatch(page, -1)
	require.Len(t, commands, 2)
	for _, shown := range commands {
		assert.Regexp(t, filetest.Shown(shown[2]), succeed(t, strings.TrimPrefix(shown[1], "dxex")))
	}
	assert.Contains(t, filetest.Read(t, "visits.csv"), "time,port,date,arrived,urgent,need,wait")
	assert.NotContains(t, call(t.Context(), childModels, "run clinic.yaml --report week.html").stderr, "note:", "nobody asked for the visits to be drawn")
}

func TestTheReadmesModel(t *testing.T) {
	t.Chdir("../..")
	page := strings.ReplaceAll(filetest.Read(t, "README.md"), "\r\n", "\n")
	commands := regexp.MustCompile(`(?m)^(?:go run ./cmd/)?dxex( (?:run|sweep) (\S+).*?) +#`).FindAllStringSubmatch(page, -1)
	require.Len(t, commands, 2)
	run, sweep := commands[0], commands[1]
	file := strings.ReplaceAll(filetest.Read(t, run[2]), "\r\n", "\n")
	assert.Equal(t, regexp.MustCompile(`(?m)^#.*\n`).ReplaceAllString(file, ""), filetest.YAML.FindStringSubmatch(page)[1])
	assert.Regexp(t, `\nhang_up +0\.13`, succeed(t, run[1]))
	assert.Regexp(t, `\n11 +20 .* -0\.04\d* ± \S+ LOWER`, succeed(t, sweep[1]))
}

func TestTheWardsPage(t *testing.T) {
	page := strings.ReplaceAll(filetest.Read(t, "../../docs/queues.md"), "\r\n", "\n")
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("ward.yaml", []byte(filetest.YAML.FindStringSubmatch(page)[1]), 0o600))
	assert.Regexp(t, `\nurgent_time +\d`, succeed(t, "run ward.yaml"))
}

func TestThePendulumsPage(t *testing.T) {
	page := strings.ReplaceAll(filetest.Read(t, "../../docs/equations.md"), "\r\n", "\n")
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("pendulum.yaml", []byte(filetest.YAML.FindStringSubmatch(page)[1]), 0o600))
	shown := filetest.Console.FindStringSubmatch(page)
	got := call(t.Context(), childModels, strings.TrimPrefix(shown[1], "dxex"))
	assert.Regexp(t, filetest.Shown(shown[2]), got.stdout)
	assert.Empty(t, got.stderr, "both curves are drawn, though their ports lead nowhere")
}

func TestTheManualsComparison(t *testing.T) {
	page := strings.ReplaceAll(filetest.Read(t, "../../docs/experiments.md"), "\r\n", "\n")
	t.Chdir("../../examples/models")
	shown := filetest.Console.FindStringSubmatch(page)
	require.NotNil(t, shown)
	assert.Regexp(t, filetest.Shown(shown[2]), succeed(t, strings.TrimPrefix(shown[1], "dxex")))
}
