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

type header struct {
	data          unsafe.Pointer
	length, limit int
}

// Slice is unsafe.Slice.
func Slice[T any](data unsafe.Pointer, n int) []T {
	return *(*[]T)(unsafe.Pointer(&header{data, n, n}))
}

// Push appends to a slice that has room.
func Push(s *[]int32, v int32) {
	h := (*header)(unsafe.Pointer(s))
	*(*int32)(unsafe.Add(h.data, 4*h.length)) = v
	h.length++
}
