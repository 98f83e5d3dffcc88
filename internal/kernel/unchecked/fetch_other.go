//go:build !amd64 && !arm64

package unchecked

// Fetch is only a hint, which this processor goes without.
func Fetch([]uintptr) {}
