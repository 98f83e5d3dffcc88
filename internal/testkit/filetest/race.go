package filetest

import (
	"runtime/debug"
	"slices"
)

// Cases returns how many random cases a test takes: all, or some under the race detector, which makes each several times as slow.
func Cases(all, some int) int {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return some
	}
	return all
}
