//go:build !race

// Package unchecked indexes without a bounds check, for the few loops in which
// that is measured to matter. Builds with the race detector do check, so the tests
// see an index that is wrong.
package unchecked

import "unsafe"

// At returns &s[i], which must exist.
func At[T any](s []T, i int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(s[0])))
}
