package kernel

// A Finding is something wrong with a component, or doubtful, that only the whole model shows.
type Finding struct {
	*Component
	Text  string
	Fatal bool
}

// A Reviewer looks over a model for the blocks of its package. It is set when that is linked, so
// that the blocks export nothing for it.
type Reviewer struct {
	// Before is called once all is coupled.
	Before func(top *Coupled) []Finding
	// After is called where results are read.
	After func(top *Coupled, end float64) []Finding
}

// Signals is the Reviewer of continuous blocks.
var Signals = Reviewer{
	func(*Coupled) []Finding { return nil },
	func(*Coupled, float64) []Finding { return nil },
}

// Review returns the findings on a model that is about to run, the first time that it is called.
func (m *Coupled) Review() []Finding {
	if m.reviewed {
		return nil
	}
	m.reviewed = true
	return Signals.Before(m)
}

// Solved is what a solver of equations embeds, so that packages below it can tell such an atomic.
type Solved struct{ doubt string }

func (s *Solved) solves() *Solved { return s }

// Doubt sets what to warn of if the run ends now.
func Doubt(s *Solved, text string) { s.doubt = text }

// DoubtOf returns that of an atomic, or "".
func DoubtOf(atomic any) string {
	if s, is := atomic.(solver); is {
		return s.solves().doubt
	}
	return ""
}

type solver interface{ solves() *Solved }

// IsSolved reports whether an atomic has a solver. Its traced state then has a signal for each of its signal outputs.
func IsSolved(atomic any) bool {
	_, is := atomic.(solver)
	return is
}

// SignalOf returns what gives the signal of a block of package qss at a time, or nil. It is for those
// that have no method for that. That package sets it, so that it need export nothing.
var SignalOf = func(any) func(now float64) float64 { return nil }
