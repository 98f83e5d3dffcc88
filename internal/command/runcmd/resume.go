package runcmd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/command/checkpoint"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/trace"
)

// These say what a growing file holds. Checkpoints store them.
const outputRows, outputLines, recordedInputs = "CSV output", "JSON Lines output", "recording"

var traceContents = map[trace.Format]string{trace.JSONLines: "JSON Lines trace", trace.Text: "text trace", trace.CSV: "CSV trace", trace.VCD: "VCD trace"}

func isTrace(w checkpoint.Written) bool { return strings.HasSuffix(w.Holds, " trace") }

// sync has the growing files outlast a power cut, and says how far they have come.
func (f *files) sync() (all []checkpoint.Written, err error) {
	for _, file := range f.opened {
		if file.holds == "" {
			continue
		}
		w := checkpoint.Written{Holds: file.holds, Path: file.Path()}
		if err = file.flush(); err == nil {
			w.Mark, err = file.Sync()
		}
		if err != nil {
			return nil, fmt.Errorf("writing the %s: %w", file.What, err)
		}
		all = append(all, w)
	}
	return all, nil
}

// resume has the growing files go on from a checkpoint. It refuses any that would not end up whole.
func (f *files) resume(from *checkpoint.Record) error {
	for _, w := range from.Files {
		if !slices.ContainsFunc(f.opened, func(o *opened) bool { return o.holds == w.Holds }) && table.Regular(w.Path) {
			return fmt.Errorf("its %s in %s could never be finished: ask for that again, or move the file away to go on without it", w.Holds, w.Path)
		}
	}
	for _, file := range f.opened {
		i := slices.IndexFunc(from.Files, func(w checkpoint.Written) bool { return w.Holds == file.holds })
		if file.holds == "" {
			continue
		} else if i < 0 {
			return fmt.Errorf("it has no %s, so %s would lack all up to time %v: leave that out", file.holds, file.Path(), from.Time)
		}
		err := file.Resume(from.Files[i].Mark)
		if err == nil && file.load != nil {
			err = file.Reread(file.load)
		}
		if err != nil {
			return fmt.Errorf("the %s in %s %w: put back what was written to %s, or remove that and go on without --%s",
				file.holds, file.Path(), err, from.Files[i].Path, file.What)
		}
	}
	return nil
}
