// Package invalid marks the errors that are found before a run starts, and leaves their text as it is.
package invalid

import (
	"errors"
	"fmt"
)

// Err is dxex.ErrInvalid.
var Err = errors.New("invalid model or options")

type marked struct{ error }

func (e marked) Is(target error) bool { return target == Err }
func (e marked) Unwrap() error        { return e.error }

// Mark has an error match Err.
func Mark(err error) error { return marked{err} }

// Errorf is fmt.Errorf, marked.
func Errorf(format string, args ...any) error { return marked{fmt.Errorf(format, args...)} }
