//go:build !(amd64 || arm64) || purego

package prefetch

// Each does nothing.
func Each([]uintptr) {}
