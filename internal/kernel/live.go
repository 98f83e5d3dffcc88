package kernel

import "sync/atomic"

// Live is what the coupled models of a run know of it.
type Live struct {
	// Editor is set only while an atomic restructures the model, on the one
	// goroutine that then runs.
	Editor Editor
	// Now is the time at which results and stop conditions are being read.
	Now float64
	// Tampered says that something was declared at any other time, and left out.
	Tampered atomic.Bool
	// Trying says that nodes call Restructure only to see whether it changes anything.
	// It is set while none of them runs. Tries counts the changes that were stopped.
	Trying bool
	Tries  atomic.Int64
	Ties   Ties
}

// Untimely stops a change while the run is Trying.
const Untimely Misuse = "the model was changed after its run began, and not by an atomic's Restructure"

// An Editor makes each change to a running model at once. It panics with a Misuse
// at one that is wrong.
type Editor interface {
	Adopt(c *Component)
	AddPort(p *Port)
	AddInlet(atomic any, name string, in *Inlet, kind *Kind)
	AddOutlet(atomic any, name string, out *Outlet)
	AddResult(r Result)
	Couple(from, to *Port, spec *Spec)
	CoupleAll(spec *Spec)
	Uncouple(from, to *Port)
	// Remove takes an atomic, a *Coupled or a *Port.
	Remove(part any)
}

// Edit has the editor make a change, if this is a time for one.
func (l *Live) Edit(change func(Editor)) {
	switch {
	case l.Trying:
		l.Tries.Add(1)
		panic(Untimely)
	case l.Editor == nil:
		l.Tampered.Store(true)
	default:
		change(l.Editor)
	}
}

// Refuse rejects a declaration that a running model cannot take.
func (l *Live) Refuse(why string) { l.Edit(func(Editor) { panic(Misuse(why)) }) }

// Live returns the run that has taken the port, or nil.
func (p *Port) Live() *Live {
	switch {
	case p.Owner == nil:
		return nil
	case p.Owner.Coupled != nil:
		return p.Owner.Coupled.Live
	}
	return p.Owner.Parent.Coupled.Live
}

// LateStop says why a stop condition is refused.
const LateStop = "a stop condition cannot be added during a run"
