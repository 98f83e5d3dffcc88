package editor

import (
	"context"
	"fmt"
	"os"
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

type checking struct {
	Tab    string            `json:"tab"`
	Stamps map[string]string `json:"stamps"`
}

// check is asked now and then by a page that shows a run. That also keeps its simulation.
func (s *Server) check(_ context.Context, r checking) (changed string, _ error) {
	s.tabs.touch(r.Tab)
	return s.folder.changed(r.Stamps), nil
}
