package kernel

import (
	"cmp"
	"fmt"
	"unsafe"
)

// Quanta say how far a continuous quantity may be off. A zero is not set.
type Quanta struct{ Relative, Absolute float64 }

// Validate says what is wrong with them.
func (q Quanta) Validate() error {
	if !(q.Relative >= 0 && q.Relative < 1) {
		return fmt.Errorf("quantum is %v: it is relative, so it must be from 0 to below 1", q.Relative)
	} else if !(q.Absolute >= 0 && q.Absolute < Infinity) {
		return fmt.Errorf("absolute is %v: it must be finite and 0 or more", q.Absolute)
	}
	return nil
}

// QuantaOf returns an atomic's own, and the model's for those that it leaves open. The context is a *core.Context.
func QuantaOf[C ~struct{ inner Context }](c *C, relative, absolute float64) Quanta {
	model := (*Context)(unsafe.Pointer(c)).Quanta
	return Quanta{cmp.Or(relative, model.Relative), cmp.Or(absolute, model.Absolute)}
}
