//go:build !linux

package memory

// MapAhead does something only on Linux.
func MapAhead(int64) (stop func()) { return func() {} }
