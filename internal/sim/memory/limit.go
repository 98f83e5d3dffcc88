package memory

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
)

// Available returns the memory of the machine or of the process's control group,
// whichever is less, or 0 if the system does not tell.
func Available() int64 { return available("/") }

func available(root string) int64 {
	least, ok := kibField(path.Join(root, "proc/meminfo"), "MemTotal:")
	if !ok {
		return 0
	}
	groups, _ := os.ReadFile(path.Join(root, "proc/self/cgroup")) // without it there is no limit
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		mount, file := "sys/fs/cgroup", "memory.max"
		if fields[1] == "memory" { // version 1
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if fields[1] != "" {
			continue
		}
		// A limit on any group above counts too.
		for group, last := path.Join("/", fields[2]), ""; group != last; group, last = path.Dir(group), group {
			text, _ := os.ReadFile(path.Join(root, mount, group, file))
			if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				least = min(least, limit)
			}
		}
	}
	return least
}

// Program returns the resident size of what the Go runtime does not manage: mostly
// the program's own code.
func Program() int64 {
	lastProgram.Lock()
	defer lastProgram.Unlock()
	if time.Since(lastProgram.read) > 20*time.Millisecond { // asking costs as much as a short run
		lastProgram.bytes, _ = kibField("/proc/self/status", "RssFile:")
		lastProgram.read = time.Now()
	}
	return lastProgram.bytes
}

var lastProgram struct {
	sync.Mutex
	bytes int64
	read  time.Time
}

// needed returns what the process cannot do without, as of the last garbage
// collection, and a bound on that as of now.
func needed(program int64) (least, most int64) {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/heap/stacks:bytes"}, {Name: "/memory/classes/metadata/other:bytes"},
	}
	metrics.Read(samples)
	fixed := program + int64(samples[2].Value.Uint64()+samples[3].Value.Uint64())
	return fixed + int64(samples[0].Value.Uint64()), fixed + int64(samples[1].Value.Uint64())
}

// Exceeded says that a model needs more than the limit.
type Exceeded struct{ Needed, Limit int64 }

func (e *Exceeded) Error() string {
	return fmt.Sprintf("the model does not fit in the memory limit of %s: it needs at least %s",
		humanize.IBytes(uint64(e.Limit)), humanize.IBytes(uint64(e.Needed)))
}

// Spare returns how much of a limit the process leaves unused, and how much it uses.
func Spare(limit int64) (spare, used int64, err error) {
	if limit == 0 {
		_, used = needed(0)
		return math.MaxInt64 - used, used, nil
	}
	program := Program()
	if _, used = needed(program); used > limit/2 { // close enough for garbage to matter
		runtime.GC()
		if used, _ = needed(program); used > limit {
			return 0, used, &Exceeded{used, limit}
		}
	}
	return limit - used, used, nil
}

// Cause returns the *Exceeded with which Watch has cancelled ctx, or nil.
func Cause(ctx context.Context) error {
	if exceeded, ok := errors.AsType[*Exceeded](context.Cause(ctx)); ok {
		return exceeded
	}
	return nil
}

// Watch returns a context that is cancelled, with an *Exceeded as its cause, when
// the process needs more than a limit. A limit of 0 is none.
func Watch(parent context.Context, limit int64) (ctx context.Context, stop func()) {
	if limit == 0 {
		return parent, func() {}
	}
	ctx, cancel := context.WithCancelCause(parent)
	var watching sync.WaitGroup
	watching.Go(func() {
		for program := Program(); ; {
			least, most := needed(program)
			// A collection also counts as live what was allocated while it ran, so a second must agree.
			if least > limit {
				if _, _, err := Spare(limit); err != nil {
					cancel(err)
				}
			}
			// Each look disturbs the nodes. At a byte a nanosecond, the limit is this far off.
			select {
			case <-ctx.Done():
				return
			case <-time.After(min(max(time.Duration(limit-most)/2, 20*time.Millisecond), 2*time.Second)):
			}
		}
	})
	return ctx, func() {
		cancel(nil)
		watching.Wait()
	}
}
