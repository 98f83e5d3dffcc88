package outfile

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// A Guard opens the files of one command. It refuses one that the command or a sweep needs,
// by whatever name or link.
type Guard struct {
	// Inputs, if set, lists the files that the command reads. It is called only if there is something to lose.
	Inputs func() []string
	opened []*File
}

// Open opens a file for some use, such as "trace", and leaves what it holds.
func (g *Guard) Open(what, path string) (*File, error) {
	if err := g.Check(what, path); err != nil {
		return nil, err
	} else if ofSweep(path) {
		return nil, fmt.Errorf("cannot write the %s to %s: it is the file of a sweep, whose runs would be lost; name another file, or remove it", what, path)
	}
	f, err := open(what, path)
	if err != nil {
		return nil, fmt.Errorf("cannot write the %s: %w", what, err)
	}
	g.opened = append(g.opened, f)
	return f, nil
}

// Check refuses a file that the command reads, or writes for another use.
func (g *Guard) Check(what, path string) error {
	info := regular(path)
	if info == nil {
		return nil
	}
	refuse := func(why string, args ...any) error {
		return fmt.Errorf("cannot write the %s to %s: %s; name another file", what, path, fmt.Sprintf(why, args...))
	}
	for _, other := range g.opened {
		if os.SameFile(info, other.info) {
			return refuse("that is already the file of the %s", other.What)
		}
	}
	if printed, err := os.Stdout.Stat(); err == nil && os.SameFile(info, printed) {
		return refuse("the summary is printed there")
	} else if g.Inputs == nil {
		return nil
	}
	for _, input := range g.Inputs() {
		if os.SameFile(info, regular(input)) {
			return refuse("the model needs %s, which would be lost", input)
		}
	}
	return nil
}

// regular is nil for what is not there, or is no regular file.
func regular(path string) fs.FileInfo {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return info
	}
	return nil
}

var sweepPlan = regexp.MustCompile(`^\s*\{\s*"dxex_sweep"\s*:`)

// ofSweep knows a sweep's rows and its plan by how they start, since a link may have any name and lie anywhere.
func ofSweep(path string) bool {
	if regular(path) == nil {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	decoded, err := text.NewReader(io.LimitReader(file, 16<<20))
	if err != nil {
		return false
	}
	buffered := bufio.NewReader(decoded)
	if head, _ := buffered.Peek(64); sweepPlan.Match(head) { // a shorter file gives what it has
		return true
	}
	header, err := csv.NewReader(buffered).Read()
	if err != nil || !slices.Contains(header, "seed") || header[len(header)-1] != "error" {
		return false
	} else if header[0] != "time" || header[1] != "port" {
		return true
	}
	// A run's outputs start so, and may have fields with those names. They have no plan beside them.
	target, _ := filepath.EvalSymlinks(path)
	return regular(path+".json") != nil || regular(target+".json") != nil
}
