package kernel

import (
	"fmt"
	"reflect"
	"slices"
)

// Native is embedded by an atomic that keeps some of its state outside Go, and that lists its ports.
// Like a port, it is no part of the state.
type Native struct {
	tie *Tie `dxex:"shared,native"`
}

// Outside reports whether a shared field leads to what does change, but that its atomic saves by itself.
func Outside(field reflect.StructField) bool { return field.Tag.Get("dxex") == "shared,native" }

// A Tie is what the kernel knows of such an atomic.
type Tie struct {
	*Component // nil until a run has taken it
	// Late says that it was added during the run.
	Late bool
	// Body is nil until the atomic has been asked for its ports, or validated.
	Body Body
	// Warnings has those of finishing it.
	Warnings []string
}

// A Body is what lies outside.
type Body interface {
	// CannotSave says why it cannot be saved for rollback, or if stored is set as bytes. It returns nil if it can.
	CannotSave(stored bool) error
	// Reader returns what reads one of its variables.
	Reader(name string, now func() float64) (func() any, error)
	// Finish takes it to the end of a run that will not go on, and keeps its last values.
	Finish(end float64) (warnings []string, err error)
	// Release gives back all that it holds. It may be called again.
	Release()
}

func (n *Native) tieOf() *Tie {
	if n.tie == nil {
		n.tie = new(Tie)
	}
	return n.tie
}

// TieOf returns that of an atomic, or nil if it has none.
func TieOf(atomic any) *Tie {
	if n, ok := atomic.(interface{ tieOf() *Tie }); ok {
		return n.tieOf()
	}
	return nil
}

// CannotSave is that of an atomic's Body, or nil if it has none.
func CannotSave(atomic any, stored bool) error {
	if t := TieOf(atomic); t != nil && t.Body != nil {
		return t.Body.CannotSave(stored)
	}
	return nil
}

// Ties lists those of a run.
type Ties []*Tie

// Add adds one. Before the list grows, it lets go of the atomics that have been removed.
func (all *Ties) Add(t *Tie) {
	if len(*all) == cap(*all) {
		*all = slices.DeleteFunc(*all, func(t *Tie) bool {
			if t.Removed {
				Ties{t}.Release()
			}
			return t.Removed
		})
	}
	*all = append(*all, t)
}

// Ties returns those of the run that has taken the model, if one has.
func (m *Coupled) Ties() Ties {
	if m.Live == nil {
		return nil
	}
	return m.Live.Ties
}

// Finish is that of each Body.
func (all Ties) Finish(end float64) (err error) {
	for _, t := range all {
		if t.Removed || t.Body == nil {
			continue
		}
		if t.Warnings, err = t.Body.Finish(end); err != nil {
			return &Unfinished{t.Path(), end, err}
		}
	}
	return nil
}

// Unfinished is the failure of an atomic in Finish.
type Unfinished struct {
	Path string
	Time float64
	Err  error
}

func (u *Unfinished) Error() string { return fmt.Sprintf("%s at time %v: %v", u.Path, u.Time, u.Err) }

// Release is that of each Body.
func (all Ties) Release() {
	for _, t := range all {
		if t.Body != nil {
			t.Body.Release()
		}
	}
}
