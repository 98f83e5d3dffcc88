package checkpoint

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/identity"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/format/frame"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

const (
	recordKind    = "run"
	recordVersion = 1
)

// A Record is what the command line needs, beside the simulation, to carry on. It is stored
// as JSON, so its field names stay.
type Record struct {
	Version int          `json:"dxex_checkpoint"`
	Run     identity.Run `json:"run"`
	Time    core.Time    `json:"time"`
	// WallSeconds is how long all the commands that led here have taken.
	WallSeconds float64 `json:"wall_seconds"`

	StopReason dxex.StopReason `json:"stop_reason"`
	StopWhen   []string        `json:"stop_when"`
	CheckEvery core.Time       `json:"check_every"`

	Files     []Written    `json:"files"`
	TraceOnly []string     `json:"trace_only"`
	Watched   watch.Stored `json:"watched"`
	Input     *Input       `json:"input,omitempty"`
}

// Input is the file of --input that a run at full speed reads.
type Input struct {
	Checksum string `json:"checksum"`
	// Line is the number of the last that the simulation holds, and Done says that no other follows it.
	Line int64 `json:"line"`
	Done bool  `json:"done"`
}

// Written is a file that grows as the run goes on.
type Written struct {
	// Holds says what is in it, such as "JSON Lines trace". Any file with that content will do.
	Holds string `json:"holds"`
	// Path is where it was. In the stored form it starts at the checkpoint's folder.
	Path string `json:"path"`
	outfile.Mark
}

func (r Record) write(w io.Writer) error {
	r.Version = recordVersion
	return frame.Write(w, recordKind, func(w io.Writer) error { return json.NewEncoder(w).Encode(r) })
}

func readRecord(from io.Reader) (*Record, error) {
	kind, body, err := frame.Read(from)
	if err != nil {
		return nil, err
	} else if kind != recordKind {
		return nil, errors.New("it was saved by a Go program, and not by --checkpoint")
	}
	var r Record
	if err = json.Unmarshal(body, &r); r.Version > recordVersion {
		return nil, fmt.Errorf("it has format version %d, but this dxex reads up to %d", r.Version, recordVersion)
	} else if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return &r, nil
}
