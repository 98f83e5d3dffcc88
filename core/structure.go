package core

import "github.com/dxex-sim/dxex/internal/kernel"

// Restructurer is an Atomic that changes the model's structure: Dynamic Structure
// DEVS. A model that has one runs under any protocol but sequential and hierarchical.
//
// Restructure is called after each step in which the atomic has made a transition,
// once all of that step's transitions are made. In it, and nowhere else in a run,
// [Add], [Nest], [Input], [Output], [Connect], [Translate] and [ConnectAll] work on
// the running model. Add a component before coupling it.
//
// It may change the atomic's state, such as to keep what it has added, but
// TimeAdvance is not asked again.
//
// A parallel run may call it in speculation, stop it at its first change to the model, and
// undo it. So up to that change it must touch only the atomic's own state, as a
// transition does. From there on it runs once, and nothing else runs meanwhile.
type Restructurer interface {
	Restructure(s *Structure)
}

// Structure is a Restructurer's hold on the running model. It is valid only during
// the call that it is passed to. A change that is wrong fails the run.
type Structure kernel.Sealed[*kernel.Coupled]

func (s *Structure) open() *kernel.Coupled { return *(*kernel.Sealed[*kernel.Coupled])(s).Open() }

// Parent returns the coupled model that the atomic is a component of.
func (s *Structure) Parent() *Coupled { return s.open().Self.(*Coupled) }

// Remove takes a part out of the model for good, with its couplings. The part is an
// atomic, a *Coupled with all that it contains, a *Port, or what [NewIn] or [NewOut]
// returned. Messages on their way to it are dropped. Those that it has sent arrive.
func (s *Structure) Remove(part any) {
	switch p := part.(type) {
	case *Coupled:
		part = p.open()
	case Atomic: // which may embed a port
	case interface{ declared() *kernel.Port }:
		part = orStray(p.declared())
	}
	s.open().Live.Edit(func(e kernel.Editor) { e.Remove(part) })
}

// Disconnect removes a coupling that Connect or Translate made. Messages that have
// been sent over it still arrive.
func Disconnect[S, T any](s *Structure, from Source[S], to Target[T]) {
	var sent S
	var received T
	s.open().Live.Edit(func(e kernel.Editor) { e.Uncouple(orStray(from.source(sent)), orStray(to.target(received))) })
}

// NewIn gives an atomic of the running model another input. Keep it by its pointer.
func NewIn[T any](s *Structure, owner Atomic, name string) *In[T] {
	in := new(In[T])
	s.open().Live.Edit(func(e kernel.Editor) { e.AddInlet(owner, name, &in.port.Inlet, kernel.KindOf[T]()) })
	return in
}

// NewOut gives an atomic of the running model another output. Keep it by its pointer.
func NewOut[T any](s *Structure, owner Atomic, name string) *Out[T] {
	out := new(Out[T])
	s.open().Live.Edit(func(e kernel.Editor) { e.AddOutlet(owner, name, &out.port) })
	return out
}
