package blocks

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Stream sends a message for each row of a CSV, JSON Lines or .xlsx table, at the row's time.
// It reads as the run goes, and keeps only the rows that a rollback could return to.
//
// Give it a File, which is checked from end to end before the run, or a Reader, in which
// a wrong row fails the run when the row before it has been sent.
//
// The streams of a model share one clock: a Unit or a Start that one sets holds for those that set none.
type Stream[T any] struct {
	_ struct{} `dxex:"version=1"`

	Out core.Out[T] `dxex:"name=out" help:"a message for each row"`

	File    string `json:"-" path:"true" help:"the table, as CSV, JSON Lines or an .xlsx workbook"`
	Column  string `json:"-" help:"the column to send; by default the row's number, from 1" column:"true"`
	Time    string `json:"-" help:"the column with the time, or several, as date + hour; by default time, timestamp, datetime, date or t" column:"true"`
	Unit    string `json:"-" help:"the model's unit of time: millisecond, second (the default), minute, hour, day or week" choices:"millisecond second minute hour day week"`
	Start   string `json:"-" help:"the number or date that is time 0; by default 0, or the earliest date in the model's logs" topic:"How the file is written"`
	Dates   string `json:"-" help:"dmy, mdy or ymd, where the table does not settle the order" topic:"How the file is written" choices:"dmy mdy ymd"`
	Decimal string `json:"-" help:"the decimal mark, . or a comma, where the table does not settle it" topic:"How the file is written" choices:". ,"`
	Sheet   string `json:"-" help:"the sheet of a workbook, where several could be meant" topic:"How the file is written"`
	Zone    string `json:"-" help:"the time zone of dates that give none, such as Europe/Paris or +01:00" topic:"How the file is written"`
	Times   string `json:"-" help:"how the times are written, where the table does not settle it: number, date, clock, overnight, unix, spreadsheet, h:mm, mm:ss, or the unit that they count" topic:"How the file is written" choices:"number date clock overnight unix spreadsheet h:mm mm:ss millisecond second minute hour day week"`
	Values  string `json:"-" help:"likewise for the values: number, h:mm, mm:ss, or the unit of time that they count" topic:"How the file is written" choices:"number h:mm mm:ss millisecond second minute hour day week"`
	Gaps    bool   `json:"-" help:"each row gives the time since the one before" topic:"How the file is written"`
	Sort    bool   `json:"-" help:"the rows may be in any order, and are all kept in memory" topic:"How the file is written"`

	Set func(Visit[T]) T `json:"-" dxex:"shared" help:"changes each message as it is sent" sees:"job,number"`

	Reader io.Reader `json:"-" dxex:"shared"`
	// Parse, if set, makes the message in place of Column. It is called once for each row of a
	// Reader, in order, and twice for each of a File.
	Parse func(Row) (T, error) `json:"-" dxex:"shared"`

	sent  int64
	gap   core.Time
	tally int64 `json:"-"` // from the warm-up on
	// early says that no advance reaches the next row's time, so a silent step comes first.
	early bool   `json:"-"`
	sum   uint64 `json:"-"` // of the rows up to those that are due, which a run that carries on from a checkpoint reads again
	// The feed is behind functions because it is no part of the state: it gives the same rows whenever it is asked.
	batch   func(first int64) ([]event[T], error) `dxex:"shared"`
	release func(sent int64)                      `dxex:"shared"`
	keeper  `json:"-" dxex:"shared"`
}

type keeper = calendar.Keeper

func (s *Stream[T]) Validate() error {
	switch {
	case s.batch != nil:
		return nil
	case (s.File == "") == (s.Reader == nil):
		return errors.New("it needs a file or a reader, and not both")
	}
	log := new(calendar.Log)
	next, r, err := s.open(log, true)
	if err != nil {
		return err
	}
	f := &feed[T]{next: next, log: log}
	if table.Regular(s.File) && !s.Sort {
		for err == nil {
			_, err = next()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
		log.Last, f.next = r.last.Time, nil
		f.open = func() (next func() (event[T], error), err error) {
			next, _, err = s.open(log, false)
			return next, err
		}
	} else if _, err := f.batch(0); err != nil {
		return err
	} else {
		log.OwnUnit = log.OwnUnit || r.converted // those values cannot be read again
	}
	log.Doubts = slices.Clone(r.Doubts)
	calendar.Keep(&s.keeper, log)
	s.batch, s.release = f.batch, f.committed.Store
	return nil
}

// Calendar implements core.Dated, once the stream has been validated.
func (s *Stream[T]) Calendar() (start time.Time, unit time.Duration) {
	return calendar.LogOf(s).Dates()
}

func (s *Stream[T]) Init(c *core.Context) {
	for _, doubt := range calendar.LogOf(s).Doubts {
		kernel.Warn(c, "%s", doubt)
	}
	s.schedule(c)
}

func (s *Stream[T]) schedule(c *core.Context) {
	next, err := s.batch(s.sent)
	if err != nil {
		c.Fail(err)
	}
	if s.gap, s.early = core.Infinity, false; len(next) > 0 {
		var exact bool
		s.gap, exact = kernel.AdvanceTo(c.Now(), next[0].at(calendar.LogOf(&s.keeper)))
		s.early, s.sum = !exact, next[len(next)-1].sum
	}
	for i := range next {
		for _, doubt := range next[i].doubts {
			kernel.Warn(c, "%s", doubt)
		}
	}
}

func (*Stream[T]) Lookahead() core.Time { return core.Infinity }

func (s *Stream[T]) TimeAdvance() core.Time { return s.gap }

func (s *Stream[T]) due(c *core.Context) []event[T] {
	if s.early {
		return nil
	}
	events, err := s.batch(s.sent)
	if err == nil && (len(events) == 0 || events[len(events)-1].sum != s.sum) {
		err = errors.New("the table is not the one that was read before the checkpoint")
	}
	if err != nil { // schedule has had them, unless that was before a checkpoint
		c.Fail(err)
	}
	return events
}

func (s *Stream[T]) Output(c *core.Context) {
	for i, e := range s.due(c) {
		v := Visit[T]{Context: c, Job: e.message, Number: s.sent + int64(i) + 1}
		s.Out.Send(c, v.changed(s.Set))
	}
}

// releaseEvery is how many rows are let go of at once.
const releaseEvery = 1024

func (s *Stream[T]) Internal(c *core.Context) {
	before := s.sent
	if s.sent += int64(len(s.due(c))); s.sent/releaseEvery > before/releaseEvery {
		release, sent := s.release, before
		c.Defer(func() { release(sent) })
	}
	s.tally += counted(c, s.sent-before)
	s.schedule(c)
}

func (*Stream[T]) External(*core.Context, core.Time) {}

// Count returns how many rows it has sent.
func (s *Stream[T]) Count() int64 { return s.tally }

type event[T any] struct {
	// A row's time is worked out when it is asked for, since the first is read before the model's clock is known.
	number  float64
	date    time.Time
	message T
	doubts  []string // that the row has raised
	sum     uint64   // of the row, and once it is in a feed, of all up to it
}

func (e *event[T]) at(log *calendar.Log) core.Time { return log.At(e.number, e.date) }

// A feed holds the rows from the last that is committed to the last that has been read.
//
// Only the goroutine that runs the stream touches it, but for committed, which the one
// that commits raises. No rollback returns to a row below that.
type feed[T any] struct {
	open      func() (func() (event[T], error), error)
	next      func() (event[T], error)
	log       *calendar.Log
	window    []event[T]
	first     int64 // the number of window[0]
	end       error // what follows the window
	sum       uint64
	committed atomic.Int64
}

func (f *feed[T]) read() (e event[T], err error) {
	if e, err = f.next(); err == nil {
		f.sum = kernel.Scramble(f.sum + e.sum)
		e.sum = f.sum
	}
	return e, err
}

// batch returns the rows from one on that have its time.
func (f *feed[T]) batch(from int64) ([]event[T], error) {
	if done := f.committed.Load() - f.first; done > 0 {
		f.window, f.first = f.window[done:], f.first+done
	}
	if f.next == nil && f.end == nil {
		f.next, f.end = f.open()
	}
	if unread := from - f.first - int64(len(f.window)); unread > 0 && !f.skip(unread) {
		return nil, f.end
	}
	start := int(from - f.first)
	for i := start; ; i++ {
		if i == len(f.window) && f.end == nil {
			var e event[T]
			if e, f.end = f.read(); f.end == nil {
				f.window = append(f.window, e)
			}
		}
		if i == start && i == len(f.window) && !errors.Is(f.end, io.EOF) {
			return nil, f.end
		} else if i == len(f.window) || i > start && f.window[i].at(f.log) != f.window[start].at(f.log) {
			return f.window[start:i], nil
		}
	}
}

// skip passes over the window and some further rows, which were sent before a checkpoint.
func (f *feed[T]) skip(rows int64) bool {
	for f.window, f.first = nil, f.first+int64(len(f.window)); rows > 0 && f.end == nil; rows-- {
		if _, f.end = f.read(); f.end == nil {
			f.first++
		}
	}
	if errors.Is(f.end, io.EOF) {
		f.end = fmt.Errorf("the table ends after %d rows, and the checkpoint has read more", f.first)
	}
	return f.end == nil
}
