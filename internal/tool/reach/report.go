package reach

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/emicklei/dot"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/view/diagram"
	"github.com/dxex-sim/dxex/trace"
)

// A Report is what reach --json prints. Scripts rely on its field names.
type Report struct {
	States int `json:"states"`
	// Complete says that those are all. If not, Stopped says why, and nothing is proved.
	Complete bool   `json:"complete"`
	Stopped  string `json:"stopped,omitempty"`
	// Proved says that it is complete, that all that was asked holds, and that no run can fail.
	Proved bool `json:"proved"`
	// Safe says that of all but what must happen.
	Safe bool `json:"safe"`
	// Liveness has the verdict on each thing that must happen.
	Liveness []Liveness `json:"liveness"`
	// Assumes has what all this rests on, as far as it can matter to the model.
	Assumes []string `json:"assumes"`
	// Warnings say where a condition may not mean what it seems to.
	Warnings []string `json:"warnings"`
	// Resolution is that of the runs which it speaks of, or 0.
	Resolution    core.Time `json:"resolution"`
	Deadlocks     int       `json:"deadlocks"`
	ZeroTimeLoops int       `json:"zero_time_loops"`
	// The parts that are never reached are listed only if it is complete.
	UnreachedPhases      []Unreached `json:"unreached_phases"`
	UnreachedTransitions []Unreached `json:"unreached_transitions"`
	// Stuck has the phases that a machine can be left in for good, while others go on.
	Stuck []Unreached `json:"stuck"`
	// Findings has the nearest of each kind and one for each broken promise, the gravest first.
	Findings []Finding `json:"findings"`

	explorer *explorer
}

// Unreached is a phase of an atomic, or a transition from it.
type Unreached struct {
	Atomic string `json:"atomic"`
	Phase  string `json:"phase"`
	File   string `json:"file"`
	Line   int    `json:"line"`
}

// The kinds of Finding.
const (
	Violation = "violation"
	Fault     = "fault"
	// Never and Late are of something that must happen.
	Never        = "never"
	Late         = "late"
	ZeroTimeLoop = "zero_time_loop"
	Deadlock     = "deadlock"
	CircularWait = "circular_wait"
)

// A Finding is something that can happen, with a shortest run that leads to it.
type Finding struct {
	Kind    string `json:"kind"`
	Message string `json:"message"`
	Replay  Replay `json:"replay"`
	// Orders says where the run takes simultaneous events in another order than the kernel's.
	Orders []string `json:"orders"`
	// Trace has the run's last transitions as a trace file would, and Events has the same.
	Trace  []json.RawMessage `json:"trace"`
	Events []*trace.Event    `json:"-"`
}

// mostEvents is how much of a trace a finding keeps. Its Replay has all of it.
const mostEvents = 10_000

func (e *explorer) conclude(ctx context.Context, stopped error) (*Report, error) {
	r := &e.report
	r.UnreachedPhases, r.UnreachedTransitions, r.Stuck, r.Findings = []Unreached{}, []Unreached{}, []Unreached{}, []Finding{}
	var circular spot
	if stopped == nil {
		circular, stopped = e.findStuck(ctx), cmp.Or(memory.Cause(ctx), ctx.Err())
	}
	r.States, r.Complete, r.Resolution, r.explorer = len(e.states), stopped == nil, e.clock.resolution, e
	switch {
	case errors.Is(stopped, context.Canceled):
		r.Stopped = "it was interrupted"
	case stopped != nil:
		r.Stopped = stopped.Error()
	default:
		e.listUnreached()
	}
	if r.Liveness = []Liveness{}; r.Complete && e.promises != nil {
		r.Liveness, e.broken = e.judge()
	}
	for _, p := range e.promises[len(r.Liveness):] {
		r.Liveness = append(r.Liveness, Liveness{Property: p.text, Verdict: Unknown})
	}
	r.Safe = r.Complete && e.violated.message == "" && e.faulted.message == ""
	r.Proved = r.Safe && e.broken == nil

	found := slices.Concat(e.witnessOf(Violation, e.violated), e.witnessOf(Fault, e.faulted), e.broken)
	var looped int32
	if r.ZeroTimeLoops, looped = e.instant.loops(len(e.states)); r.ZeroTimeLoops > 0 {
		round := e.instant.cycle(looped)
		found = append(found, witness{kind: ZeroTimeLoop, message: repeating(len(round), 0), path: append(e.pathTo(looped), round...), loop: len(round)})
	}
	r.Assumes = e.premises(ctx)
	for _, w := range slices.Concat(found, e.witnessOf(Deadlock, e.halted), e.witnessOf(CircularWait, circular)) {
		f, err := e.finding(w)
		if err != nil {
			return nil, err
		}
		r.Findings = append(r.Findings, f)
	}
	return r, nil
}

func (e *explorer) listUnreached() {
	for _, a := range e.atomics {
		if a.block != nil {
			continue
		}
		for i, p := range a.Type().Machine.Phases {
			if !a.entered[i] {
				e.report.UnreachedPhases = append(e.report.UnreachedPhases, Unreached{a.path, p.Name, p.At.Doc.Path, p.At.Line})
			}
		}
		for _, t := range a.Type().Machine.Idle(func(t *spec.Transition) bool { return a.fired[t.Number] }) {
			u := Unreached{a.path, t.From.Name, t.At.Doc.Path, t.At.Line}
			if t.Star != nil {
				u.Phase = "*"
			}
			e.report.UnreachedTransitions = append(e.report.UnreachedTransitions, u)
		}
	}
}

// Lines writes events as a trace file has them.
func Lines(events []*trace.Event) []json.RawMessage {
	var text bytes.Buffer
	w, lines := trace.NewWriter(&text, trace.JSONLines), []json.RawMessage{}
	for _, e := range events {
		_ = w.Trace(e) // a Buffer does not fail
	}
	_ = w.Close()
	for line := range bytes.Lines(text.Bytes()) {
		lines = append(lines, line)
	}
	return lines
}

// mostDrawn is far more states than Graphviz can lay out.
const mostDrawn = 50_000

// DOT draws the states, and on each edge the time that passes. Those of findings are red.
func (r *Report) DOT() (string, error) {
	e, g := r.explorer, dot.NewGraph(dot.Directed)
	if len(e.states) > mostDrawn {
		return "", fmt.Errorf("the graph has %d states, which is more than the %d that can be drawn", len(e.states), mostDrawn)
	}
	nodes := make([]dot.Node, len(e.states))
	waits := make([]core.Time, len(e.states))
	for i, state := range e.states {
		e.restore([]byte(state))
		nodes[i], waits[i] = g.Node(strconv.Itoa(i)).Box().Attr("label", diagram.Label(e.describe())), e.wait()
		if e.parents[i] == none {
			nodes[i].Attr("peripheries", "2")
		}
		if waits[i] == core.Infinity || e.violated.message != "" && int(e.violated.state) == i {
			nodes[i].Attr("color", "red")
		}
	}
	for from := range len(e.instant.ends) - map[bool]int{false: 1}[r.Complete] { // the last may have no end
		drawn := map[int32]bool{}
		for state, fault := range e.successors(int32(from)) {
			if to, known := e.numbers[string(state)]; fault != nil {
				nodes[from].Attr("color", "red")
			} else if known && !drawn[to] {
				g.Edge(nodes[from], nodes[to], fmt.Sprint(waits[from]))
				drawn[to] = true
			}
		}
	}
	return g.String(), nil
}
