package kernel

import (
	"cmp"
	"slices"
)

// A Note is something that an atomic shows the world. It counts only once its
// stamp is committed, because speculation can show a model inputs that never happen.
type Note struct {
	At     Stamp
	Atomic int32
	Kind   NoteKind
	Value  any
	Size   int // about how many bytes Value holds
	Action func()
	Err    error
}

// NoteKind says which field of a Note is set.
type NoteKind uint8

// The kinds of note. Faults come last, in the order in which they happen in a step.
const (
	Traced      NoteKind = iota // Value is the event, and Action is nil or that of a Look
	Left                        // Value is an *Output
	Deferred                    // Action
	Warned                      // Value is the text
	Restless                    // the atomic made a transition close to the step limit
	Endless                     // the atomic was due at the step limit
	OutputFault                 // Err; and Value is the *Component at fault, if that is not the atomic
	TransitionFault
)

// SelectFault is the note for a select function that has failed, before anything else in its step.
func (m *Coupled) SelectFault(at Stamp, err error) Note {
	return Note{At: at, Atomic: -1, Kind: OutputFault, Value: &m.Component, Err: err}
}

// IsFault reports whether the note ends the run.
func (n *Note) IsFault() bool { return n.Kind >= Endless }

// Compare orders notes by stamp and then by atomic.
func (n *Note) Compare(o *Note) int {
	return cmp.Or(n.At.Compare(o.At), cmp.Compare(n.Atomic, o.Atomic))
}

// SortNotes sorts by Compare. The notes of one transition keep their order.
func SortNotes(notes []Note) {
	for i := 1; i < len(notes); i++ {
		if notes[i-1].Compare(&notes[i]) > 0 {
			slices.SortStableFunc(notes, func(a, b Note) int { return a.Compare(&b) })
			return
		}
	}
}
