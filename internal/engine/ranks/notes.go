package ranks

import (
	"errors"
	"slices"
	"sync"

	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/trace"
)

// This file has the notes on their way to the leader. A deferred action stays with its
// rank, which numbers it, and runs it when the leader comes to its place among all notes.

func (f *Follower) writeNotes(out *codec.Writer, notes []kernel.Note) {
	out.Uint(uint64(len(notes)))
	for i := range notes {
		n := &notes[i]
		out.Stamp(n.At)
		out.Int(int(n.Atomic))
		out.Uint(uint64(n.Kind))
		out.Int(n.Size)
		switch n.Kind {
		case kernel.Traced:
			writeEvent(out, n.Value.(*trace.Event))
		case kernel.Left:
			f.courier.WriteOutput(out, n.Value.(*kernel.Output))
		case kernel.Deferred:
			out.Uint(f.firstAction + uint64(len(f.actions)))
			f.actions = append(f.actions, n.Action)
		case kernel.Warned:
			out.Text(n.Value.(string))
		default:
			writeError(out, n.Err)
		}
	}
}

func (l *Leader) readNotes(r *codec.Reader, from int) []kernel.Note {
	notes := make([]kernel.Note, r.Count(1))
	for i := range notes {
		n := &notes[i]
		n.At, n.Atomic, n.Kind, n.Size = r.Stamp(), int32(r.Int()), kernel.NoteKind(r.Uint()), r.Int()
		switch n.Kind {
		case kernel.Traced:
			n.Value = readEvent(r, n.At)
		case kernel.Left:
			n.Value = l.courier.ReadOutput(r)
		case kernel.Deferred:
			a := action{from, r.Uint()}
			n.Value, n.Action = a, func() { l.act(a, 1).raise(0) }
		case kernel.Warned:
			n.Value = r.Text()
		default:
			n.Err = readError(r)
		}
	}
	return notes
}

func writeEvent(out *codec.Writer, e *trace.Event) {
	out.Text(e.Model)
	out.Text(string(e.Kind))
	for _, bags := range [][]trace.Bag{e.In, e.Out} {
		out.Uint(uint64(len(bags)))
		for _, bag := range bags {
			out.Text(bag.Port)
			writeBytes(out, bag.Messages)
		}
	}
	writeBytes(out, e.State)
	out.Float(e.Next)
}

func readEvent(r *codec.Reader, at kernel.Stamp) *trace.Event {
	bags := func() (bags []trace.Bag) {
		for range r.Count(2) {
			bags = append(bags, trace.Bag{Port: r.Text(), Messages: readBytes(r)})
		}
		return bags
	}
	return &trace.Event{
		Time: at.Time, Step: int(at.Step), Model: r.Text(), Kind: trace.Kind(r.Text()), In: bags(), Out: bags(), State: readBytes(r), Next: r.Float(),
	}
}

func writeBytes(out *codec.Writer, p []byte) {
	out.Uint(uint64(len(p)))
	out.Raw(p)
}

func readBytes(r *codec.Reader) []byte { return slices.Clone(r.Raw(r.Count(1))) }

// An error crosses as its text, and whether it was found before the run.
func writeError(out *codec.Writer, err error) {
	if out.Bool(err != nil); err != nil {
		out.Text(err.Error())
		out.Bool(errors.Is(err, invalid.Err))
	}
}

func readError(r *codec.Reader) error {
	if !r.Bool() {
		return nil
	}
	err := errors.New(r.Text())
	if r.Bool() {
		return invalid.Mark(err)
	}
	return err
}

// An action is a follower's deferred one.
type action struct {
	rank   int
	number uint64
}

// An outcome is that of some actions in a row: the first that failed, if any.
type outcome struct {
	index int
	err   error
}

// raise fails as the action at an index did, for the journal to report.
func (o outcome) raise(index int) {
	if o.err != nil && o.index == index {
		panic(kernel.Failure{Err: o.err})
	}
}

// act has a follower run so many actions from one on, and waits for that.
func (l *Leader) act(first action, count int) outcome {
	l.post(first.rank, act, func(out *codec.Writer) { out.Uint(first.number); out.Int(count) })
	r, err := l.await(acted)
	if err != nil {
		return outcome{0, err}
	}
	return outcome{r.Int(), readError(r.Reader)}
}

// batch has each row of one follower's actions, with no other note between them, take one exchange.
func (l *Leader) batch(notes []kernel.Note) {
	if i := slices.IndexFunc(notes, func(n kernel.Note) bool { return n.IsFault() }); i >= 0 {
		notes = notes[:slices.IndexFunc(notes, func(n kernel.Note) bool { return n.At == notes[i].At })] // no action of its step runs
	}
	for count := 0; len(notes) > 0; notes = notes[count:] {
		first, remote := notes[0].Value.(action)
		for count = 1; remote && count < len(notes) && notes[count].Value == any(action{first.rank, first.number + uint64(count)}); {
			count++
		}
		if count > 1 {
			row := count
			all := sync.OnceValue(func() outcome { return l.act(first, row) })
			for i := range count {
				notes[i].Action = func() { all().raise(i) }
			}
		}
	}
}

// act runs the actions that the leader asks for. It has passed over any before them.
func (f *Follower) act(r *codec.Reader) {
	first, count := r.Uint(), r.Int()
	f.mu.Lock()
	due := f.actions[first-f.firstAction:][:count]
	f.actions, f.firstAction = f.actions[first-f.firstAction:][count:], first+uint64(count)
	f.mu.Unlock()
	var o outcome
	func() {
		defer func() {
			if value := recover(); value != nil {
				o.err = kernel.Recovered(value)
			}
		}()
		for ; o.index < count; o.index++ {
			due[o.index]()
		}
	}()
	clear(due)
	f.post(0, acted, func(out *codec.Writer) { out.Int(o.index); writeError(out, o.err) })
}
