// Package fmu runs a co-simulation unit of FMI 2 or 3 as an atomic. Importing it also gives model files the block FMU.
// Add a [Unit] to a model, and couple the ports that [In] and [Out] return. docs/fmi.md has an example.
//
// A unit is native code, which runs with all the rights of the program. It is loaded at the atomic's first step,
// so building needs no C compiler. With the build tag nofmi, a run fails.
package fmu

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/qss"
)

type native = kernel.Native

// A Unit is an atomic with the ports of an FMU. Its settings count as they are when a port is first asked for.
//
// It sends its outputs at the start and at each multiple of Step. A step uses the inputs as they were at its beginning.
// A change of a discrete input ends a step early, if the unit can take steps of any length.
//
// A variable goes by its name in the description, or by its plain name, such as der_h for der(h).
type Unit struct {
	_ struct{} `dxex:"version=1"`
	native

	File      string    `json:"-" path:"true" help:"the .fmu archive, whose variables are further parameters, ports and results"`
	Step      core.Time `json:"-" help:"time between communication points, or 0 for that of the unit's default experiment"`
	StartTime *float64  `json:"-" help:"the unit's own time at time 0; by default that of its default experiment" topic:"Running the unit"`
	Tolerance float64   `json:"-" help:"of the unit's solver, or 0 for that of its default experiment" topic:"Running the unit"`
	Log       bool      `json:"-" help:"ask the unit for its whole log" topic:"Running the unit"`
	NoSaving  bool      `json:"-" help:"never ask the unit for its state, whatever its description offers" topic:"Running the unit"`
	// Outputs names variables that are to have a port though they are no outputs.
	Outputs []string `json:"-"`
	// Params has start values: numbers, bools, strings, the names of an enumeration's items, and for an array a slice.
	Params map[string]any `dxex:"shared"`

	state
	values link // leads to the unit, whose variables traces show under this name
}

// state is all that changes, beside the unit's own.
type state struct {
	// made tells the description and the Params, so that a checkpoint fits no other.
	made string `json:"-"`

	// The unit has been stepped to reached, which happened at the simulated time point.
	// They differ only by a resolution.
	reached core.Time
	point   core.Time `json:"-"`
	began   core.Time `json:"-"`
	steps   int64     `json:"-"` // whole ones
	due     core.Time `json:"-"`
	gap     core.Time `json:"-"`
	// waits counts the steps that are to pass before it is initialised.
	waits            int  `json:"-"`
	started, sending bool `json:"-"`
	ended            bool
	warned           int `json:"-"`

	// These have each element of each variable that has a port.
	inputs []input `json:"-"`
	// Held is what the next step uses, and applied what the unit has.
	held, applied []fmi.Value `json:"-"`
	outputs       []fmi.Value `json:"-"`
	news          []bool      `json:"-"`
}

// An input is the last message on a port, or else the start value.
type input struct {
	value  fmi.Value
	signal qss.Signal
	since  core.Time
	// awaited says that it is coupled, and has had no message.
	awaited bool
}

// In returns the port of an input or of a tunable parameter. That of an array's element is named as in u[0].
// T is qss.Signal for a float, int64 for an integer or an enumeration, bool, or string.
//
// If there is no such port it returns nil, and the run is refused with the reason.
func In[T any](u *Unit, name string) *core.In[T] { return find[core.In[T]](u, name, true) }

// Out is [In] for an output, but a float is a float64. The port ended sends true if the unit asks to end the simulation.
func Out[T any](u *Unit, name string) *core.Out[T] { return find[core.Out[T]](u, name, false) }

// Value returns a variable as it is at the time now, between two calls of a run or after it: a float64, an int64,
// a bool or a string, or for an array a slice. The name ended says whether the unit has asked to end the simulation.
//
// Between communication points it makes a partial step, and takes that back. A unit that cannot gives
// the value at the last point. Value panics if there is no such variable, or the unit fails.
func (u *Unit) Value(name string, now core.Time) any {
	read, err := u.open().Reader(name, func() float64 { return now })
	if err != nil {
		panic(err)
	}
	return read()
}

// Validate reads the unit's description, and loads none of its code.
func (u *Unit) Validate() error {
	r := u.open()
	if r.err != nil {
		return r.err
	}
	for _, t := range r.inputs {
		for i := range t.size {
			u.inputs[t.first+i].awaited = kernel.PortOf(t.port(i)).Fed > 0
		}
	}
	return nil
}

// Ports implements core.PortLister.
func (u *Unit) Ports(each func(name string, port any)) {
	r := u.open()
	for _, t := range slices.Concat(r.inputs, r.outputs) {
		for i := range t.size {
			each(t.name(i), t.port(i))
		}
	}
	each("ended", r.ended)
}

// Clone implements core.Cloner. So the unit is asked for its state only when a protocol saves it.
func (u *Unit) Clone() core.Atomic {
	r := u.open()
	if err := r.CannotSave(false); err != nil {
		panic(err)
	} else if err := r.save(u.values.at); err != nil {
		panic(r.named(err))
	}
	c := *u
	c.inputs, c.held, c.applied = slices.Clone(u.inputs), slices.Clone(u.held), slices.Clone(u.applied)
	c.outputs, c.news = slices.Clone(u.outputs), slices.Clone(u.news)
	return &c
}

// open reads the description, the first time.
func (u *Unit) open() *runner {
	if u.values.runner == nil {
		r := &runner{unit: u, ended: new(core.Out[bool])}
		u.values.runner, kernel.TieOf(&u.native).Body = r, r
		if err := r.plan(); err != nil {
			r.err, r.inputs, r.outputs = r.named(err), nil, nil
		}
	}
	return u.values.runner
}

func (r *runner) named(err error) error {
	if r.file == "" {
		return err
	}
	return fmt.Errorf("%s: %w", r.file, err)
}
