package blocks

import (
	"fmt"
	"math"
	"reflect"

	"github.com/dxex-sim/dxex/core"
)

// A Visit is what a setting sees of a job at a block. The setting's sees tag lists the fields
// that are filled for it, and the others are zero.
//
// A setting keeps no state, changes nothing that the job refers to, and takes all its chance
// from Rand. That is a stream of the setting and the job's Number, so a job has the same luck in every scenario.
// Only Server.Service and Delay.Time draw from the block's one stream.
type Visit[T any] struct {
	*core.Context
	Job T
	// Number counts the jobs that have come to the block, from 1.
	Number int64
	// Length is how many other jobs wait, and Busy how many servers are taken.
	Length, Busy int64
	// Interruptions is how often the job's service has been interrupted.
	Interruptions int64
	// Part says which of a job's copies this is, from 0.
	Part int64
	// Wait is how long the job has waited.
	Wait core.Time
}

// ask evaluates a setting in the stream of its name and the job's number.
func ask[T, R any](v *Visit[T], name string, setting func(Visit[T]) R) (answer R) {
	v.WithStream(name, v.Number, func() { answer = setting(*v) })
	return answer
}

// changed returns the job as a Set, which may be nil, leaves it.
func (v *Visit[T]) changed(set func(Visit[T]) T) T {
	if set == nil {
		return v.Job
	}
	return ask(v, "set", set)
}

// duration draws one for the job, from whichever stream is in use.
func (v *Visit[T]) duration(d *Distribution, name string) core.Time {
	if d.kind != byJob {
		return d.duration(v.Context, name)
	}
	return d.checked(v.Context, name, (*d.byJob.(*func(Visit[T]) float64))(*v))
}

// ownDuration draws one from the stream of a name and the job's number.
func (v *Visit[T]) ownDuration(d *Distribution, name string) (t core.Time) {
	if d.kind == constant {
		return d.a
	}
	v.WithStream(name, v.Number, func() { t = v.duration(d, name) })
	return t
}

// validateFor is validate for a duration that may depend on a job of type T, and may be nil.
func validateFor[T any](d *Distribution, name string) error {
	if d == nil {
		return nil
	} else if d.kind != byJob {
		return d.validate(name)
	}
	switch draw, fits := d.byJob.(*func(Visit[T]) float64); {
	case !fits:
		job, _ := reflect.TypeOf(d.byJob).Elem().In(0).FieldByName("Job")
		return fmt.Errorf("%s is for jobs of type %v, but the block's are of type %v", name, job.Type, reflect.TypeFor[T]())
	case *draw == nil:
		return fmt.Errorf("%s is %v: its function is nil", name, d)
	case math.IsNaN(d.a):
		return fmt.Errorf("%s is %v: its least value is not a number", name, d)
	}
	return nil
}
