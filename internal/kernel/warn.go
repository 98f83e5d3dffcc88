package kernel

import (
	"fmt"
	"unsafe"
)

// Warn has the run's result warn of something in the running atomic, once its transition
// commits. The text says what to write instead. The context is a *core.Context.
func Warn[C ~struct{ inner Context }](c *C, format string, args ...any) {
	(*Context)(unsafe.Pointer(c)).Note(Note{Kind: Warned, Value: fmt.Sprintf(format, args...)})
}

// Warn has the result of a run of the model, which is yet to start, warn of something.
func (m *Coupled) Warn(text string) { m.Warnings = append(m.Warnings, text) }
