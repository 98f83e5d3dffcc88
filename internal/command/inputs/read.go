package inputs

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/format/text"
)

const (
	longestLine = 1 << 20
	// A recording's lines are those that were read, with their times and in UTF-8.
	longestRecorded = 4 * longestLine
	// mostTogether bounds the lines that are handed over at once.
	mostTogether = 256
)

// A remark is about a line, and is only noted. A fatal one ends even a live run.
type (
	remark struct{ error }
	fatal  struct{ error }
)

// A reader turns lines into items, on a goroutine of its own.
type reader struct {
	*Source
	lines  *bufio.Reader
	line   []byte
	number int64

	begun, recording, ended bool
	latest, end             core.Time
}

// read puts all that a stream has into the queue, and closes that.
func (s *Source) read(ctx context.Context, stream io.Reader, heard func()) {
	r := &reader{Source: s, end: core.Infinity}
	defer func() { s.queue.Close(r.end) }()
	decode := text.NewLiveReader
	if s.queue.Stored {
		decode = text.NewReader
	}
	decoded, err := decode(stream)
	if err != nil {
		_ = s.queue.Put(ctx, &feed.Item{Err: fatal{err}}) // unless the run is over
		return
	}
	r.lines = bufio.NewReaderSize(decoded, 1<<16)
	for err == nil && ctx.Err() == nil {
		var items []*feed.Item
		if items, err = r.batch(); len(items) > 0 && s.queue.Put(ctx, items...) != nil {
			return
		}
		heard()
	}
}

// batch reads the lines that have come together, so that those of one time are not parted.
func (r *reader) batch() (items []*feed.Item, err error) {
	for more := true; more && err == nil && len(items) < mostTogether; {
		var overlong bool
		overlong, err = r.next()
		item := &feed.Item{Line: r.number}
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			item.Err = fmt.Errorf("no more can be read: %w", err)
		case overlong:
			item.Err = fmt.Errorf("it is longer than %s", humanize.IBytes(uint64(r.longest())))
		case !r.parse(item):
			item = nil
		}
		if item != nil && item.Line > r.Skip {
			items = append(items, item)
		}
		if r.ended && r.Live && !r.queue.Stored { // the run is not to wait for its stream to close
			return items, io.EOF
		}
		ahead, _ := r.lines.Peek(r.lines.Buffered()) // which is there
		more = bytes.IndexByte(ahead, '\n') >= 0
	}
	if errors.Is(err, io.EOF) && r.recording && !r.ended {
		items = append(items, &feed.Item{Err: remark{errors.New("the recording has no end, so its run was killed or is still going: this one may end at another time")}})
	}
	return items, err
}

func (r *reader) longest() int {
	if r.recording {
		return longestRecorded
	}
	return longestLine
}

// next reads a line, which at the end may be empty. It keeps none that is overlong.
func (r *reader) next() (overlong bool, err error) {
	r.line, r.number = r.line[:0], r.number+1
	for err = bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull); {
		var part []byte
		part, err = r.lines.ReadSlice('\n')
		part = bytes.TrimSuffix(part, []byte("\n"))
		if overlong = overlong || len(r.line)+len(part) > r.longest(); !overlong {
			r.line = append(r.line, part...)
		}
	}
	return overlong, err
}

// parse fills an item from the line, and reports whether the run is to see it.
func (r *reader) parse(item *feed.Item) bool {
	line := r.line
	if !utf8.Valid(line) {
		line = []byte(text.Repair(string(line)))
	}
	// Files that were joined leave their marks, and DOS an end.
	if line = bytes.TrimSpace(bytes.Trim(line, "\ufeff\x1a")); len(line) == 0 {
		return false
	}
	m, err := parseLine(line)
	defer func() { r.begun = true }()
	switch {
	case err != nil:
	case r.ended:
		err = errors.New("it comes after the end: remove the line that has the end, to go on from there")
	case m[versionKey] != nil && !r.begun:
		item.Err = r.begin(m)
		return item.Err != nil
	case m[endKey] != nil && len(m) == 1:
		item.Err = r.finish(m)
		return item.Err != nil
	default:
		err = m.fill(item)
	}
	if item.Err = err; item.Timed {
		r.latest = max(r.latest, item.Time)
	} else if r.Skip > 0 && r.latest > 0 { // the run has not seen the line before
		item.Time, item.Timed = r.latest, true
	}
	return true
}

func (r *reader) begin(m members) error {
	var stored float64
	if json.Unmarshal(m[versionKey], &stored) != nil || stored < 1 {
		return fatal{m.mismatch(versionKey, "a format version, from 1 on")}
	} else if stored > version {
		return fatal{fmt.Errorf("it has format version %v, but this dxex reads up to %d", stored, version)}
	}
	r.recording = true
	run, _ := parseLine(r.Run.Heading()) // which is an object
	if other := m.differences(run); other != "" {
		return remark{fmt.Errorf("it was recorded with %s, so this run may go otherwise", other)}
	}
	return nil
}

func (r *reader) finish(m members) error {
	at, given, err := m.time(endKey)
	if err != nil {
		return err
	} else if given && at < r.latest {
		return fmt.Errorf("the end is %v, but a line before it has the time %v", at, r.latest)
	}
	if r.ended = true; given {
		r.end = at
	}
	return nil
}
