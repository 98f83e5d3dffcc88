package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// The ways in which a column of times can be said to be written, beside HoursMinutes, MinutesSeconds and the Units.
const (
	AsNumber    = "number"
	asDate      = "date"      // also in digits, as 20240131
	asClock     = "clock"     // also in digits, as 0830
	asOvernight = "overnight" // a clock, on the next day whenever it steps back
	asUnix      = "unix"
	asSerial    = "spreadsheet"
)

// TimeOptions say what is known of a table's times.
type TimeOptions struct {
	// Columns has the one that gives the time, or those that do together, such as a date and an hour.
	Columns []int
	// Written is one of the ways above. Like the others, it may be empty.
	Written, Zone, Start string
	// Unit is the model's, if it was given.
	Unit time.Duration
	// Sent names a column that is known to hold values.
	Sent string
	// Gaps says that a row gives the time since the one before, and Unsorted that rows may be in any order.
	Gaps, Unsorted bool
	// Daily says that only the day of a row counts.
	Daily bool
}

// Times reads the time of each row of a table.
type Times struct {
	TimeOptions
	// Counts is the length of time that the number 1 stands for, or 0 if the table does not say.
	Counts time.Duration

	t *Table
	// The columns, or -1. With a date, the clock or the hour adds the time of day to it.
	main, year, month, clock, zones int
	hours                           []int           // the hour, and perhaps the minute and the second
	units                           []time.Duration // of those
	dayNumbers                      bool            // main counts days

	last     Instant
	lastRow  int
	lastCell string
	nights   int
}

// Times settles how the times are written, from the first rows. Call it before Next.
func (t *Table) Times(o TimeOptions) (*Times, error) {
	ts := &Times{TimeOptions: o, t: t, main: o.Columns[0], year: -1, month: -1, clock: -1, zones: -1, Counts: calendar.UnitOf(o.Written)}
	ways := []string{AsNumber, asDate, asClock, asOvernight, asUnix, asSerial, HoursMinutes, MinutesSeconds}
	switch {
	case o.Written != "" && ts.Counts == 0 && !slices.Contains(ways, o.Written):
		return nil, fmt.Errorf("times: %w", suggest.Unknown("form", o.Written, append(ways, calendar.Units...)))
	case o.Gaps && o.Unsorted:
		return nil, errors.New("gaps put the rows in order, so they cannot be sorted too")
	case o.Gaps && (len(o.Columns) > 1 || o.Written != "" && slices.Contains(ways[1:6], o.Written)):
		return nil, errors.New("gaps are one column of numbers or lengths of time, and not dates or times of day")
	case ts.Counts != 0:
		ts.Written = AsNumber
	}
	var known bool
	if t.zone, known = zoneOf(o.Zone); o.Zone != "" && !known {
		return nil, fmt.Errorf("zone is %q: it must be a place such as Europe/Paris, an offset such as +01:00, or UTC", o.Zone)
	}
	return ts, ts.settle(t.sample())
}

// Read returns the time of the current row, or io.EOF if that is a total at the table's foot.
func (ts *Times) Read() (Instant, error) {
	t := ts.t
	at, err := ts.instant(t)
	if err != nil && isTotal(t.cells) && (t.Missing(ts.main) || isTotal(t.cells[ts.main:])) && errors.Is(t.Next(), io.EOF) {
		return at, io.EOF
	} else if err != nil {
		return at, err
	}
	if ts.Gaps {
		if at.Form != Number || at.Number < 0 {
			return at, ts.Wrong("is no gap, which is a number or a length of time, 0 or more")
		}
		at.Number += ts.last.Number
	}
	if ts.Written == asOvernight && at.Form == Clock {
		if at.Time.AddDate(0, 0, ts.nights).Before(ts.last.Time) {
			ts.nights++
		}
		at.Time = at.Time.AddDate(0, 0, ts.nights)
	}
	if ts.lastRow > 0 && !ts.Daily {
		if err := ts.follows(at); err != nil {
			return at, err
		}
	}
	if ts.lastRow > 0 {
		t.step = at.Time.Sub(ts.last.Time)
	}
	ts.last, ts.lastRow, ts.lastCell, t.latest = at, t.Row, t.Cell(ts.finest()), at.Time
	return at, nil
}

// finest returns the column that says most about a row's time.
func (ts *Times) finest() int {
	if ts.hours != nil {
		return ts.hours[0]
	} else if ts.clock >= 0 {
		return ts.clock
	}
	return ts.main
}

// Wrong returns an error about the row's time.
func (ts *Times) Wrong(why string) error { return ts.t.Wrong(ts.finest(), why) }

// follows checks a time against that of the row before.
func (ts *Times) follows(at Instant) error {
	const setZone = "set zone to the log's, such as Europe/Paris"
	t, step := ts.t, at.Time.Sub(ts.last.Time)
	local := at.Form == Date
	switch {
	case at.Form != ts.last.Form:
		return ts.Wrong(fmt.Sprintf("is %s, but the times start with %s", at.Form, ts.last.Form))
	case local && changeNight(at.Time, true) && at.Time.Hour() > 1 && step > time.Hour && step < 3*time.Hour && t.step <= time.Hour,
		local && changeNight(at.Time, false) && at.Time.Hour() > 0 && (step == 0 && t.step == time.Hour || ts.Unsorted && step < 0 && step >= -time.Hour):
		t.Doubt("the clocks may have changed before row %d, which would put the later rows an hour out: %s, or to UTC", t.Row, setZone)
		return nil
	case ts.Unsorted || !at.Before(ts.last):
		return nil
	}
	advice := "so sort the rows, or set sort to true"
	switch {
	case local && step >= -time.Hour && (at.Time.Hour() < 4 || at.Time.Hour() == 23):
		advice = "so if the clocks went back that night, " + setZone + "; if the rows are out of order, set sort to true"
	case at.Form == Clock && !ts.dayNumbers:
		advice = "so if the log runs past midnight, set times to overnight; if the rows are out of order, set sort to true"
	case at.Form == Number:
		advice += "; if each is the time since the row before, set gaps to true"
	}
	return ts.Wrong(fmt.Sprintf("is before %q of row %d: time cannot go backwards, %s", ts.lastCell, ts.lastRow, advice))
}

func (ts *Times) instant(t *Table) (at Instant, err error) {
	switch {
	case ts.year >= 0:
		at, err = ts.fromParts(t)
	case ts.dayNumbers:
		var n int64
		n, err = t.Int(ts.main)
		at = Instant{Form: Clock, Time: time.Time{}.AddDate(0, 0, int(n))}
	case ts.clock >= 0 || ts.hours != nil:
		at, err = t.Date(ts.main)
	default:
		at, err = ts.single(t)
	}
	if err == nil && ts.finest() != ts.main {
		at, err = ts.addTimeOfDay(t, at)
	}
	switch {
	case err != nil || at.Form != Date && at.Form != Zoned:
		return at, err
	case at.Form == Date && ts.zones >= 0 && !t.Missing(ts.zones):
		return t.inZone(ts.zones, at.Time, t.Cell(ts.zones))
	case at.Form == Date && t.zone != nil:
		return t.place(ts.finest(), at.Time, t.zone)
	case t.zone != nil && ts.Zone != "":
		at.Time = at.Time.In(t.zone)
	}
	return at, nil
}

// single reads a time that one cell holds.
func (ts *Times) single(t *Table) (Instant, error) {
	switch cell := t.Cell(ts.main); ts.Written {
	case asDate:
		return t.Date(ts.main)
	case asClock, asOvernight:
		at, err := t.onDay(ts.main, time.Time{}, withColons(cell, len(cell) > 4))
		at.Form = Clock
		return at, err
	case HoursMinutes, MinutesSeconds:
		if cell == "0" {
			return Instant{Form: Number}, nil
		}
		seconds, err := t.Seconds(ts.main, ts.Written, "times")
		return Instant{Form: Number, Number: seconds}, err
	case asUnix:
		if _, _, number := marks(cell); number {
			return t.unix(ts.main)
		}
	case asSerial:
		if days, err := t.Float(ts.main); err == nil {
			return Instant{Form: Date, Time: serialDate(days)}, nil
		}
	}
	return t.Instant(ts.main)
}

// unix reads the seconds since 1970, or by their size, thousandths, millionths or billionths of them.
func (t *Table) unix(column int) (Instant, error) {
	number, err := t.number(column)
	if err != nil {
		return Instant{}, err
	}
	f, _ := strconv.ParseFloat(number, 64) // at worst an infinity
	if math.Abs(f) >= 1e19 {
		return Instant{}, t.Wrong(column, "is too large for a Unix time")
	} else if strings.ContainsAny(number, "eE") {
		number = strconv.FormatFloat(f, 'f', -1, 64)
	}
	// The point is moved among the digits, since a float has too few of them.
	whole, fraction, _ := strings.Cut(number, ".")
	for f = math.Abs(f); f >= 1e11; f /= 1e3 {
		whole, fraction = whole[:len(whole)-3], whole[len(whole)-3:]+fraction
	}
	seconds, _ := strconv.ParseInt(whole, 10, 64) // 0 if there are no digits
	nanoseconds, _ := strconv.ParseInt((fraction + "000000000")[:9], 10, 64)
	if number[0] == '-' {
		nanoseconds = -nanoseconds
	}
	return Instant{Form: Zoned, Time: time.Unix(seconds, nanoseconds).UTC()}, nil
}

func (ts *Times) fromParts(t *Table) (Instant, error) {
	var f fields
	for i, column := range []int{ts.year, ts.month, ts.main} {
		f.parts[i] = t.Cell(column)
		if n, err := t.Int(column); err == nil {
			f.parts[i] = fmt.Sprintf("%02d", n)
		} else if column != ts.month {
			return Instant{}, err
		}
	}
	date, ok := f.in("ymd")
	if !ok {
		return Instant{}, t.Errorf("year %s, month %s and day %s are not a date of the calendar", f.parts[0], f.parts[1], f.parts[2])
	}
	return Instant{Form: Date, Time: date}, nil
}

func (ts *Times) addTimeOfDay(t *Table, date Instant) (Instant, error) {
	year, month, dayOfMonth := date.Time.Date()
	at := Instant{Form: Date, Time: time.Date(year, month, dayOfMonth, 0, 0, 0, 0, time.UTC)}
	var err error
	if cell := t.Cell(ts.clock); ts.clock >= 0 {
		if f, ok := dateFields(cell); ok && f.clock != "" { // some rows have it all
			return t.Date(ts.clock)
		}
		at, err = t.onDay(ts.clock, at.Time, withColons(cell, len(cell) > 4))
	}
	for i, column := range ts.hours {
		n, wrong := t.Float(column)
		unit := float64(ts.units[i])
		if wrong == nil && (n < 0 || n*unit > float64(day)) {
			wrong = t.Wrong(column, "is not part of a time of day")
		}
		at.Time, err = at.Time.Add(time.Duration(math.Round(n*unit))), cmp.Or(err, wrong)
	}
	if ts.dayNumbers {
		at.Form = Clock
	}
	return at, err
}

// Origin reads Start as the table's times are read. A time of day is on the day of the first row.
func (ts *Times) Origin(first Instant) (at Instant, daily bool, err error) {
	t, alone := *ts.t, Times{main: ts.main, year: -1, clock: -1, zones: -1, TimeOptions: ts.TimeOptions}
	t.cells, t.orders, t.latest = make([]string, len(t.columns)), map[int]seenOrder{}, time.Time{}
	t.cells[ts.main] = trim(ts.Start)
	if first.Form == Zoned && t.zone == nil {
		t.zone = first.Time.Location()
	}
	if ts.Gaps || ts.Written == asDate && !allDigits(ts.Start) {
		alone.Written = ""
	}
	t.Decimal = "."
	if at, err = alone.instant(&t); err != nil {
		why := "must be a number, a time of day or a date such as 2024-01-31 09:00"
		if wrong, ok := errors.AsType[*wrongCell](err); ok {
			why = wrong.why
		}
		return at, false, fmt.Errorf("start is %q: it %s", ts.Start, why)
	}
	if daily = at.Form == Clock && (first.Form == Date || first.Form == Zoned); daily {
		year, month, dayOfMonth := first.Time.Date()
		at = Instant{Form: Date, Time: time.Date(year, month, dayOfMonth, 0, 0, 0, 0, time.UTC).Add(at.Time.Sub(time.Time{}))}
		if first.Form == Zoned {
			at, err = t.place(ts.main, at.Time, first.Time.Location())
		}
	} else if at.Form == Clock && ts.dayNumbers {
		at.Time = first.Time.Truncate(day).Add(at.Time.Sub(time.Time{}))
	}
	if at.Form != first.Form && !ts.Gaps && first.Form != "" {
		return at, false, t.Errorf("the time is %s, but start is %s", first.Form, at.Form)
	}
	return at, daily, err
}
