//go:build !race

// Package promise checks that nothing which a release offered has been lost. Each folder in
// testdata/releases has the Go API and the other names of one release, as text.
// The tests run the code in other processes, where the race detector would see nothing.
package promise

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module   = "github.com/dxex-sim/dxex"
	releases = "testdata/releases"
)

var (
	release  = flag.String("release", "", "if the promises are kept, store what the checkout offers under this name")
	checkout = flag.String("checkout", "../../..", "the code to examine")
)

func TestNothingOfAReleaseIsLost(t *testing.T) {
	api, names := declarations(t), offered(t)
	stored, err := os.ReadDir(releases)
	require.NoError(t, err)
	require.True(t, len(stored) > 0 || *release != "", "no release is stored")
	for _, r := range stored {
		for _, change := range breaks(t, read(t, releases, r.Name(), "api.txt"), api) {
			t.Errorf("since %s: %s", r.Name(), change)
		}
		for name := range strings.Lines(read(t, releases, r.Name(), "names.txt")) {
			if name = strings.TrimSpace(name); !slices.Contains(names, name) {
				t.Errorf("since %s: lost %s", r.Name(), name)
			}
		}
	}
	if *release != "" && !t.Failed() {
		require.Empty(t, breaks(t, api, api))
		folder := filepath.Join(releases, *release)
		require.NoError(t, os.Mkdir(folder, 0o777), "a stored release is never replaced")
		require.NoError(t, os.WriteFile(filepath.Join(folder, "api.txt"), []byte(api), 0o666))
		require.NoError(t, os.WriteFile(filepath.Join(folder, "names.txt"), []byte(strings.Join(names, "\n")+"\n"), 0o666))
	}
}

// The list is of what is allowed, so that it also keeps out libraries that dxex does not use yet.
func TestTheLibraryLinksLittle(t *testing.T) {
	light := []string{
		module, "github.com/agnivade/levenshtein", "github.com/dustin/go-humanize", "github.com/panjf2000/ants/v2",
		"github.com/klauspost/compress", "go.uber.org/atomic", "golang.org/x/sync", "golang.org/x/sys",
	}
	for line := range strings.Lines(goTool(t, "list", "-deps", "-f", `{{if .Module}}{{.Module.Path}} {{.ImportPath}}{{end}}`, ".", "./core")) {
		from, path, _ := strings.Cut(strings.TrimSpace(line), " ")
		assert.True(t, slices.Contains(light, from), "core and the root package link %s", path)
		assert.NotRegexp(t, `^`+module+`/(internal/(command|tool|view|lang)|.*\b(mpi|fmi|fmu))\b`, path, "core and the root package link it")
	}
}

func read(t *testing.T, path ...string) string {
	text, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(text)
}

// sources lists the checkout's Go files, without the tests.
func sources(t *testing.T) (paths []string) {
	require.NoError(t, filepath.WalkDir(*checkout, func(path string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case slices.Contains([]string{".git", "bin", "node_modules", "testdata"}, e.Name()) && e.IsDir():
			return fs.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			paths = append(paths, path)
		}
		return nil
	}))
	return paths
}

func goTool(t *testing.T, args ...string) string {
	sources(t) // the cache of test results knows only of the folders that this process opens
	return output(t, *checkout, 0, "go", args...)
}

// output runs a program that must end with the given status.
func output(t *testing.T, folder string, status int, program string, args ...string) string {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stderr = folder, &stderr
	stdout, err := cmd.Output()
	if cmd.ProcessState.ExitCode() != status {
		assert.Fail(t, fmt.Sprintf("%s %s: want exit status %d", filepath.Base(program), strings.Join(args, " "), status), "%v\n%s", err, &stderr)
	}
	return string(stdout)
}
