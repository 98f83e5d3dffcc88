package runcmd

import (
	"io"
	"sync"
	"time"
)

// A rowWriter passes on whole rows: when it has many, when it is flushed, or a moment after it got them.
// So whoever reads them as they come waits for none, and a fast run does not pay for a write of each.
type rowWriter struct {
	mu     sync.Mutex
	to     io.Writer
	rows   []byte
	timer  *time.Timer // nil if nobody is likely to be reading
	timed  bool        // it is running
	failed error
}

const (
	manyRows = 1 << 16 // in bytes
	moment   = 10 * time.Millisecond
)

func newRowWriter(to io.Writer, followed bool) *rowWriter {
	w := &rowWriter{to: to}
	if followed {
		w.timer = time.AfterFunc(moment, func() { _ = w.Flush() }) // an error sticks
		w.timer.Stop()
	}
	return w
}

// add has write append a row.
func (w *rowWriter) add(write func([]byte) []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.timed && w.timer != nil {
		w.timed = true
		w.timer.Reset(moment)
	}
	if w.rows = write(w.rows); len(w.rows) >= manyRows {
		w.flush()
	}
	return w.failed
}

// Flush writes the rows that are waiting, and returns the first error of any write.
func (w *rowWriter) Flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.flush()
	return w.failed
}

func (w *rowWriter) flush() {
	if len(w.rows) > 0 && w.failed == nil {
		_, w.failed = w.to.Write(w.rows)
	}
	if w.rows = w.rows[:0]; w.timed {
		w.timed = false
		w.timer.Stop()
	}
}

// stdout drops all after a write that fails. That interrupts the command and is reported by it, so
// the run ends at a cut with its other files whole.
type stdout struct {
	to     io.Writer
	failed bool
}

func (s *stdout) Write(p []byte) (int, error) {
	if !s.failed {
		_, err := s.to.Write(p)
		s.failed = err != nil
	}
	return len(p), nil
}
