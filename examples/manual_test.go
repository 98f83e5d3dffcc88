//go:build !race

// What these test runs in a process of its own, which the race detector does not see.

package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func command(t *testing.T, dir, name string, args ...string) string {
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s %s\n%s", name, args, out)
	return string(out)
}

func TestTutorial(t *testing.T) {
	blocks := filetest.Console.FindAllStringSubmatch(read(t, "../docs/tutorial.md"), -1)
	require.GreaterOrEqual(t, len(blocks), 5)
	for _, s := range blocks {
		words := strings.Fields(strings.Replace(s[1], "localhost:9100", "127.0.0.1:0", 1))
		assert.Regexp(t, filetest.Shown(s[2]), command(t, "..", words[0], words[1:]...))
	}
	assert.LessOrEqual(t, strings.Count(read(t, "tutorial/1-server/main.go"), "\n"), 60)
}

func TestModuleOutsideTheCheckout(t *testing.T) {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": read(t, "tutorial/5-parallel/main.go"),
		"go.mod":  strings.Replace(read(t, "../go.mod"), "github.com/dxex-sim/dxex", "example.com/ring", 1),
		"go.sum":  read(t, "../go.sum"),
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	command(t, dir, "go", "mod", "edit", "-require=github.com/dxex-sim/dxex@v0.0.0", "-replace=github.com/dxex-sim/dxex="+root)
	out := command(t, dir, "go", "run", ".", "compare", "--nodes=2", "-p", "towns=20")
	for _, protocol := range dxex.Protocols() {
		assert.Regexp(t, "\n"+string(protocol)+` +\d`, out)
	}
	assert.Contains(t, out, "The results and traces agree.")
}
