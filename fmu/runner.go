package fmu

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/libfmi"
)

// A runner drives the native instance of a Unit. It is never rolled back: the Unit says which
// moment it is at, and the runner takes the instance there when it is next needed.
type runner struct {
	settings
	unit  *Unit
	ended *core.Out[bool]
	err   error // in the settings

	instance *libfmi.Instance
	cleanup  runtime.Cleanup
	at       *moment // of the instance, or nil after an error
	reads    []batch
	// last is kept, since a leg that was tried ahead is mostly the one that is then made.
	last *leg
	// final has the values at the end, once the instance has gone.
	final    map[*fmi.Variable]reading
	released bool
}

// A leg takes the instance from one moment to another.
type leg struct {
	from, to *moment
	goal     core.Time
	early    bool // it may end before the goal
	inputs   []fmi.Value

	reached core.Time
	ended   bool
	outputs []fmi.Value
	log     []libfmi.Message
}

const (
	// finest is the least part of a step that is tried after the unit has discarded longer ones.
	finest = 1.0 / 1024
	// mostStalls is how often in a row a unit may return early with no progress.
	mostStalls = 1000
)

// slack returns how close to a time another is the same but for rounding. A step between the two would upset a solver.
func (r *runner) slack(t core.Time) float64 { return max(1e-9*r.step, 1e-15*(math.Abs(r.offset)+t)) }

// start makes a new instance, and initialises it.
func (r *runner) start(inputs []fmi.Value) (made *leg, err error) {
	r.free()
	options := libfmi.Options{File: r.file, Name: kernel.TieOf(r.unit).Path(), Log: r.unit.Log, EarlyReturn: r.foresees}
	if r.instance, err = libfmi.New(r.archive, options); err != nil {
		return nil, err
	}
	r.cleanup = runtime.AddCleanup(r, (*libfmi.Instance).Free, r.instance) // since a Simulation is never closed
	if slices.ContainsFunc(r.archive.Variables, r.restructures) {
		err = r.instance.Configure(func() error { return r.setParams(true) })
	}
	if err == nil {
		err = r.setParams(false)
	}
	if err == nil {
		err = r.instance.Initialize(r.offset+r.unit.began, r.tolerance, func() error { return r.setInputs(r.starts, inputs) })
	}
	if err != nil {
		return nil, err
	}
	return r.conclude(&leg{reached: r.unit.began})
}

func (r *runner) restructures(v *fmi.Variable) bool {
	return v.Causality == "structuralParameter" && r.params[v] != nil
}

func (r *runner) setParams(structural bool) error {
	for _, v := range r.archive.Variables {
		if r.params[v] != nil && v.Causality != "input" && r.restructures(v) == structural {
			if err := r.set(v, r.first(v)); err != nil {
				return err
			}
		}
	}
	return nil
}

// setInputs sets only what has changed, since a unit may take any setting for an event.
func (r *runner) setInputs(old, values []fmi.Value) error {
	for _, t := range r.inputs {
		if !slices.Equal(t.of(old), t.of(values)) {
			if err := r.set(t.Variable, t.of(values)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *runner) set(v *fmi.Variable, values []fmi.Value) error {
	if err := r.instance.Set(v.Type, []uint32{v.Reference}, values); err != nil {
		return fmt.Errorf("setting %s to %v: %w", v.Name, public(v, values), err)
	}
	return nil
}

// get reads a batch into the places that its terminals have in a list.
func (r *runner) get(b batch, into []fmi.Value) error {
	if err := r.instance.Get(b.terminals[0].Type, b.references, b.values); err != nil {
		return err
	}
	for _, t := range b.terminals {
		b.values = b.values[copy(t.of(into), b.values):]
	}
	return nil
}

// conclude reads the outputs at the end of a leg.
func (r *runner) conclude(made *leg) (*leg, error) {
	if made.outputs = make([]fmi.Value, len(r.unit.outputs)); r.reads == nil {
		r.reads = batches(r.outputs)
	}
	for _, b := range r.reads {
		if err := r.get(b, made.outputs); err != nil {
			return nil, err
		}
	}
	made.to, made.log = new(moment), r.instance.Messages()
	r.at, r.last = made.to, made
	return made, nil
}

// advance steps the instance from the Unit's moment, with the inputs that it holds. It leaves the Unit as it is.
func (r *runner) advance(goal core.Time, early bool) (*leg, error) {
	u := r.unit
	if l := r.last; l != nil && l.to == r.at && l.from == u.values.at && l.goal == goal && l.early == early && slices.Equal(l.inputs, u.held) {
		return l, nil
	} else if err := r.goTo(u.values.at); err != nil {
		return nil, err
	}
	r.at = nil
	made := &leg{from: u.values.at, goal: goal, early: early, inputs: slices.Clone(u.held), reached: u.reached}
	if err := r.setInputs(u.applied, u.held); err != nil {
		return nil, err
	} else if err := r.cover(made); err != nil {
		return nil, err
	}
	return r.conclude(made)
}

// cover makes the steps of a leg, which is one unless the unit discards it or returns early.
func (r *runner) cover(l *leg) error {
	slack, length := r.slack(l.goal), l.goal-l.reached
	if !r.archive.VariableStep {
		length = r.step
	}
	for stalls := 0; l.goal-l.reached > slack; {
		if r.archive.VariableStep {
			length = min(length, l.goal-l.reached)
		}
		o, again, err := r.try(l.reached, length)
		switch reached := min(max(o.Reached-r.offset, l.reached), l.goal); {
		case again && length > finest*r.step:
			length /= 2
		case errors.Is(err, libfmi.ErrDiscarded):
			return fmt.Errorf("the unit discarded the step of %v from %v, so try a smaller step: %w", length, l.reached, err)
		case err != nil:
			return err
		case o.End:
			if l.ended = true; l.goal-reached > slack {
				l.reached = reached
				return nil
			}
			l.reached = l.goal
		case !o.Early:
			l.reached += length
		case reached-l.reached <= slack:
			if stalls++; stalls == mostStalls {
				return fmt.Errorf("the unit returned early from %v, %d times in a row with no progress", l.reached, mostStalls)
			}
		default:
			if l.reached, stalls = reached, 0; l.early && l.goal-reached > slack {
				return nil
			}
		}
	}
	l.reached = l.goal
	return nil
}

// try makes a step. If the unit discards it, again says whether all is as before, and a shorter one may be tried.
func (r *runner) try(from, length core.Time) (o libfmi.Outcome, again bool, err error) {
	var before *libfmi.State
	if r.archive.Version == 2 && r.archive.VariableStep && r.saves {
		if before, err = r.instance.Save(); err != nil {
			return o, false, cannotGive(err)
		}
		defer before.Drop()
	}
	o, err = r.instance.Step(r.offset+from, length)
	if again = errors.Is(err, libfmi.ErrDiscarded) && r.archive.VariableStep; again && r.archive.Version == 2 {
		again = before != nil && r.instance.Restore(before) == nil
	}
	return o, again, err
}

// foresee returns when the step to a goal will end. Only by trying it can an early return be sent at its own time.
func (r *runner) foresee(goal core.Time) core.Time {
	if r.foresees && r.save(r.unit.values.at) == nil {
		if made, err := r.advance(goal, true); err == nil { // any error comes again, unless an input averts it
			return made.reached
		}
	}
	return goal
}

func (r *runner) free() {
	if r.instance != nil {
		r.cleanup.Stop()
		r.instance.Free()
	}
	r.instance, r.at, r.last = nil, nil, nil
}

// Release implements kernel.Body.
func (r *runner) Release() {
	r.free()
	r.released = true
}
