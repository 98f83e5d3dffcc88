package editor

import (
	"context"
	"fmt"
	"maps"
	"os"
	"sync"

	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// stampOf changes when a file does.
func stampOf(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return "absent"
	}
	return fmt.Sprint(info.Size(), " ", info.ModTime().UnixNano())
}

// changed returns one of some files that no longer has its stamp, or "".
func (f folder) changed(stamps map[string]string) string {
	for name, stamp := range stamps {
		if path := f.path(name); f.allow(path) != nil || stampOf(path) != stamp {
			return name
		}
	}
	return ""
}

// sources has the imports and the data that a model has read, each with its stamp at the first reading.
type sources struct {
	folder folder
	// The lock is for stamps, since runs on several goroutines read files.
	mu     sync.Mutex
	stamps map[string]string
}

func (f folder) sourcesOf(file *spec.Model) *sources {
	all := &sources{folder: f, stamps: map[string]string{}}
	for _, path := range file.Files[1:] {
		_ = all.allow(path) // it has been read
	}
	return all
}

// allow is that of the folder, and notes the file.
func (all *sources) allow(path string) error {
	err := all.folder.allow(path)
	all.mu.Lock()
	defer all.mu.Unlock()
	if name := all.folder.shorten(path); err == nil && all.stamps[name] == "" {
		all.stamps[name] = stampOf(path)
	}
	return err
}

func (all *sources) soFar() map[string]string {
	all.mu.Lock()
	defer all.mu.Unlock()
	return maps.Clone(all.stamps)
}

func (all *sources) unchanged() bool { return all.folder.changed(all.soFar()) == "" }

type checking struct {
	Tab    string            `json:"tab"`
	Stamps map[string]string `json:"stamps"`
}

// check is asked now and then by a page that shows a run. That also keeps its simulation.
func (s *Server) check(_ context.Context, r checking) (changed string, _ error) {
	s.tabs.touch(r.Tab)
	return s.folder.changed(r.Stamps), nil
}
