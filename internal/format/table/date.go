package table

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/text"
)

var (
	datePattern  = text.Pattern(`^(?:(?i:mon|tue|wed|thu|fri|sat|sun)\pL*\.?,? +)?(\d{1,4}|\pL{3,9})(?:[-/.]|\.?,? +)(\d{1,2}|\pL{3,9})(?:st|nd|rd|th)?(?:[-/.]|\.?,? +)(\d{1,4})(?:(?:T|,? +)(\d.*))?$`)
	clockPattern = text.Pattern(`^(?i)(\d{1,3}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?[\s\x{202f}\x{a0}]*(?:([ap])\.?m\.?)? *(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?$`)
	compactDate  = text.Pattern(`^([12]\d{3})([01]\d)([0-3]\d)$`)
)

// fields are the three parts of a date as they are written, and what follows them.
type fields struct {
	parts [3]string
	clock string
}

func dateFields(cell string) (fields, bool) {
	if len(cell) < 6 || len(cell) > 80 {
		return fields{}, false
	}
	if len(cell) >= 10 && cell[4] == '-' && cell[7] == '-' && allDigits(cell[:4]+cell[5:7]+cell[8:10]) && (len(cell) == 10 || cell[10] == 'T') {
		return fields{[3]string{cell[:4], cell[5:7], cell[8:10]}, cell[min(11, len(cell)):]}, true // the usual form, sooner
	}
	m := datePattern().FindStringSubmatch(cell)
	if m == nil {
		return fields{}, false
	}
	return fields{[3]string(m[1:4]), m[4]}, true
}

// in returns the date that the fields are in an order, if there is one.
func (f fields) in(order string) (time.Time, bool) {
	y, m, d := f.parts[strings.IndexByte(order, 'y')], f.parts[strings.IndexByte(order, 'm')], f.parts[strings.IndexByte(order, 'd')]
	year, err := strconv.Atoi(y)
	day, _ := strconv.Atoi(d)
	month, _ := strconv.Atoi(m)
	for i := time.January; month == 0 && i <= time.December; i++ {
		if len(m) >= 3 && strings.HasPrefix(strings.ToLower(i.String()), strings.ToLower(m)) {
			month = int(i)
		}
	}
	if len(y) == 2 { // as POSIX reads it
		year += 1900 + 100*((168-year)/100)
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date, err == nil && len(y)%2 == 0 && len(d) <= 2 && int(date.Month()) == month && date.Day() == day
}

// doubtful reports whether the day and the month are both numbers that precede the year.
func (f fields) doubtful() bool { return len(f.parts[0]) <= 2 && allDigits(f.parts[0]+f.parts[1]) }

func (e *evidence) addDate(cell string) {
	if f, ok := dateFields(cell); ok && f.doubtful() {
		_, dayFirst := f.in("dmy")
		_, monthFirst := f.in("mdy")
		e.dayFirst, e.monthFirst = e.dayFirst || dayFirst && !monthFirst, e.monthFirst || monthFirst && !dayFirst
	}
}

// seenOrder is the order that a column's dates have been read in, since a row.
type seenOrder struct {
	order string
	row   int
}

// order returns that in which a cell's fields are to be read.
func (t *Table) order(column int, f fields) (string, error) {
	switch {
	case len(f.parts[0]) == 4 && allDigits(f.parts[0]):
		return "ymd", nil
	case !allDigits(f.parts[0]):
		return "mdy", nil
	case t.Dates != "" && (f.doubtful() || t.Dates == "ymd"):
		return t.Dates, nil
	case !f.doubtful():
		return "dmy", nil
	case len(f.parts[2]) == 2 && !strings.ContainsAny(t.Cell(column), "/."):
		return "", t.Wrong(column, "could start with the year, the month or the day: set dates to ymd, mdy or dmy")
	}
	_, dayFirst := f.in("dmy")
	_, monthFirst := f.in("mdy")
	if dayFirst == monthFirst && (!dayFirst || strings.TrimLeft(f.parts[0], "0") == strings.TrimLeft(f.parts[1], "0")) {
		return "dmy", nil // it makes no difference
	}
	seen, known := t.orders[column]
	if dayFirst && monthFirst {
		if known {
			return seen.order, nil
		}
		own, _ := t.survey(column)
		if dayFirst, monthFirst = own.dayFirst, own.monthFirst; dayFirst && monthFirst {
			return "", t.Wrong(column, "could have the day or the month first, and the column has dates of both kinds")
		} else if !dayFirst && !monthFirst {
			return "", t.Wrong(column, "could have the day or the month first, and no other row settles it: set dates to dmy or mdy")
		}
	}
	order := map[bool]string{true: "dmy", false: "mdy"}[dayFirst]
	if !known {
		t.orders[column] = seenOrder{order, t.Row}
	} else if seen.order != order {
		return "", t.Wrong(column, fmt.Sprintf("has its day and month the other way round from row %d", seen.row))
	}
	return order, nil
}

// A Form is a way to give a time.
type Form string

// The forms.
const (
	Number Form = "a number"
	Clock  Form = "a time of day"
	Date   Form = "a date with no time zone"
	Zoned  Form = "a date with a time zone"
)

// An Instant is a time as a table gives it.
type Instant struct {
	Form   Form
	Number float64
	Time   time.Time // of the other forms; a Clock is on the zero day
}

// Date reads a cell that must be a date, which may then be written as 20240131.
func (t *Table) Date(column int) (Instant, error) {
	f, ok := dateFields(t.Cell(column))
	if m := compactDate().FindStringSubmatch(t.Cell(column)); !ok && m != nil {
		f, ok = fields{parts: [3]string(m[1:])}, true
	}
	if !ok {
		return Instant{}, t.Wrong(column, "is not a date, such as 2024-01-31")
	}
	order, err := t.order(column, f)
	if err != nil {
		return Instant{}, err
	}
	day, ok := f.in(order)
	if !ok {
		return Instant{}, t.Wrong(column, "is not a date of the calendar")
	}
	if f.clock == "" {
		return Instant{Form: Date, Time: day}, nil
	}
	return t.onDay(column, day, f.clock)
}

func (t *Table) onDay(column int, day time.Time, clock string) (Instant, error) {
	m := clockPattern().FindStringSubmatch(clock)
	if m == nil {
		return Instant{}, t.Wrong(column, "has no time of day such as 14:30:05")
	}
	number := func(digits string) time.Duration {
		n, _ := strconv.Atoi(digits) // 0 for a part that is left out
		return time.Duration(n)
	}
	hour, minute, second := number(m[1]), number(m[2]), number(m[3])
	if minute > 59 || second > 60 || m[5] != "" && hour > 12 || hour > 24 && !day.IsZero() {
		return Instant{}, t.Wrong(column, "is not a time of day")
	}
	if m[5] != "" {
		if hour %= 12; strings.EqualFold(m[5], "p") {
			hour += 12
		}
	}
	at := Instant{Form: Date, Time: day.Add(hour*time.Hour + minute*time.Minute + second*time.Second + number((m[4] + "000000000")[:9]))}
	if zone := strings.ReplaceAll(m[6], ":", ""); zone != "" {
		at.Form = Zoned
		if zone[0] == '+' || zone[0] == '-' {
			offset := number(zone[:3])*time.Hour + number(zone[:1]+cmp.Or(zone[3:], "0"))*time.Minute
			at.Time = at.Time.In(time.FixedZone("", int(offset.Seconds()))).Add(-offset)
		}
	}
	return at, nil
}

// Instant reads a number, a date or a time of day. The last is on the day of a column
// named date, if there is one.
func (t *Table) Instant(column int) (Instant, error) {
	cell := t.Cell(column)
	if _, _, number := marks(cell); number {
		f, err := t.Float(column)
		return Instant{Form: Number, Number: f}, err
	}
	if _, date := dateFields(cell); date {
		return t.Date(column)
	}
	if !clockPattern().MatchString(cell) {
		return Instant{}, t.Wrong(column, "is not a number, a date or a time of day")
	}
	if dates, err := t.Column("date", "day"); err == nil && dates != column {
		day, err := t.Date(dates)
		if err != nil {
			return day, err
		}
		return t.onDay(column, day.Time.Truncate(24*time.Hour), cell)
	}
	at, err := t.onDay(column, time.Time{}, cell)
	at.Form = Clock
	return at, err
}

// ParseInstant reads one that stands in no table.
func ParseInstant(text, dates string) (Instant, error) {
	t := &Table{
		Options: Options{Dates: dates, Decimal: "."}, columns: []string{""}, cells: []string{trim(text)},
		evidence: []evidence{{}}, orders: map[int]seenOrder{}, numbers: map[string]int{},
	}
	at, err := t.Instant(0)
	if err != nil {
		return at, errors.New("it must be a number, a time of day or a date such as 2024-01-31 09:00")
	}
	return at, nil
}
