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
