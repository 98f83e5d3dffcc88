// Package script has a small atomic for tests, whose behaviour is given as functions.
package script

import "github.com/dxex-sim/dxex/core"

// Atomic is due after Sigma. By default it then sends Count and becomes passive,
// and it keeps its schedule on input.
type Atomic struct {
	In  core.In[int]
	Out core.Out[int]

	Sigma core.Time
	Count int   // internal transitions
	Got   []int // every input so far

	OnOutput   func(a *Atomic, c *core.Context) `dxex:"shared"`
	OnInternal func(a *Atomic, c *core.Context) `dxex:"shared"`
	OnExternal func(a *Atomic, c *core.Context) `dxex:"shared"`
}

// Passive returns an atomic that only takes input.
func Passive() *Atomic { return &Atomic{Sigma: core.Infinity} }

// Every returns an atomic that sends 0, 1, ... at multiples of a period.
func Every(period core.Time) *Atomic {
	return &Atomic{Sigma: period, OnInternal: func(a *Atomic, _ *core.Context) { a.Sigma = period }}
}

// Echo returns an atomic that sends once, a delay after its latest input.
func Echo(delay core.Time) *Atomic {
	return &Atomic{Sigma: core.Infinity, OnExternal: func(a *Atomic, _ *core.Context) { a.Sigma = delay }}
}

// TimeAdvance implements core.Atomic.
func (a *Atomic) TimeAdvance() core.Time { return a.Sigma }

// Output implements core.Atomic.
func (a *Atomic) Output(c *core.Context) {
	if a.OnOutput != nil {
		a.OnOutput(a, c)
	} else {
		a.Out.Send(c, a.Count)
	}
}

// Internal implements core.Atomic.
func (a *Atomic) Internal(c *core.Context) {
	a.Count++
	if a.Sigma = core.Infinity; a.OnInternal != nil {
		a.OnInternal(a, c)
	}
}

// External implements core.Atomic.
func (a *Atomic) External(c *core.Context, _ core.Time) {
	if a.Got = append(a.Got, a.In.Bag()...); a.OnExternal != nil {
		a.OnExternal(a, c)
	} else {
		c.KeepSchedule()
	}
}

// Promising is an Atomic that declares a lookahead, true or not.
type Promising struct {
	Atomic
	Promise core.Time
}

// Lookahead implements core.Lookaheader.
func (p *Promising) Lookahead() core.Time { return p.Promise }

// Changing is an Atomic that may change the structure.
type Changing struct {
	Atomic
	OnRestructure func(a *Changing, s *core.Structure) `dxex:"shared"`
}

// ChangeAt returns an atomic that makes one change, at a time.
func ChangeAt(time core.Time, change func(s *core.Structure)) *Changing {
	return &Changing{Atomic{Sigma: time}, func(_ *Changing, s *core.Structure) { change(s) }}
}

// Restructure implements core.Restructurer.
func (a *Changing) Restructure(s *core.Structure) { a.OnRestructure(a, s) }
