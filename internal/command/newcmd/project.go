package newcmd

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/dxex-sim/dxex/internal/command/show"
)

const module = "github.com/dxex-sim/dxex"

// newProject writes a Go module, and returns the commands that run it.
func newProject(folder string) (next string, err error) {
	for _, name := range []string{"go.mod", "go.sum", "main.go"} {
		if _, err := os.Lstat(filepath.Join(folder, name)); err == nil {
			return "", fmt.Errorf("%s is there already: name another folder", filepath.Join(folder, name))
		}
	}
	whole, _ := filepath.Abs(folder) // at worst the module is named model
	name := regexp.MustCompile(`[^a-z0-9]+`).ReplaceAllString(strings.ToLower(filepath.Base(whole)), "-")
	files := map[string]string{
		"main.go": starterProgram,
		"go.mod":  fmt.Sprintf("module example.com/%s\n\ngo 1.26.0\n", cmp.Or(strings.Trim(name, "-"), "model")),
	}
	next = "cd " + shellquote.Join(folder) + " && go mod tidy && go run . run"
	_, source, _, _ := runtime.Caller(0)
	program, _ := os.Executable() // "" is in no clone
	switch clone := cmp.Or(cloneAround(source), cloneAround(program), cloneAround(whole)); {
	case clone != "":
		files["go.mod"] += fmt.Sprintf("\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, filepath.ToSlash(clone))
		if sums, err := os.ReadFile(filepath.Join(clone, "go.sum")); err == nil { // which spares asking for them
			files["go.sum"] = string(sums)
		}
		next += "\nIts go.mod has a replace line that points at dxex's source in " + clone + "."
	case fetchable(show.Version(), source):
		files["go.mod"] += fmt.Sprintf("\nrequire %s %s\n", module, show.Version())
		fallthrough
	default:
		next += "\nIf you have dxex as a clone, first run this in the new folder: go mod edit -replace " + module + "=PATH_OF_THE_CLONE"
	}
	for name, text := range files {
		err = cmp.Or(err, create(filepath.Join(folder, name), text))
	}
	return next, err
}

// fetchable reports whether Go can get a version of dxex: it is a release, or Go has got the source file as that version.
func fetchable(version, source string) bool {
	return regexp.MustCompile(`^v\d+\.\d+\.\d+$`).MatchString(version) || strings.Contains(source, module+"@"+version+"/")
}

// cloneAround returns the folder of dxex's source that a path lies in, or "". A copy in Go's cache of modules is none.
func cloneAround(path string) string {
	for ; filepath.IsAbs(path) && path != filepath.Dir(path) && !strings.Contains(path, "dxex@v"); path = filepath.Dir(path) {
		text, _ := os.ReadFile(filepath.Join(path, "go.mod")) // most folders have none
		if words := strings.Fields(string(text)); len(words) > 1 && words[1] == module {
			return filepath.Clean(path)
		}
	}
	return ""
}
