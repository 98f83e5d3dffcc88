//go:build (amd64 || arm64) && !purego

// Package prefetch asks the processor for memory that will be needed soon. Go has
// no way to say this, and a plain load is three times as dear, since it must finish.
// An address need not be valid. Other architectures, and the purego tag, do nothing.
package prefetch

// Each fetches the cache line at each address.
//
//go:noescape
func Each(addresses []uintptr)
