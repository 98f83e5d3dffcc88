package feed

import (
	"syscall"
	"time"
)

// nap sleeps in the system, which is finer than Go's timers are here.
func nap(d time.Duration) {
	length := syscall.NsecToTimespec(int64(d))
	_ = syscall.Nanosleep(&length, nil) // a signal only ends it early
}
