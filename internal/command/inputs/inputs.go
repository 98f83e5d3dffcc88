// Package inputs reads the JSON Lines of --input into a run, and writes the recording of --record.
package inputs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Standard is the path that stands for stdin, or for stdout.
const Standard = "-"

// A Source is where one run's inputs come from. Set its fields, and call Open and then Start.
type Source struct {
	Path  string // or "" for a live run that has none
	Stdin io.Reader
	Live  bool
	Notes io.Writer
	Run   Run

	// Skip is how many lines entered the run before its checkpoint.
	Skip int64
	// Recording, if set, is given each line as it enters.
	Recording io.Writer
	// Flush, if set, is called before the run waits.
	Flush func()

	// Any goroutine may read how many lines have entered, how many of those at another time than their own, and how many were left out.
	Entered, Late, Bad atomic.Int64

	queue *feed.Queue
	file  *os.File // if it is a regular one
	last  int64    // the latest line to enter
	stop  func()
}

// Open returns the feed for the run. Call Close unless it fails.
func (s *Source) Open() (_ *dxex.Feed, err error) {
	f := new(dxex.Feed)
	s.queue, s.stop = (*kernel.Sealed[feed.Queue])(f).Open(), func() {}
	s.queue.Source = hooks{s}
	if s.Path == Standard {
		if file, ok := s.Stdin.(*os.File); ok && isRegular(file) {
			s.file = file
		}
	} else if s.Path != "" && !outfile.IsStream(s.Path) {
		if s.file, err = os.Open(s.Path); err != nil {
			return nil, fmt.Errorf("cannot read the input: %w", err)
		} else if !isRegular(s.file) {
			s.Close()
			return nil, fmt.Errorf("cannot read the input: %s is a folder", s.Path)
		}
	}
	s.queue.Stored = s.file != nil
	return f, nil
}

func isRegular(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// File returns a name for the regular file that is read, or "" for a pipe or a device.
func (s *Source) File() string {
	if s.file == nil {
		return ""
	}
	return s.file.Name()
}

// headStart is how long a live run lets a pipe give what it has already, which may be for time 0.
const headStart = 20 * time.Millisecond

// Start begins to read.
func (s *Source) Start(ctx context.Context) {
	if s.last = s.Skip; s.Path == "" {
		s.queue.Close(core.Infinity)
		return
	}
	ctx, s.stop = context.WithCancel(ctx)
	first := make(chan struct{})
	heard := sync.OnceFunc(func() { close(first) })
	go func() { // nothing waits for it, since a read of stdin cannot be stopped
		defer heard()
		switch {
		case s.file != nil:
			s.read(ctx, s.file, heard)
		case s.Path == Standard:
			s.read(ctx, s.Stdin, heard)
		default:
			s.readDevice(ctx, heard)
		}
	}()
	if s.Live {
		select {
		case <-first:
		case <-time.After(headStart):
		}
	}
}

// readDevice opens the path only now, since a named pipe waits for its writer.
func (s *Source) readDevice(ctx context.Context, heard func()) {
	file, err := os.Open(s.Path)
	if err != nil {
		_ = s.queue.Put(ctx, &feed.Item{Err: fatal{err}}) // unless the run is over
		return
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })() // which ends a read
	s.read(ctx, file, heard)
}

// Close stops the reading.
func (s *Source) Close() {
	if s.stop(); s.file != nil && s.Path != Standard {
		_ = s.file.Close() // it was only read
	}
}

// Position returns the number of the latest line to enter, and whether that was the last.
func (s *Source) Position() (line int64, done bool) { return s.last, s.queue.Drained() }

func (s *Source) place(item *feed.Item) string {
	name := s.Path
	if name == Standard {
		name = "stdin"
	}
	if item.Line == 0 {
		return name
	}
	return fmt.Sprintf("%s, line %d", name, item.Line)
}

// hooks is the feed.Source.
type hooks struct{ *Source }

func (h hooks) Refuse(item *feed.Item, cause error) error {
	if errors.As(cause, new(remark)) {
		fmt.Fprintf(h.Notes, "note: %s: %v\n", h.place(item), cause)
		return nil
	} else if !h.Live || errors.As(cause, new(fatal)) {
		return exit.BadInput{Err: fmt.Errorf("%s: %w", h.place(item), cause)}
	}
	h.Bad.Inc()
	fmt.Fprintf(h.Notes, "warning: %s is left out: %v\n", h.place(item), cause)
	return nil
}

func (h hooks) Late(item *feed.Item, at float64) {
	h.Source.Late.Inc()
	fmt.Fprintf(h.Notes, "warning: %s is late: its time %s has been simulated, so it gets time %s\n", h.place(item), jsonvalue.Of(item.Time), jsonvalue.Of(at))
}

func (h hooks) Enter(item *feed.Item) error {
	h.Entered.Inc()
	if h.last = item.Line; h.Recording != nil {
		return record(h.Recording, item)
	}
	return nil
}

func (h hooks) Rest() {
	if h.Flush != nil {
		h.Flush()
	}
}
