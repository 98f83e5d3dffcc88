package editor

import (
	"context"
	"strings"

	"github.com/dxex-sim/dxex/internal/tool/reach"
)

type reaching struct {
	draft
	Always  string `json:"always"`
	Classic bool   `json:"classic"`
}

func (s *Server) reach(ctx context.Context, r reaching) (*reach.Report, error) {
	file, err := s.sound(r.draft)
	if err != nil {
		return nil, err
	}
	options := reach.Options{Allow: s.folder.allow, Classic: r.Classic, MemoryLimit: s.MemoryLimit}
	if strings.TrimSpace(r.Always) != "" {
		options.Always = []string{r.Always}
	}
	report, err := reach.Explore(ctx, file, options)
	for i := 0; err == nil && i < len(report.Findings); i++ {
		report.Findings[i].Message = s.folder.shorten(report.Findings[i].Message)
	}
	return report, err
}
