package identity

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// A Run is what the events of one run depend on, other than the program. Checkpoints hold it, so its field names stay.
type Run struct {
	Model string `json:"model"`
	// Meaning is the checksum of a model that comes from files.
	Meaning    string            `json:"meaning,omitempty"`
	Params     map[string]string `json:"params"`
	Seed       uint64            `json:"seed"`
	Formalism  dxex.Formalism    `json:"formalism"`
	Resolution float64           `json:"resolution"`
	Warmup     float64           `json:"warmup,omitempty"`
	// Data has the checksums of what the model reads, by names that have no folder, so a run can be moved.
	Data map[string]string `json:"data"`

	given map[string]any
	// doubtful has the files that only a parameter names, as they were at the start.
	doubtful map[string]fs.FileInfo
}

// OfRun describes the run of a model that some flags have built. It refuses data that cannot be told again, for the flag that needs that.
func OfRun(f *request.Flags, m catalogue.Model, built *core.Coupled, flag string) (Run, error) {
	params, _ := m.Settle(f.Params) // the model was built from them
	r := Run{
		Model: m.Name, Params: map[string]string{}, Data: map[string]string{}, given: params.Given, doubtful: map[string]fs.FileInfo{},
		Seed: f.Options.Seed, Formalism: cmp.Or(f.Options.Formalism, dxex.Parallel), Resolution: build.Declared(built).Resolution,
		Warmup: build.Declared(built).Warmup,
	}
	if m.File != nil {
		r.Model, r.Meaning = filepath.Base(m.Name), meaning(m.File)
	}
	for _, p := range params.List() {
		r.Params[p.Name] = storable(p.Text())
	}
	tables := map[string]bool{}
	for _, path := range catalogue.Tables(built) {
		tables[path] = true
	}
	byName := map[string][]string{}
	for _, path := range m.Inputs(f.Params, built) {
		info, err := os.Stat(path)
		switch {
		case err != nil || info.IsDir() || m.File != nil && slices.Contains(m.File.Files, path):
		case !info.Mode().IsRegular() && tables[path]:
			return r, fmt.Errorf("reading %s does not go with %s: a pipe or a device may give other data next time, so name a file", path, flag)
		case info.Mode().IsRegular() && info.Size() > 0: // an empty one is no data
			if byName[nameOf(path)] = append(byName[nameOf(path)], path); !tables[path] {
				r.doubtful[path] = info
			}
		}
	}
	for name, paths := range byName {
		r.Data[name] = Checksum(paths)
	}
	return r, nil
}

// DropOutputs forgets the files that only a parameter names and that have changed since the start.
// The model writes those, so they would never be the same again.
func (r Run) DropOutputs() {
	for path, was := range r.doubtful {
		if now, err := os.Stat(path); err == nil && (now.Size() != was.Size() || !now.ModTime().Equal(was.ModTime())) {
			delete(r.Data, nameOf(path))
		}
	}
}

func nameOf(path string) string { return storable(filepath.Base(path)) }

// storable returns a text that JSON keeps as it is.
func storable(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

// Continues returns an error that says how a stored run differs, if it does.
func (r Run) Continues(stored Run) error {
	switch {
	case r.Model != stored.Model && (r.Meaning == "" || r.Meaning != stored.Meaning):
		return fmt.Errorf("it is of another model: %s, and not %s", stored.Model, r.Model)
	case r.Meaning != stored.Meaning:
		return errors.New("it is of another model: " + r.Model + ", or a file that it imports, has changed in more than comments, layout and until")
	case r.Seed != stored.Seed:
		return fmt.Errorf("it has another seed: %d, and not %d", stored.Seed, r.Seed)
	case r.Formalism != stored.Formalism:
		return fmt.Errorf("it has another formalism: %s, and not %s", stored.Formalism, r.Formalism)
	case r.Resolution != stored.Resolution:
		return fmt.Errorf("it has another resolution: %v, and not %v", stored.Resolution, r.Resolution)
	case r.Warmup != stored.Warmup:
		return fmt.Errorf("it has another warm-up: %v, and not %v", stored.Warmup, r.Warmup)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		was, known := stored.Params[name]
		if known && was != r.Params[name] {
			return fmt.Errorf("it has other parameters: %s=%s, and not %s=%s", name, was, name, r.Params[name])
		} else if _, given := r.given[name]; given && !known { // at its default, one that a later build adds does no harm
			return fmt.Errorf("it has other parameters: the model had no %s then", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(stored.Data)) {
		if r.Data[name] != stored.Data[name] {
			return fmt.Errorf("it was made with other data: %s has changed", name)
		}
	}
	return nil
}
