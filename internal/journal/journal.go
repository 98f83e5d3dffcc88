// Package journal commits what atomics show the world: trace lines, deferred
// actions and faults. Every protocol hands it the same notes, in any order, and
// it acts on them in one.
package journal

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/dxex-sim/dxex/internal/graph"
	"github.com/dxex-sim/dxex/internal/kernel"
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
	g     *graph.Graph
	trace *bufio.Writer

	restless   map[int32]bool // atomics that were active close to the step limit
	restlessAt float64
}

// New returns a journal that writes trace lines, if there are any, to trace.
func New(g *graph.Graph, trace io.Writer) *Journal {
	j := &Journal{g: g, restless: map[int32]bool{}}
	if trace != nil {
		j.trace = bufio.NewWriterSize(trace, 1<<16)
	}
	return j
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
		err = j.commitStep(notes[:n])
		notes = notes[n:]
	}
	if j.trace != nil {
		if failed := j.trace.Flush(); failed != nil {
			return fmt.Errorf("writing the trace: %w", failed)
		}
	}
	return err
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
			_, _ = j.trace.Write(n.Line) // the error sticks until Flush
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
	j.restless[n.Atomic] = true
}

func (j *Journal) endless() error {
	const shown = 8
	var names []string
	for atomic := int32(0); int(atomic) < len(j.g.Atomics) && len(names) < shown; atomic++ {
		if j.restless[atomic] {
			names = append(names, j.g.Path(atomic))
		}
	}
	active := strings.Join(names, ", ")
	if more := len(j.restless) - len(names); more > 0 {
		active += fmt.Sprintf(" and %d more", more)
	}
	return fmt.Errorf("more than %d steps at one time, with %s still active; if this is no endless loop, raise the step limit",
		j.g.MaxSteps, active)
}
