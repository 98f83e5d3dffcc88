package editor

import (
	"context"

	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/tool/excerpt"
)

// reworking names some components or phases of a type, or has an excerpt for it.
type reworking struct {
	draft
	Type    string   `json:"type"`
	Names   []string `json:"names"`
	Excerpt string   `json:"excerpt"`
}

type reworked struct {
	View  view     `json:"view"`
	Names []string `json:"names"`
	Note  string   `json:"note"`
}

func (s *Server) copy(_ context.Context, r reworking) (string, error) {
	model, err := s.load(r.draft, new(document.Log))
	if err != nil {
		return "", err
	}
	return excerpt.Copy(model, r.Text, r.Type, r.Names)
}

func (s *Server) paste(_ context.Context, r reworking) (reworked, error) {
	model, err := s.load(r.draft, new(document.Log))
	if err != nil {
		return reworked{}, err
	}
	return s.show(r.File)(excerpt.Paste(model, r.Text, r.Type, r.Excerpt))
}

func (s *Server) group(_ context.Context, r reworking) (reworked, error) {
	model, err := s.sound(r.draft)
	if err != nil {
		return reworked{}, err
	}
	return s.show(r.File)(excerpt.Group(model, r.Text, r.Type, r.Names))
}

func (s *Server) show(file string) func(excerpt.Result, error) (reworked, error) {
	return func(r excerpt.Result, err error) (reworked, error) {
		if err != nil {
			return reworked{}, err
		}
		v, err := s.view(draft{file, r.Text})
		return reworked{v, r.Names, r.Note}, err
	}
}
