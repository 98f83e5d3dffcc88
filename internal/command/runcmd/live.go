package runcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/pflag"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/checkpoint"
	"github.com/dxex-sim/dxex/internal/command/identity"
	"github.com/dxex-sim/dxex/internal/command/inputs"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// This file has --real-time, --input and --record.

func (r *runner) addLiveFlags(f *pflag.FlagSet) {
	f.DurationVar(&r.Options.RealTime, "real-time", 0, "keep to the clock, with this wall time for one unit of simulated time, such as 100ms")
	f.StringVar(&r.input, "input", "", "read the top model's inputs as JSON Lines from a `FILE`, or from stdin for -")
	f.StringVar(&r.record, "record", "", "write the inputs of a run in real time to a `FILE`, which --input replays")
}

// checkLive refuses those flags where they make no sense.
func (r *runner) checkLive() error {
	switch given, live := r.Cmd.Flags().Changed, r.Options.RealTime > 0; {
	case given("real-time") && !live:
		return fmt.Errorf("--real-time is %v: it must be above 0; leave it out to run at full speed", r.Options.RealTime)
	case live && r.mpi:
		return errors.New("--real-time does not go with --mpi, since ranks keep their processors busy while they wait: --record the run without it, and replay that on ranks")
	case given("input") && r.input == "":
		return errors.New("--input is empty: it must name a file, or be - for stdin")
	case given("record") && (r.record == "" || r.record == inputs.Standard):
		return fmt.Errorf("--record is %q: it must name a file", r.record)
	case r.record != "" && (!live || r.input == ""):
		return errors.New("--record needs --real-time and --input: any other run can be repeated as it is")
	}
	return nil
}

// newSource returns nil if the run has no use for one.
func (r *runner) newSource() *inputs.Source {
	if r.input == "" && r.Options.RealTime == 0 {
		return nil
	}
	return &inputs.Source{Path: r.input, Stdin: r.Cmd.InOrStdin(), Live: r.Options.RealTime > 0, Notes: r.Cmd.ErrOrStderr()}
}

// recordedRun describes the run of a model that some flags have built.
func recordedRun(f *request.Flags, m catalogue.Model, model *core.Coupled) inputs.Run {
	s := setupOf(f, m, core.Infinity)
	return inputs.Run{Seed: s.Seed, Params: s.Params, Formalism: s.Formalism, Resolution: build.Declared(model).Resolution}
}

// connect readies a job's source, once its other files are open.
func (r *runner) connect(j *job, m catalogue.Model) error {
	s := j.source
	if out, ok := show.Raw(r.Cmd.OutOrStdout()).(*os.File); ok && s.File() != "" {
		printed, _ := out.Stat() // without it, the file is the same as no other
		if read, _ := os.Stat(s.File()); os.SameFile(printed, read) {
			return fmt.Errorf("cannot read the input from %s: stdout goes there too; name another file", r.input)
		}
	}
	if s.Run = recordedRun(&r.Flags, m, j.model); j.written.rows != nil {
		s.Flush = func() { _ = j.written.rows.Flush() } // an error sticks
	}
	if j.kept != nil {
		if err := j.kept.follow(s); err != nil {
			return err
		}
	}
	if r.record == "" {
		return nil
	}
	return j.openRecording(r.record)
}

// openRecording has each line written as it enters, so that even a run which is killed leaves what led to that.
func (j *job) openRecording(path string) error {
	file, err := j.written.openGrowing("record", path, recordedInputs)
	if err != nil {
		return err
	}
	w := &headed{to: file.File}
	if !j.kept.resumed() {
		w.heading = j.source.Run.Heading()
	}
	j.source.Recording, file.flush = w, w.begin
	file.finish = func() error {
		if j.ended == nil {
			return w.begin()
		}
		_, err := w.Write(inputs.Ending(*j.ended))
		return err
	}
	return nil
}

// headed puts off a file's heading, and so its emptying, until there is more to write.
type headed struct {
	to      io.Writer
	heading []byte
}

func (h *headed) begin() error {
	_, err := h.Write(nil)
	return err
}

func (h *headed) Write(p []byte) (int, error) {
	_, err := h.to.Write(append(h.heading, p...))
	h.heading = nil
	return len(p), err
}

// noteEnd finds the time at which a replay of the run must end, if one can repeat it.
func (j *job) noteEnd(s *dxex.Simulation, reason dxex.StopReason, err error) {
	if fault, ok := errors.AsType[*dxex.Fault](err); ok {
		j.ended = &fault.Time
	} else if reason == dxex.Exhausted {
		j.ended = new(core.Infinity)
	} else if reason != "" {
		j.ended = new(s.Now())
	}
}

// follow has checkpoints hold how far the input has been read, and has a file go on from there.
func (k *keeper) follow(s *inputs.Source) error {
	switch stored := s.File() != ""; {
	case s.Path == "":
		return nil
	case s.Live && stored:
		return errors.New("--input with a file does not go with --real-time and --checkpoint, since a run that carries on would get its lines again: pipe in what is new")
	case s.Live:
		return nil
	case !stored || s.Path == inputs.Standard:
		return fmt.Errorf("--input %s does not go with --checkpoint at full speed: a pipe or a device may give other lines next time, so name a file", s.Path)
	}
	k.source, k.record.Input = s, &checkpoint.Input{Checksum: identity.Checksum([]string{s.Path})}
	if k.resumed() && k.Found.Input != nil && k.Found.Input.Checksum == k.record.Input.Checksum {
		s.Skip = k.Found.Input.Line
	}
	return nil
}

// checkInput refuses to carry on without the rest of the file that the run was reading.
func (k *keeper) checkInput() error {
	was, is := k.Found.Input, k.record.Input
	if was != nil && !was.Done && (is == nil || is.Checksum != was.Checksum) {
		return fmt.Errorf("it has read its input up to line %d: give the same file to --input, without --real-time", was.Line)
	}
	return nil
}

// realTime is the part of a summary that says how well a run kept to the clock. Scripts rely on its field names.
type realTime struct {
	Unit   float64 `json:"unit_seconds"`
	Events int64   `json:"events"`
	Mean   float64 `json:"mean_late_seconds"`
	Median float64 `json:"median_late_seconds"`
	P99    float64 `json:"p99_late_seconds"`
	Max    float64 `json:"max_late_seconds"`
}

// inputCounts is the part that counts the lines of --input.
type inputCounts struct {
	Entered int64 `json:"entered"`
	Late    int64 `json:"late"`
	Bad     int64 `json:"bad"`
}

func (s *summary) addLive(unit time.Duration, late dxex.Lateness, source *inputs.Source) {
	if unit > 0 {
		s.RealTime = &realTime{unit.Seconds(), late.Events, late.Mean.Seconds(), late.Median.Seconds(), late.P99.Seconds(), late.Max.Seconds()}
	}
	if source != nil && source.Path != "" {
		s.Inputs = &inputCounts{source.Entered.Load(), source.Late.Load(), source.Bad.Load()}
	}
}

func (s *summary) liveRows() (rows [][]string) {
	if in := s.Inputs; in != nil {
		text := show.Plural(in.Entered, "line")
		if in.Late+in.Bad > 0 {
			text += fmt.Sprintf(" (%d late), and %s left out", in.Late, show.Plural(in.Bad, "bad line"))
		}
		rows = append(rows, []string{"inputs", text})
	}
	if t := s.RealTime; t != nil {
		var late string
		if t.Events > 0 {
			late = fmt.Sprintf("%.2f ms at the median, %.2f ms at the 99th percentile, %.2f ms at most", t.Median*1e3, t.P99*1e3, t.Max*1e3)
		}
		unit := time.Duration(t.Unit*1e9 + 0.5)
		rows = append(rows, []string{"real time", unit.String() + " for a unit of time"}, []string{"lateness", cmp.Or(late, "no events")})
	}
	return rows
}
