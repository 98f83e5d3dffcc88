package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/tool/reach"
	"github.com/dxex-sim/dxex/trace"
)

type verifier struct {
	request
	reach.Options
	dot, witness string
	strict       bool
}

func reachCommand(models catalogue) *cobra.Command {
	var v verifier
	v.cmd = models.command("reach FILE", "Explore every state that a finite model can reach, and prove conditions", v.verify)
	v.cmd.Example = `  dxex reach mutex.yaml --always 'a.phase != "critical" || b.phase != "critical"' --witness fault.json`
	v.addMeaningFlags(v.cmd)
	f := v.cmd.Flags()
	f.StringArrayVar(&v.Always, "always", nil, "an `EXPRESSION` over path.variable names that is to hold in every state; repeatable")
	f.BoolVar(&v.strict, "strict", false, "fail on a deadlock or a zero-time loop too")
	f.IntVar(&v.MaxStates, "max-states", reach.UsualMaxStates, "give up beyond this many states")
	f.StringVar(&v.limit, "memory-limit", "", "give up beyond a `SIZE` such as 1GiB (default: 80% of what there is)")
	f.StringVar(&v.dot, "dot", "", "write the graph of states to `FILE.dot`, for Graphviz")
	f.StringVar(&v.witness, "witness", "", "write a shortest run to the first finding to `FILE.json`, for step --replay or the editor")
	f.BoolVar(&v.json, "json", false, "print the report as JSON")
	return v.cmd
}

func (v *verifier) verify(m Model) error {
	v.tight = true // garbage would treble the peak
	end, err := v.start()
	if err != nil {
		return err
	}
	defer end()
	if m.file == nil {
		return fmt.Errorf("%s is written in Go: this needs a model file", m.name)
	} else if v.MaxStates < 1 || v.MaxStates > math.MaxInt32/2 {
		return fmt.Errorf("--max-states is %d: it must be from 1 to %d", v.MaxStates, math.MaxInt32/2)
	} else if _, err := dxex.New(core.NewCoupled("trial"), v.options); err != nil { // which checks the options
		return runError(err)
	}
	params, err := m.settle(v.params)
	if err != nil {
		return err
	}
	v.Params, v.Classic, v.Resolution, v.MemoryLimit = params.given, v.options.Formalism == dxex.Classic, v.options.Resolution, v.options.MemoryLimit
	for path, extensions := range map[string][]string{v.dot: {".dot", ".gv"}, v.witness: {".json"}} {
		if path != "" && !slices.Contains(extensions, filepath.Ext(path)) && !isStream(path) || slices.ContainsFunc(m.file.Files, func(own string) bool { return sameFile(own, path) }) {
			return fmt.Errorf("cannot write to %s: name a %s file that is no part of the model", path, extensions[0])
		}
	}
	report, err := reach.Explore(v.cmd.Context(), m.file, v.Options)
	if err != nil {
		return err
	}
	return errors.Join(show(v.cmd, v.json, report, func(w io.Writer) { v.describe(w, m.name, report) }), v.write(report), v.verdict(report))
}

func sameFile(a, b string) bool {
	first, _ := os.Stat(a) // what is not there is the same as nothing
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}

func (v *verifier) verdict(report *reach.Report) error {
	switch {
	case len(report.Findings) > 0 && (v.strict || report.Findings[0].Kind == reach.Violation || report.Findings[0].Kind == reach.Fault):
		return failure{errors.New(headings[report.Findings[0].Kind] + ": " + report.Findings[0].Message)}
	case v.cmd.Context().Err() != nil:
		return errInterrupted
	case !report.Complete:
		return fmt.Errorf("nothing is proved, and the model may not be finite: %s", report.Stopped)
	}
	return nil
}

func (v *verifier) write(report *reach.Report) error {
	if v.witness != "" && len(report.Findings) > 0 {
		text, _ := json.Marshal(report.Findings[0].Replay) // its numbers are finite
		if err := os.WriteFile(v.witness, append(text, '\n'), 0o666); err != nil {
			return failure{err}
		}
	}
	if v.dot == "" {
		return nil
	}
	text, err := report.DOT()
	if err == nil {
		err = os.WriteFile(v.dot, []byte(text), 0o666)
	}
	return err
}

var headings = map[string]string{
	reach.Violation: "a condition fails", reach.Fault: "a run can fail", reach.ZeroTimeLoop: "a zero-time loop", reach.Deadlock: "a deadlock",
}

func (v *verifier) describe(w io.Writer, name string, r *reach.Report) {
	fmt.Fprintf(w, "%s: %s, %s, %s", name, plural(int64(r.States), "state"), plural(int64(r.Deadlocks), "deadlock"), plural(int64(r.ZeroTimeLoops), "zero-time loop"))
	if !r.Complete {
		fmt.Fprint(w, " so far")
	}
	if fmt.Fprintln(w); r.Resolution != v.Resolution {
		fmt.Fprintf(w, "Some of its times have no exact float, so this is about runs with --resolution=%v.\n", r.Resolution)
	}
	const shown = 40
	for i, list := range [][]reach.Unreached{r.UnreachedPhases, r.UnreachedTransitions} {
		for _, u := range list[:min(len(list), shown)] {
			fmt.Fprintf(w, "%s:%d: %s never %s %s\n", u.File, u.Line, u.Atomic, []string{"enters", "makes this transition from"}[i], oneLine(u.Phase))
		}
		if len(list) > shown {
			fmt.Fprintf(w, "and %d more, which --json lists\n", len(list)-shown)
		}
	}
	for _, f := range r.Findings {
		fmt.Fprintf(w, "\nA%s, after %s: %s\n", strings.TrimPrefix(headings[f.Kind], "a"), plural(f.Replay.Steps, "step"), f.Message)
		if len(f.Events) > shown {
			fmt.Fprintln(w, "...")
		}
		lines := trace.NewWriter(w, trace.Text)
		for _, e := range f.Events[max(len(f.Events)-shown, 0):] {
			_ = lines.Trace(e) // it goes to memory
		}
		_ = lines.Close()
	}
	for i := 0; r.Proved && i < len(v.Always); i++ {
		fmt.Fprintf(w, "Proved: always %s\n", v.Always[i])
	}
}
