// Package reachcmd is dxex reach.
package reachcmd

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/tool/reach"
	"github.com/dxex-sim/dxex/trace"
)

type verifier struct {
	request.Flags
	search       reach.Options
	dot, witness string
	strict       bool
	files        map[string]*outfile.File
}

// Reach returns the reach command.
func Reach(models catalogue.List) *cobra.Command {
	v := verifier{files: map[string]*outfile.File{}}
	v.Cmd = models.Command("reach FILE", "Explore every state that a finite model can reach, and prove conditions", v.verify)
	v.Cmd.Example = `  dxex reach mutex.yaml --always 'a.phase != "critical" || b.phase != "critical"' --witness fault.json
  dxex reach crossing.yaml --leads-to 'gate.phase == "down" -> gate.phase == "up" within 10'`
	v.AddMeaningFlags(v.Cmd)
	f := v.Cmd.Flags()
	f.StringArrayVar(&v.search.Always, "always", nil, "an `EXPRESSION` over path.variable names that is to hold in every state; repeatable")
	f.StringArrayVar(&v.search.Eventually, "eventually", nil, "an `EXPRESSION` that every run is to come to, which may end in \"within TIME\"; repeatable")
	f.StringArrayVar(&v.search.LeadsTo, "leads-to", nil, "`'P -> Q'`: whenever P holds, Q is to follow, which may end in \"within TIME\"; repeatable")
	f.BoolVar(&v.search.Fair, "fair", false, "accept what must happen with probability 1: rule out endless bad luck")
	f.BoolVar(&v.search.AnyOrder, "any-order", false, "explore every order of simultaneous events, and every choice of select")
	f.StringArrayVar(&v.search.Inputs, "input", nil, "`PORT=A,B`: the values that an input of the top model can get; repeatable")
	f.Float64Var(&v.search.InputEvery, "input-every", 1, "inputs can come at each multiple of this `TIME`")
	f.BoolVar(&v.strict, "strict", false, "fail on a deadlock, a circular wait or a zero-time loop too")
	f.IntVar(&v.search.MaxStates, "max-states", reach.UsualMaxStates, "give up beyond this many states")
	f.StringVar(&v.Limit, "memory-limit", "", "give up beyond a `SIZE` such as 1GiB (default: 80% of what there is)")
	f.StringVar(&v.dot, "dot", "", "write the graph of states to `FILE.dot`, for Graphviz")
	f.StringVar(&v.witness, "witness", "", "write a shortest run to the first finding to `FILE.json`, for step --replay or the editor")
	f.BoolVar(&v.JSON, "json", false, "print the report as JSON")
	return v.Cmd
}

func (v *verifier) verify(m catalogue.Model) error {
	v.Tight = true // garbage would treble the peak
	end, err := v.Start()
	if err != nil {
		return err
	}
	defer end()
	if err := m.NeedFile(); err != nil {
		return err
	} else if v.search.MaxStates < 1 || v.search.MaxStates > math.MaxInt32/2 {
		return fmt.Errorf("--max-states is %d: it must be from 1 to %d", v.search.MaxStates, math.MaxInt32/2)
	} else if v.search.InputEvery == 0 {
		return errors.New("--input-every is 0: it must be above 0, or time would never pass")
	} else if _, err := dxex.New(core.NewCoupled("trial"), v.Options); err != nil { // which checks the options
		return exit.OfRun(err)
	}
	params, err := m.Settle(v.Params)
	if err != nil {
		return err
	}
	v.search.Params, v.search.Classic, v.search.Resolution, v.search.MemoryLimit = params.Given, v.Options.Formalism == dxex.Classic, v.Options.Resolution, v.Options.MemoryLimit
	for path, extensions := range map[string][]string{v.dot: {".dot", ".gv"}, v.witness: {".json"}} {
		if path != "" && !slices.Contains(extensions, filepath.Ext(path)) && !outfile.IsStream(path) {
			return fmt.Errorf("cannot write to %s: name a %s file", path, extensions[0])
		}
	}
	guard := outfile.Guard{Inputs: func() []string { return m.Inputs(v.Params, nil) }}
	for _, out := range [][2]string{{"witness", v.witness}, {"graph", v.dot}} {
		if out[1] != "" {
			if v.files[out[0]], err = guard.Open(out[0], out[1]); err != nil {
				return err
			}
			defer v.files[out[0]].Discard()
		}
	}
	report, err := reach.Explore(v.Cmd.Context(), m.File, v.search)
	if err != nil {
		return err
	}
	for _, warning := range report.Warnings {
		fmt.Fprintln(v.Cmd.ErrOrStderr(), "warning:", warning)
	}
	return errors.Join(show.Value(v.Cmd, v.JSON, report, func(w io.Writer) { v.describe(w, m.Name, report) }), v.write(report), v.verdict(report))
}

func (v *verifier) verdict(report *reach.Report) error {
	switch {
	case len(report.Findings) > 0 && (v.strict || slices.Contains([]string{reach.Violation, reach.Fault, reach.Never, reach.Late}, report.Findings[0].Kind)):
		return exit.Failure(errors.New(headings[report.Findings[0].Kind] + ": " + report.Findings[0].Message))
	case v.Cmd.Context().Err() != nil:
		return exit.ErrInterrupted
	case !report.Complete:
		return fmt.Errorf("nothing is proved, and the model may not be finite: %s", report.Stopped)
	}
	return nil
}

func (v *verifier) write(report *reach.Report) error {
	if v.witness != "" && len(report.Findings) > 0 {
		text, _ := json.Marshal(report.Findings[0].Replay) // its numbers are finite
		if err := v.files["witness"].Fill(append(text, '\n')); err != nil {
			return err
		}
	}
	if v.dot == "" {
		return nil
	}
	text, err := report.DOT()
	if err == nil {
		err = v.files["graph"].Fill([]byte(text))
	}
	return err
}

var headings = map[string]string{
	reach.Violation: "a condition fails", reach.Fault: "a run can fail", reach.ZeroTimeLoop: "a zero-time loop", reach.Deadlock: "a deadlock",
	reach.CircularWait: "a circular wait", reach.Never: "a run can miss its goal", reach.Late: "a deadline can pass",
}

func last[T any](all []T, n int) []T { return all[max(len(all)-n, 0):] }

func (v *verifier) describe(w io.Writer, name string, r *reach.Report) {
	fmt.Fprintf(w, "%s: %s, %s, %s", name, show.Plural(int64(r.States), "state"), show.Plural(int64(r.Deadlocks), "deadlock"), show.Plural(int64(r.ZeroTimeLoops), "zero-time loop"))
	if !r.Complete {
		fmt.Fprint(w, " so far")
	}
	fmt.Fprintln(w)
	const shown = 40
	for i, list := range [][]reach.Unreached{r.UnreachedPhases, r.UnreachedTransitions, r.Stuck} {
		for _, u := range list[:min(len(list), shown)] {
			fmt.Fprintf(w, "%s:%d: %s %s %s\n", u.File, u.Line, u.Atomic, []string{"never enters", "never makes this transition from", "can be left for good in"}[i], show.OneLine(u.Phase))
		}
		if len(list) > shown {
			fmt.Fprintf(w, "and %d more, which --json lists\n", len(list)-shown)
		}
	}
	for _, f := range r.Findings {
		fmt.Fprintf(w, "\nA%s, after %s: %s\n", strings.TrimPrefix(headings[f.Kind], "a"), show.Plural(f.Replay.Steps, "step"), f.Message)
		for _, in := range last(f.Replay.AllInputs(), shown) {
			fmt.Fprintf(w, "At time %v, %s gets %s\n", in.Time, in.Port, show.OneLine(in.Value))
		}
		for _, swap := range last(f.Orders, shown) {
			fmt.Fprintf(w, "A%s\n", show.OneLine(strings.TrimPrefix(swap, "a")))
		}
		if len(f.Events) > shown {
			fmt.Fprintln(w, "...")
		}
		lines := trace.NewWriter(w, trace.Text)
		for _, e := range last(f.Events, shown) {
			_ = lines.Trace(e) // it goes to memory
		}
		_ = lines.Close()
	}
	if len(r.Findings) > 0 {
		fmt.Fprintln(w)
	}
	for i := 0; r.Safe && i < len(v.search.Always); i++ {
		fmt.Fprintf(w, "Proved: always %s\n", v.search.Always[i])
	}
	for _, l := range r.Liveness {
		if r.Safe && (l.Verdict == reach.Holds || l.Verdict == reach.HoldsIfFair && v.search.Fair) {
			fmt.Fprint(w, "Proved: ")
		}
		fmt.Fprintln(w, show.OneLine(l.Property), l.Outcome())
	}
	for _, premise := range r.Assumes {
		fmt.Fprintf(w, "Assuming that %s\n", show.OneLine(premise))
	}
}
