package memory

import (
	"runtime"
	"runtime/metrics"
	"strings"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// MapAhead has the system map memory in huge pages just before a fast-growing heap gets to it.
// Otherwise a third of the time to set up a large model goes on faults of small pages.
// It ends once the heap has stopped growing. It only advises, so a failure costs nothing but that time.
func MapAhead(limit int64) (stop func()) {
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} { // which count addresses, touched or not
		var most unix.Rlimit
		if unix.Getrlimit(resource, &most) != nil || most.Cur < 1<<40 {
			return func() {}
		}
	}
	done := make(chan struct{})
	var mapping sync.WaitGroup
	mapping.Go(func() { mapAhead(min(limit/4, 1<<30), done) })
	return func() {
		close(done)
		mapping.Wait()
	}
}

const (
	hugePage = 2 << 20
	// A heap smaller than this is not worth it, and the mapping stays this far ahead.
	lead = 8 * hugePage
)

func mapAhead(size int64, done <-chan struct{}) {
	var start uintptr
	var before, mapped, most int64
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/memory/classes/heap/unused:bytes"}}
	for grew := time.Now(); size > 4*lead && mapped+2*lead < size && time.Since(grew) < 100*time.Millisecond; {
		select {
		case <-done:
			return
		case <-time.After(2 * time.Millisecond):
		}
		metrics.Read(samples)
		heap := int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
		if heap > most+hugePage/2 {
			most, grew = heap, time.Now()
		}
		if start == 0 && heap > lead/2 {
			start, before = vacate(size), heap
		}
		for ; start != 0 && mapped < heap-before+lead && mapped+lead < size; mapped += hugePage {
			for _, advice := range []uintptr{unix.MADV_HUGEPAGE, unix.MADV_POPULATE_WRITE} { // neither changes what is there
				_, _, _ = unix.Syscall(unix.SYS_MADVISE, start+uintptr(mapped), hugePage, advice)
			}
		}
	}
}

// vacate returns the address of a stretch of the heap that is free, and that it has not touched.
// The allocator takes the lowest free address, so it will go through it in order.
func vacate(size int64) uintptr {
	var stretch strings.Builder // which, unlike make, does not clear what it takes
	stretch.Grow(int(size))
	stretch.WriteByte(0)
	start := uintptr(unsafe.Pointer(unsafe.StringData(stretch.String())))
	runtime.GC()
	return (start + hugePage - 1) &^ (hugePage - 1)
}
