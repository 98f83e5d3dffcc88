//go:build race

package unchecked

import "unsafe"

// At returns &s[i].
func At[T any](s []T, i int) *T { return &s[i] }

// Slice is unsafe.Slice.
func Slice[T any](data unsafe.Pointer, n int) []T { return unsafe.Slice((*T)(data), n) }

// Push appends to a slice that has room.
func Push(s *[]int32, v int32) { *s = append((*s)[:len(*s)+1][:len(*s)], v) }
