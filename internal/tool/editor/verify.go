package editor

import (
	"context"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/tool/reach"
)

// reaching has the options of dxex reach.
type reaching struct {
	draft
	Always     []string  `json:"always"`
	Eventually []string  `json:"eventually"`
	LeadsTo    []string  `json:"leads_to"`
	Inputs     []string  `json:"inputs"`
	InputEvery core.Time `json:"input_every"`
	Fair       bool      `json:"fair"`
	AnyOrder   bool      `json:"any_order"`
	Classic    bool      `json:"classic"`
}

func (s *Server) reach(ctx context.Context, r reaching) (*reach.Report, error) {
	file, err := s.sound(r.draft)
	if err != nil {
		return nil, err
	}
	report, err := reach.Explore(ctx, file, reach.Options{
		Always: r.Always, Eventually: r.Eventually, LeadsTo: r.LeadsTo, Inputs: r.Inputs, InputEvery: r.InputEvery, Fair: r.Fair, AnyOrder: r.AnyOrder,
		Allow: s.folder.allow, Classic: r.Classic, MemoryLimit: s.MemoryLimit,
	})
	for i := 0; err == nil && i < len(report.Findings); i++ {
		report.Findings[i].Message = s.folder.shorten(report.Findings[i].Message)
	}
	return report, err
}
