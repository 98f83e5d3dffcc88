// Package journal commits what atomics show the world: events, outputs, deferred
// actions and faults. Every protocol hands it the same notes, in any order, and
// it acts on them in one.
package journal

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/trace"
)

// A Fault is a model's failure at a committed stamp.
type Fault struct {
	Path string
	At   kernel.Stamp
	Err  error
}

func (f *Fault) Error() string { return fmt.Sprintf("%s at time %v: %v", f.Path, f.At.Time, f.Err) }

// A Journal belongs to the goroutine that started the run.
type Journal struct {
	g      *graph.Graph
	tracer trace.Tracer
	// Output is given what leaves the top model, in a run that is Observed.
	Output  func(*kernel.Output) error
	leaving outputs

	restless   map[*kernel.Component]bool // atomics that were active close to the step limit
	restlessAt float64
}

// New returns a journal that gives events, if there are any, to a tracer.
func New(g *graph.Graph, tracer trace.Tracer) *Journal {
	return &Journal{g: g, tracer: tracer, restless: map[*kernel.Component]bool{}}
}

// Commit acts on all the notes of some stamps, which follow those of the last
// call. It stops short of the first stamp that has a fault, and returns that.
func (j *Journal) Commit(notes []kernel.Note) error {
	if len(notes) == 0 {
		return nil
	}
	kernel.SortNotes(notes)
	var err error
	for len(notes) > 0 && err == nil {
		n := 1
		for n < len(notes) && notes[n].At == notes[0].At {
			n++
		}
		if err = j.Release(notes[0].At); err == nil {
			err = j.commitStep(notes[:n])
		}
		notes = notes[n:]
	}
	if flusher, ok := j.tracer.(interface{ Flush() error }); ok {
		err = cmp.Or(traceError(flusher.Flush()), err)
	}
	return err
}

func traceError(err error) error {
	if err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return nil
}

func (j *Journal) commitStep(notes []kernel.Note) error {
	var first *kernel.Note
	for i := range notes {
		n := &notes[i]
		if n.Kind == kernel.Restless || n.Kind == kernel.Endless {
			j.markRestless(n)
		}
		if n.IsFault() && (first == nil || n.Kind < first.Kind) {
			first = n
		}
	}
	if first != nil {
		if first.Kind == kernel.Endless {
			first.Err = j.endless()
		}
		return j.fault(first, first.Err)
	}
	for i := range notes {
		switch n := &notes[i]; n.Kind {
		case kernel.Traced:
			if err := j.tracer.Trace(n.Value.(*trace.Event)); err != nil {
				return traceError(err)
			} else if n.Action != nil {
				n.Action()
			}
		case kernel.Left:
			j.leaving.add(n.Value.(*kernel.Output))
		case kernel.Warned:
			j.g.Warnings.Add(j.g.Path(n.Atomic), n.Value.(string))
		case kernel.Deferred:
			if err := j.act(n); err != nil {
				return err
			}
		default:
		}
	}
	return nil
}

func (j *Journal) fault(n *kernel.Note, err error) error {
	if c, ok := n.Value.(*kernel.Component); ok {
		return &Fault{Path: c.Path(), At: n.At, Err: err}
	}
	return &Fault{Path: j.g.Path(n.Atomic), At: n.At, Err: err}
}

func (j *Journal) act(n *kernel.Note) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = j.fault(n, fmt.Errorf("deferred action: %w", kernel.Recovered(value)))
		}
	}()
	n.Action()
	return nil
}

func (j *Journal) markRestless(n *kernel.Note) {
	if n.At.Time != j.restlessAt {
		clear(j.restless)
		j.restlessAt = n.At.Time
	}
	j.restless[j.g.Components[n.Atomic]] = true
}

func (j *Journal) endless() error {
	const shown = 8
	var names []string
	for _, c := range j.g.Components {
		if j.restless[c] && len(names) < shown {
			names = append(names, c.Path())
		}
	}
	active := strings.Join(names, ", ")
	if more := len(j.restless) - len(names); more > 0 {
		active += fmt.Sprintf(" and %d more", more)
	}
	return fmt.Errorf("more than %d steps at one time, with %s still active; if this is no endless loop, raise the step limit",
		j.g.MaxSteps, active)
}
