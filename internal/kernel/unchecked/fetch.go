//go:build amd64 || arm64

package unchecked

// Fetch starts to bring the memory at some addresses into the cache, and does not wait for it.
// It reads nothing, so any address will do. Go has no such instruction of its own.
//
//go:noescape
func Fetch(addresses []uintptr)
