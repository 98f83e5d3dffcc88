package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"runtime"
	"strings"
)

// Misuse is the panic with which the kernel stops a model that breaks a rule.
type Misuse string

// Failure is the panic with which a model reports an error of its own.
type Failure struct{ Err error }

// TooSoon refuses a message that breaks its sender's promise of lookahead.
const TooSoon Misuse = "false lookahead: an input made it send sooner than it was due, and sooner than its Lookahead allows " +
	"(if only by rounding, use KeepSchedule)"

// BadAdvance is the panic for a time advance that is negative or NaN.
func BadAdvance(advance float64) Misuse {
	return Misuse(fmt.Sprintf("time advance is %v: it must be 0 or more", advance))
}

// Recovered turns a recovered value into an error that says where the panic
// began. Call it from the deferred function, while the stack still shows that.
func Recovered(value any) error {
	switch value := value.(type) {
	case Misuse:
		return errors.New(string(value))
	case Failure:
		return cmp.Or(value.Err, errors.New("it failed with a nil error"))
	case error:
		return fmt.Errorf("panic: %w%s", value, panicSite())
	}
	return fmt.Errorf("panic: %v%s", value, panicSite())
}

func panicSite() string {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])])
	for panicking, more := false, true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if panicking && !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/runtime") {
			return fmt.Sprintf(" (%s:%d)", path.Base(frame.File), frame.Line)
		}
		panicking = panicking || frame.Function == "runtime.gopanic"
	}
	return ""
}
