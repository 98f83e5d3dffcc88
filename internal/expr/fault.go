package expr

import (
	"fmt"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Fault is an expression that has no value.
type Fault struct {
	Message string
	Site    string
}

func (f *Fault) Error() string {
	if f.Site == "" {
		return f.Message
	}
	return f.Message + " (" + f.Site + ")"
}

// Fail ends the evaluation, as core.Context.Fail does. There may be no context.
func (e *Expr) Fail(format string, args ...any) {
	panic(kernel.Failure{Err: &Fault{fmt.Sprintf(format, args...), e.Site}})
}

// blame gives a helper's panic the place of its call.
func (e *Expr) blame() {
	switch value := recover().(type) {
	case nil:
	case string:
		e.Fail("%s", value)
	default:
		panic(value)
	}
}

// within returns an index that a list has.
func within(e *Expr, i int64, length int) int64 {
	if uint64(i) >= uint64(length) {
		e.outOfRange(i, length)
	}
	return i
}

func (e *Expr) outOfRange(i int64, length int) {
	if length == 0 {
		e.Fail("%s[%d], but the list is empty", e.Args[0].Name, i)
	}
	e.Fail("%s[%d], but its indexes are 0 to %d", e.Args[0].Name, i, length-1)
}

// Evaluate runs code outside an atomic.
func Evaluate[T any](code Code[T], f *Frame) (value T, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = kernel.Recovered(failure)
		}
	}()
	return code(f, nil), nil
}
