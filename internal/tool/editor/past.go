package editor

import (
	"crypto/sha256"
	"fmt"
	"os"
	"sync"

	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

// A recall keeps the past of the run that was last stepped through. It only saves time.
type recall struct {
	// The lock is held for as long as the past is used.
	sync.Mutex
	of   [sha256.Size]byte
	past stepper.Past
}

// expect forgets the past, unless it is that of a run which has read the same files.
func (c *recall) expect(r running, read []string) {
	about := fmt.Appendf(nil, "%q %q %q %t %q", r.File, r.Text, r.Seed, r.Classic, r.Watch)
	for _, path := range read {
		if info, err := os.Stat(path); err == nil {
			about = fmt.Appendf(about, " %q %d %d", path, info.Size(), info.ModTime().UnixNano())
		}
	}
	if of := sha256.Sum256(about); of != c.of {
		c.of, c.past = of, stepper.Past{}
	}
}
