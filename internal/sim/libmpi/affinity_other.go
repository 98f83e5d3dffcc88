//go:build !linux

package libmpi

func affinity() string { return "" }
