package fmu

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// maxElements bounds an array, each of whose elements may be a port.
const maxElements = 1 << 20

// settings is what follows from a Unit's and from the description. It does not change.
type settings struct {
	file              string
	archive           *fmi.Archive
	step              float64
	grid              kernel.Grid
	offset, tolerance float64
	saves, foresees   bool
	params            map[*fmi.Variable][]fmi.Value
	inputs, outputs   []terminal
	// starts has the inputs as a new instance has them.
	starts []fmi.Value
}

func (r *runner) plan() (err error) {
	u := r.unit
	if r.file = u.File; r.file == "" {
		return errors.New("it needs a file: name the .fmu archive")
	} else if r.archive, err = fmi.Open(u.File); err != nil {
		return err
	}
	a := r.archive
	if r.step, r.tolerance, r.offset = cmp.Or(u.Step, a.Step), cmp.Or(u.Tolerance, a.Tolerance), a.Start; u.StartTime != nil {
		r.offset = *u.StartTime
	}
	switch {
	case r.step == 0:
		return errors.New("its description suggests no step: give the time between communication points, as in step: 0.01")
	case !kernel.IsResolution(r.step):
		return fmt.Errorf("its step is %v: it must be finite and above 0", r.step)
	case !(r.tolerance >= 0 && r.tolerance < math.Inf(1)):
		return fmt.Errorf("its tolerance is %v: it must be finite and above 0, or 0 for the unit's own", r.tolerance)
	case math.IsNaN(r.offset) || math.IsInf(r.offset, 0):
		return fmt.Errorf("its start time is %v: it must be finite", r.offset)
	}
	r.grid, r.saves = kernel.NewGrid(r.step), a.Saves && !u.NoSaving
	r.foresees = a.ReturnsEarly && a.VariableStep && r.saves
	if err := r.planParams(); err != nil {
		return err
	}
	return r.planPorts()
}

func (r *runner) variable(name string) (*fmi.Variable, error) {
	if v := r.archive.Find(name); v != nil {
		return v, nil
	}
	return nil, suggest.Unknown("variable", name, r.archive.Names(func(*fmi.Variable) bool { return true }))
}

func (r *runner) planParams() error {
	r.params = map[*fmi.Variable][]fmi.Value{}
	for _, name := range slices.Sorted(maps.Keys(r.unit.Params)) {
		v, err := r.variable(name)
		switch {
		case err != nil:
			return err
		case !v.Settable:
			return unsettable(v)
		case r.params[v] != nil:
			return fmt.Errorf("%s is given twice, also as %s", v.Name, v.Plain)
		}
		if r.params[v], err = v.Convert(r.unit.Params[name]); err != nil {
			return fmt.Errorf("parameter %s: %w", name, err)
		}
	}
	made := sha256.New()
	made.Write(r.archive.Digest[:])
	for _, v := range r.archive.Variables {
		values, given := r.params[v]
		if size := r.size(v); size > maxElements {
			return fmt.Errorf("its array %s has more than the limit of %d elements", v.Name, maxElements)
		} else if given && len(values) != 1 && len(values) != size {
			return fmt.Errorf("parameter %s has %d elements, and is given %d: give them all, row by row, or one for all", v.Plain, size, len(values))
		} else if given {
			fmt.Fprintf(made, "%q%#v", v.Name, values)
		}
	}
	r.unit.made = string(made.Sum(nil))
	return nil
}

func unsettable(v *fmi.Variable) error {
	return fmt.Errorf("%s cannot be set: the unit works it out, or it is a constant; set a parameter, an input or a variable that has a start value", v.Name)
}

// size counts a variable's elements, up to just above the limit.
func (r *runner) size(v *fmi.Variable) int {
	size := uint64(1)
	for _, d := range v.Dimensions {
		if d.Of != nil {
			d.Size = slices.Concat(r.params[d.Of], d.Of.Start)[0].Word
		}
		size = min(size*min(d.Size, maxElements+1), maxElements+1)
	}
	return int(size)
}

// spread returns a value for each of a variable's elements. A structural parameter may have changed their number.
func (r *runner) spread(v *fmi.Variable, values []fmi.Value) []fmi.Value {
	if len(values) == 1 {
		return slices.Repeat(values, r.size(v))
	}
	all := make([]fmi.Value, r.size(v))
	copy(all, values)
	return all
}

// first returns what a variable has before the unit is initialised.
func (r *runner) first(v *fmi.Variable) []fmi.Value {
	if given, ok := r.params[v]; ok {
		return r.spread(v, given)
	}
	return r.spread(v, v.Start)
}
