package editor

import (
	"context"
	"strings"

	"github.com/dxex-sim/dxex/internal/tool/gallery"
)

// mostOffered is how many of the folder's files are looked into.
const mostOffered = 200

// An offer is what a page with an empty file can start from.
type offer struct {
	Examples []gallery.Example `json:"examples"`
	Models   []neighbour       `json:"models"`
	Program  string            `json:"program"`
}

// A neighbour is a model file in the folder.
type neighbour struct {
	File    string `json:"file"`
	Summary string `json:"summary"`
}

func (s *Server) start(context.Context, struct{}) (offer, error) {
	o := offer{gallery.All(), []neighbour{}, s.Program}
	names := s.folder.models()
	for _, name := range names[:min(len(names), mostOffered)] {
		file, _ := s.folder.open(name) // what cannot be read has no text
		// A library can be edited too, and so can a file whose YAML is broken.
		if summary, runs := gallery.Describe(file.text); runs || strings.Contains("\n"+file.text, "\ndxex:") {
			o.Models = append(o.Models, neighbour{name, summary})
		}
	}
	return o, nil
}
