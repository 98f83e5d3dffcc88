// Package memory tells how much memory the process uses and may use.
package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
)

// Peak returns the process's highest resident size in bytes. Where the system does
// not tell, it returns what the Go runtime has taken from it.
func Peak() int64 { return size("VmHWM:") }

// Resident is like Peak, for this moment.
func Resident() int64 { return size("VmRSS:") }

func size(field string) int64 {
	if bytes, ok := kibField("/proc/self/status", field); ok {
		return bytes
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.Sys - m.HeapReleased)
}

// ResetPeak gives back the memory that is not in use, and starts Peak from there.
func ResetPeak() {
	debug.FreeOSMemory()
	if f, err := os.OpenFile("/proc/self/clear_refs", os.O_WRONLY, 0); err == nil {
		_, _ = f.WriteString("5") // see proc_pid_clear_refs(5); on failure the peak stays, which is still a bound
		_ = f.Close()
	}
}

// kibField reads a line such as "VmHWM:  1024 kB", and returns it in bytes.
func kibField(path, name string) (int64, bool) {
	text, _ := os.ReadFile(path) // a missing file has no such line
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == name {
			kib, err := strconv.ParseInt(fields[1], 10, 64)
			return kib << 10, err == nil
		}
	}
	return 0, false
}
