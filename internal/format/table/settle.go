package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A sample is the first rows of a table, which show how its times are written.
type sample [][]string

const sampleRows, sampleCells = 1000, 100_000

func (t *Table) sample() (s sample) {
	t.reread(func(other *Table) bool {
		if !isTotal(other.cells) || slices.ContainsFunc(other.cells, isDate) {
			s = append(s, slices.Clone(other.cells))
		}
		return len(s) < sampleRows && len(s)*len(t.columns) < sampleCells
	})
	return s
}

// column returns the cells of one that have values.
func (s sample) column(i int) (cells []string) {
	for _, row := range s {
		if t := (Table{cells: row}); !t.Missing(i) {
			cells = append(cells, row[i])
		}
	}
	return cells
}

// all reports whether a column has values, and all pass a test.
func (s sample) all(column int, test func(cell string) bool) bool {
	cells := s.column(column)
	return cells != nil && !slices.ContainsFunc(cells, func(cell string) bool { return !test(cell) })
}

// starts reports whether a column's first value passes a test. A later one that does not is an error in its row.
func (s sample) starts(column int, test func(cell string) bool) bool {
	cells := s.column(column)
	return cells != nil && test(cells[0])
}

func isDate(cell string) bool {
	f, ok := dateFields(cell)
	return ok && slices.ContainsFunc(orders[:], func(order string) bool { _, ok := f.in(order); return ok })
}

// isDay is isDate for one with no time of day but midnight.
func isDay(cell string) bool {
	f, _ := dateFields(cell)
	return (isDate(cell) && strings.Trim(f.clock, "0:.") == "") || len(cell) == 8 && isCompactDate(cell)
}

func isCompactDate(cell string) bool {
	f, ok := compactFields(cell)
	if !ok || !allDigits(cell) || len(cell)%2 != 0 || len(cell) > 14 || cell < "18" || cell >= "22" {
		return false
	}
	_, ok = f.in("ymd")
	return ok && (f.clock == "" || f.clock < "25" && f.clock[3] < '6')
}

func isClock(cell string) bool { return clockPattern().MatchString(cell) }

func isDigitClock(cell string) bool {
	clock := withColons(cell, len(cell) > 4)
	return allDigits(cell) && len(cell) <= 6 && clock <= "24:00:00" && clock[3] < '6' && clock[len(clock)-2] < '6'
}

// within returns a test for a number from low to high.
func within(low, high float64) func(string) bool {
	return func(cell string) bool {
		point, comma, _ := marks(cell)
		return slices.ContainsFunc([]string{point, comma}, func(number string) bool {
			f, err := strconv.ParseFloat(number, 64)
			return err == nil && f >= low && f <= high
		})
	}
}

func isNumber(cell string) bool { return within(math.Inf(-1), math.Inf(1))(cell) }

// isUnix reports whether a number is a Unix time from 1989 to 2096, in seconds or their thousandths and so on.
func isUnix(cell string) bool {
	return slices.ContainsFunc([]float64{1, 1e3, 1e6, 1e9}, func(scale float64) bool { return within(6e8*scale, 4e9*scale)(cell) })
}

// DateColumn returns the first column that holds dates, whatever its name, or -1.
func (t *Table) DateColumn() int {
	s := t.sample()
	for i := range t.columns {
		if s.starts(i, isDate) || s.all(i, isCompactDate) {
			if cells := s.column(i); len(cells) == 1 || cells[0] != cells[1] { // or it is the date of the whole file
				return i
			}
		}
	}
	return -1
}

// settle finds the columns that give the time, and how they are written.
func (ts *Times) settle(s sample) error {
	t, told := ts.t, ts.Written != ""
	if len(ts.Columns) > 1 {
		if err := ts.joinGiven(s); err != nil {
			return err
		}
	} else if !ts.Gaps {
		ts.joinFound(s)
	}
	for i, column := range ts.hours {
		ts.units = append(ts.units, cmp.Or(t.countedIn(column), []time.Duration{time.Hour, time.Minute, time.Second}[i]))
	}
	var err error
	switch {
	case ts.year >= 0 || ts.finest() != ts.main:
	case !told && s.starts(ts.main, isNumber):
		err = ts.settleNumbers(s)
	case !told && s.starts(ts.main, isDuration):
		err = ts.settleElapsed(s)
	}
	if ts.Written == HoursMinutes || ts.Written == MinutesSeconds {
		ts.Counts = time.Second
	}
	if !told && !ts.Gaps && !ts.Daily && t.isGaps(ts.main) && (ts.Counts != 0 || ts.Written == "" && s.starts(ts.main, isNumber)) {
		t.Doubt("column %s is named as gaps are, but is read as times: set gaps to true, or times to number", t.columns[ts.main])
	}
	if zone, ok := zoneOf(t.Unit(ts.finest())); ok && t.zone == nil && !ts.Daily {
		t.zone = zone
	}
	if i := t.named("timezone", "tz", "utcoffset", "zone", "offset"); i >= 0 && !ts.Daily && ts.Zone == "" {
		if s.all(i, func(cell string) bool { _, ok := zoneOf(cell); return ok }) && (t.mentions(i, "tz", "timezone", "utc") || !s.starts(i, isNumber)) {
			ts.zones = i
		} else if t.mentions(i, "tz", "timezone", "utc") && s.starts(ts.main, isDate) {
			t.Doubt("column %s is not read, since it has no zones such as +01:00 or Europe/Paris: set zone", t.columns[i])
		}
	}
	return err
}

// settleNumbers tells plain ones from dates and times of day that are written in digits.
func (ts *Times) settleNumbers(s sample) error {
	t, column := ts.t, ts.main
	name, cells := t.columns[column], s.column(column)
	if ts.Counts = t.countedIn(column); ts.Gaps {
		return nil
	}
	// These say that the model expects dates. Without them, numbers are its own times.
	dated := ts.Unit != 0 || ts.Zone != "" || ts.Daily || ts.Start != "" && !isNumber(ts.Start)
	padded := slices.ContainsFunc(cells, func(cell string) bool { return len(cell) >= 4 && cell[0] == '0' && strings.Trim(cell[:2], "0") != "" })
	var form, like string
	sure := dated
	switch {
	case s.starts(column, isCompactDate) && (s.all(column, isCompactDate) || t.mentions(column, "date")):
		form, like, sure = asDate, "dates", dated && (ts.Start == "" || !isNumber(ts.Start) || isCompactDate(ts.Start))
	case s.starts(column, isUnix) && (ts.Counts == 0 || ts.Counts <= time.Second):
		if !dated && ts.Start != "" {
			return nil // counted from one of them
		}
		form, like = asUnix, "Unix times"
	case ts.Daily:
		return nil
	case ts.Counts == 0 && s.all(column, isDigitClock) && t.mentions(column, "hhmm"):
		form, sure = asClock, true
	case ts.Counts == 0 && s.all(column, isDigitClock) && (padded || ts.Unit >= time.Minute && ts.Unit <= time.Hour && ts.Start == "" && within(500, 2400)(cells[0])):
		form, like = asClock, "times of day"
		sure = padded && (ts.Unit >= time.Minute || len(cells[0]) == 6 && dated || isClock(ts.Start))
	case ts.Counts == 0 && ts.Unit != 0 && ts.Start == "" && within(20_000, 80_000)(cells[0]):
		return &Error{t.Name, 0, fmt.Errorf("%q in column %s could be a spreadsheet's number for a date: set times to spreadsheet or to number", cells[0], name)}
	case ts.Counts == 0 && ts.Start == "" && t.mentions(column, "date") && within(20_000, 80_000)(cells[0]):
		form, like, sure = asSerial, "a spreadsheet's numbers for dates", false
	case ts.Counts == 0 && ts.Start == "" && t.mentions(column, "date") && within(100_000, 99_999_999)(cells[0]):
		t.Doubt("column %s is read as plain numbers: write its dates as 2024-01-31, or set times to number", name)
		return nil
	default:
		ts.checkAgainstDates(s)
		return nil
	}
	if sure {
		ts.Written, ts.Counts = form, 0
	} else {
		t.Doubt("column %s looks like %s, but is read as plain numbers: set times to %s or to number", name, like, form)
	}
	return nil
}

// checkAgainstDates doubts numbers that leave out the days which a column of dates shows to pass.
func (ts *Times) checkAgainstDates(s sample) {
	t, unit := ts.t, cmp.Or(ts.Counts, ts.Unit)
	dates := t.named("date", "day")
	if unit == 0 || dates < 0 || !s.all(dates, isDay) {
		return
	}
	var days, numbers [2]float64
	for i, row := range [][]string{s[0], s[len(s)-1]} {
		probe := t.at(row)
		date, err := probe.Date(dates)
		number, wrong := probe.Float(ts.main)
		if err != nil || wrong != nil {
			return
		}
		days[i], numbers[i] = float64(date.Time.Unix())/86400, number*float64(unit)/float64(day)
	}
	if math.Abs(days[1]-days[0]) >= math.Abs(numbers[1]-numbers[0])+1 || days[1] != days[0] && unit == time.Hour && s.all(ts.main, within(0, 24)) {
		t.Doubt("column %s is not read, and the numbers in column %s leave out its days: if they count from midnight, set time to %q, or else times to number",
			t.columns[dates], t.columns[ts.main], t.columns[dates]+" + "+t.columns[ts.main])
	}
}

// at returns a table that is at a row of the sample, and leaves this one as it is.
func (t *Table) at(row []string) *Table {
	probe := *t
	probe.cells, probe.orders, probe.Doubts = row, map[int]seenOrder{}, nil
	return &probe
}

// settleElapsed tells lengths of time from times of day.
func (ts *Times) settleElapsed(s sample) error {
	t, column := ts.t, ts.main
	way, first := t.way(column), s.column(column)[0]
	elapsed := ts.Gaps || way == MinutesSeconds || t.mentions(column, "elapsed", "since", "offset", "stopwatch", "runtime", "duration") || !isClock(first)
	if !elapsed {
		t.reread(func(other *Table) bool { // no time of day is 25:10
			hours, rest, _ := strings.Cut(other.Cell(column), ":")
			elapsed = allDigits(hours) && (len(hours) > 2 || len(hours) == 2 && hours > "24") && rest != ""
			return !elapsed
		})
	}
	if !elapsed {
		return nil
	}
	if ts.Written = way; way != "" {
		return nil
	}
	ts.Written = HoursMinutes
	for _, cell := range s.column(column) {
		if _, _, doubt := parseDuration(cell, ""); doubt {
			why := fmt.Sprintf("%q in column %s could be hours and minutes, or minutes and seconds: set times to h:mm or mm:ss", cell, t.columns[column])
			if ts.Gaps {
				return &Error{t.Name, 0, errors.New(why)}
			}
			t.Doubt("%s; the first is taken", why)
			break
		}
	}
	return nil
}
