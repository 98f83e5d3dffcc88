package table

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/text"
)

var (
	datePattern  = text.Pattern(`^(?:(?i:mon|tue|wed|thu|fri|sat|sun)\pL*\.?,? +)?(\d{1,4}|\pL{3,10})(?:st|nd|rd|th)?(?:[-/.]|\.?,? +)(\d{1,2}|\pL{3,10})(?:st|nd|rd|th)?(?:[-/.]|\.?,? +)(\d{1,4})(?:(?:[T_]|,? +(?:at +)?)(\d.*))?$`)
	clockPattern = text.Pattern(`^(?i)(\d{1,3}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?[\s\x{202f}\x{a0}]*(?:([ap])\.? ?m\b\.?)? *([-+]\d.*|[\pL(\[].*)?$`)
	compactDate  = text.Pattern(`^([12]\d{3})([01]\d)([0-3]\d)(?:[T _-]?(\d\d.*))?$`)
	digitsClock  = text.Pattern(`^(\d\d)(\d\d)?(\d\d)?(\D.*)?$`)
)

// monthNames has each in English, German, French, Spanish, Italian, Portuguese and Dutch.
var monthNames = [12]string{
	" january januar jänner janvier enero gennaio janeiro januari", " february februar février fevrier febrero febbraio fevereiro februari",
	" march märz maerz mrz mars marzo março maart mrt", " april avril abril aprile", " may mai mayo maggio maio mei",
	" june juni juin junio giugno junho", " july juli juillet julio luglio julho", " august août aout agosto augustus",
	" september septembre septiembre settembre setembro", " october oktober octobre octubre ottobre outubro",
	" november novembre noviembre novembro", " december dezember décembre decembre diciembre dicembre dezembro",
}

// monthOf returns the number of the one month that a word is the start of, or 0.
func monthOf(word string) (month int) {
	if allDigits(word) || len(word) < 3 {
		month, _ = strconv.Atoi(word) // 0 if it is none
		return month
	}
	word = " " + strings.ToLower(word)
	for i, names := range monthNames {
		if strings.Contains(names, word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// withColons writes a time of day that is in digits, such as 830, as 08:30.
func withColons(cell string, seconds bool) string {
	if !allDigits(cell) || len(cell) > 6 {
		return cell
	}
	if cell = "00000"[len(cell)-1:] + cell; seconds {
		return cell[:2] + ":" + cell[2:4] + ":" + cell[4:]
	}
	return cell[2:4] + ":" + cell[4:]
}

// compactFields reads a date in digits, such as 20240131 or 20240131T0830.
func compactFields(cell string) (fields, bool) {
	m := compactDate().FindStringSubmatch(cell)
	if m == nil {
		return fields{}, false
	}
	f := fields{[3]string(m[1:4]), m[4]}
	if c := digitsClock().FindStringSubmatch(f.clock); c != nil && !strings.HasPrefix(c[4], ":") {
		f.clock = c[1] + ":" + cmp.Or(c[2], "00") + ":" + cmp.Or(c[3], "00") + c[4]
	}
	return f, true
}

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
	if m == nil && len(cell) > 8 && strings.ContainsAny(cell[8:9], "T _") {
		return compactFields(cell)
	} else if m == nil {
		return fields{}, false
	}
	return fields{[3]string(m[1:4]), m[4]}, true
}

// in returns the date that the fields are in an order, if there is one.
func (f fields) in(order string) (time.Time, bool) {
	y, m, d := f.parts[strings.IndexByte(order, 'y')], f.parts[strings.IndexByte(order, 'm')], f.parts[strings.IndexByte(order, 'd')]
	year, err := strconv.Atoi(y)
	day, _ := strconv.Atoi(d)
	month := monthOf(m)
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
		for i := 0; i < len(orders) && len(f.parts[2]) <= 2; i++ {
			e.spans[i].add(f.in(orders[i]))
		}
	}
}

var orders = [...]string{"ymd", "dmy", "mdy"}

// A span is the time that a column's dates cover, if all of them are dates.
type span struct {
	first, last time.Time
	broken      bool
}

func (s *span) add(date time.Time, ok bool) {
	if s.broken = s.broken || !ok; s.first.IsZero() || date.Before(s.first) {
		s.first = date
	}
	if date.After(s.last) {
		s.last = date
	}
}

// yearFirst reports whether dates such as 24/03/04 lie closer together with the year first.
func (t *Table) yearFirst(column int) bool {
	own, _ := t.survey(column)
	ymd, doubt := own.spans[0], false
	if ymd.broken || ymd.first.IsZero() {
		return false
	}
	for _, other := range own.spans[1:] {
		if !other.broken && other.last.Sub(other.first) <= ymd.last.Sub(ymd.first) {
			return false
		}
		doubt = doubt || !other.broken
	}
	if _, said := t.orders[column]; doubt && !said {
		t.orders[column] = seenOrder{"ymd", t.Row}
		t.Doubt("column %s is read with the year first, since its dates then lie closest together: set dates to ymd, dmy or mdy", t.columns[column])
	}
	return true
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
	case len(f.parts[2]) == 2 && t.yearFirst(column):
		return "ymd", nil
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

// Before reports whether it is earlier than another of its form.
func (i Instant) Before(other Instant) bool {
	return i.Number < other.Number || i.Time.Before(other.Time)
}

// Date reads a cell that must be a date, which may then be written as 20240131.
func (t *Table) Date(column int) (Instant, error) {
	f, ok := dateFields(t.Cell(column))
	if !ok {
		f, ok = compactFields(t.Cell(column))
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
		return Instant{}, t.Wrong(column, f.fault(order, t.Dates))
	}
	if f.clock == "" {
		return Instant{Form: Date, Time: day}, nil
	}
	return t.onDay(column, day, f.clock)
}

// fault says why the fields are no date in an order.
func (f fields) fault(order, set string) string {
	if month := f.parts[strings.IndexByte(order, 'm')]; !allDigits(month) && monthOf(month) == 0 {
		return fmt.Sprintf("has no month that is known by the name %q: write it in English, or as a number", month)
	}
	for _, other := range orders {
		if _, ok := f.in(other); ok && order == set && f.doubtful() {
			return fmt.Sprintf("is not a date in the order %s, which dates is set to: it would be one in %s", set, other)
		}
	}
	return "is not a date of the calendar"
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
	if m[6] != "" {
		return t.inZone(column, at.Time, m[6])
	}
	return at, nil
}

// Instant reads a number, a date or a time of day.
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
	at, err := t.onDay(column, time.Time{}, cell)
	at.Form = Clock
	return at, err
}
