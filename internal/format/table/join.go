package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// joinGiven takes the columns that the user has named: a date, or a year, a month and a day,
// and then a time of day, or an hour, a minute and a second.
func (ts *Times) joinGiven(s sample) error {
	rest := ts.Columns[1:]
	if first := ts.main; len(rest) >= 2 && s.starts(first, within(1000, 2999)) {
		ts.year, ts.month, ts.main, rest = first, rest[0], rest[1], rest[2:]
	} else {
		ts.dayNumbers = s.starts(first, within(0, 9999))
	}
	switch {
	case len(rest) > 3:
		return ts.t.Errorf("time joins too many columns: it takes a date, and then a time of day, or an hour, a minute and a second")
	case len(rest) == 1 && (ts.Written == asClock || !s.all(rest[0], within(0, 24)) && (ts.t.countedIn(rest[0]) == 0 || !s.starts(rest[0], isNumber))):
		ts.clock = rest[0]
	case len(rest) > 0:
		ts.hours = rest
	}
	return nil
}

// joinFound looks for the day of a time of day, and for the time of day of a day.
func (ts *Times) joinFound(s sample) {
	t, key := ts.t, ts.main
	digits := ts.Written == asClock || ts.Written == "" && t.countedIn(key) == 0 && s.all(key, isDigitClock) && ts.looksClocked(s)
	switch hour := ts.hourColumn(s); {
	case key == t.named(dayNames...) && s.starts(key, within(1, 31)) || key == t.named(yearNames...):
		if ts.findParts(s) {
			ts.findTimeOfDay(s)
		}
	case s.all(key, isDay):
		if ts.Written == "" && (ts.Unit != 0 || !s.starts(key, allDigits)) {
			ts.findTimeOfDay(s)
		}
	case ts.Daily:
	case ts.Written == "" && s.all(key, within(0, 24)) && (key == hour || ts.startsAgain(s) && t.named("date") >= 0):
		if date := t.named("date"); (date < 0 || len(slices.Compact(s.column(date))) > 1) && ts.findDay(s, AsNumber) {
			ts.takeHours(s, key)
			ts.Counts = time.Hour // which is the model's unit, if it gives none
		}
	case digits || s.starts(key, isClock) && (ts.Written == "" && t.way(key) != MinutesSeconds && !t.mentions(key, "elapsed", "since") || ts.Written == asOvernight):
		if ts.findDay(s, asClock) {
			ts.clock = key
		}
	}
}

// looksClocked reports whether digits that could be times of day have a leading zero, or start again.
func (ts *Times) looksClocked(s sample) bool {
	cells := s.column(ts.main)
	padded := slices.ContainsFunc(cells, func(cell string) bool { return len(cell) >= 4 && cell[0] == '0' })
	return ts.t.mentions(ts.main, "hhmm") || (padded || ts.startsAgain(s)) && !s.all(ts.main, within(0, 99)) && !s.all(ts.main, func(cell string) bool { return len(cell) < 4 })
}

// startsAgain reports whether the numbers in main go back, in a table that is meant to be in order.
func (ts *Times) startsAgain(s sample) bool {
	number := func(cell string) float64 {
		point, comma, _ := marks(cell)
		f, _ := strconv.ParseFloat(cmp.Or(point, comma), 64) // its row reports one that is none
		return f
	}
	return !ts.Unsorted && !slices.IsSortedFunc(s.column(ts.main), func(a, b string) int { return cmp.Compare(number(a), number(b)) })
}

var (
	yearNames = []string{"year", "yyyy", "yr", "jahr", "année", "annee", "año"}
	dayNames  = []string{"day", "dd", "dy", "tag", "jour", "día", "dia"}
)

// findParts takes columns for the year, the month and the day, if there are such.
func (ts *Times) findParts(s sample) bool {
	t := ts.t
	year, month, day := t.named(yearNames...), t.named("month", "mm", "mo", "mon", "mnth", "monat", "mois", "mes"), t.named(dayNames...)
	if year < 0 || month < 0 || day < 0 || !s.starts(day, within(1, 31)) {
		return false
	}
	ts.year, ts.month, ts.main = year, month, day
	return true
}

// PartsColumn returns the column of days that those of years and months go with, or -1.
func (t *Table) PartsColumn() int {
	ts := Times{t: t, main: -1}
	ts.findParts(t.sample())
	return ts.main
}

func (ts *Times) hourColumn(s sample) int {
	if i := ts.t.named("hour", "hr", "hh", "hourofday", "hourending", "stunde", "heure", "hora"); i >= 0 && s.all(i, within(0, 24)) {
		return i
	}
	return -1
}

func (ts *Times) takeHours(s sample, hour int) {
	ts.hours = []int{hour}
	for _, names := range [][]string{{"minute", "min", "mn"}, {"second", "sec", "ss"}} {
		i := ts.t.named(names...)
		if i < 0 || !s.all(i, within(0, 60)) {
			return
		}
		ts.hours = append(ts.hours, i)
	}
}

// findDay makes main the column with the days that its times of day are on, if it finds one.
// Alone is the way in which they would be written with no days.
func (ts *Times) findDay(s sample, alone string) bool {
	t, key := ts.t, ts.main
	usual := t.named("date", "day")
	if usual >= 0 && usual != key && (s.starts(usual, isDate) || s.starts(usual, isDay)) {
		ts.main = usual
		return true
	}
	if ts.findParts(s) {
		return true
	} else if ts.Written != "" {
		return false
	}
	found := ts.others(func(i int) bool { return s.all(i, isDay) && !t.mentions(i, "birth", "dob", "born") })
	if i, ok := ts.choose(found, func(i int) bool { return ts.inOrder(s, i, -1) }); ok {
		ts.main = i
		return true
	}
	if numbers := t.named(dayNames...); numbers >= 0 && found == nil && s.all(numbers, allDigits) {
		ts.main, ts.dayNumbers = numbers, true
		return true
	} else if usual >= 0 && usual != key && found == nil {
		found = []int{usual}
	}
	if found != nil {
		t.Doubt("column %s is not read, so all rows fall on one day: set time to %q, or times to %s", t.columns[found[0]], t.columns[found[0]]+" + "+t.columns[key], alone)
	}
	return false
}

// findTimeOfDay takes the column that goes with main's days, if it finds one.
func (ts *Times) findTimeOfDay(s sample) {
	t := ts.t
	if ts.Daily || ts.Written != "" {
		return
	}
	days, sent := s.column(ts.main), t.named(ts.Sent)
	repeats := len(slices.Compact(slices.Clone(days))) < len(days)
	usual := t.named("time", "timeofday", "clock", "hour", "hhmm", "uhrzeit", "zeit", "heure", "hora")
	found := ts.others(func(i int) bool { return i != sent && s.all(i, isClock) && !t.lasts(i) && t.way(i) != MinutesSeconds })
	if hour := ts.hourColumn(s); usual >= 0 && s.starts(usual, isClock) {
		ts.clock = usual
	} else if hour >= 0 && (hour != sent || repeats) {
		ts.takeHours(s, hour)
	} else if usual >= 0 && usual != sent && s.all(usual, isDigitClock) && !s.all(usual, within(0, 99)) && t.named("time") != usual {
		ts.clock = usual
	} else if i, ok := ts.choose(found, func(i int) bool { return repeats && ts.inOrder(s, ts.main, i) }); ok {
		ts.clock = i
	} else {
		if repeats {
			found = append(found, ts.others(func(i int) bool {
				return i != sent && i != ts.year && i != ts.month && !t.lasts(i) && s.starts(i, isNumber) &&
					(t.countedIn(i) > 0 || t.named("time", "period", "slot", "halfhour", "quarter") == i)
			})...)
		}
		if found != nil {
			t.Doubt("column %s is not read, so all rows of a day fall on its midnight: if it gives the time since then, set time to %q, or else times to date", t.columns[found[0]], t.columns[ts.main]+" + "+t.columns[found[0]])
		}
	}
}

// others returns the columns but main that pass a test.
func (ts *Times) others(test func(column int) bool) (found []int) {
	for i := range ts.t.columns {
		if i != ts.main && test(i) {
			found = append(found, i)
		}
	}
	return found
}

// choose returns the column that is named as main is, as "Arrival date" is with "Arrival time",
// or else the only one, if that fits.
func (ts *Times) choose(found []int, fits func(column int) bool) (int, bool) {
	stem := func(column int) string {
		return strings.NewReplacer("date", "", "time", "", "day", "").Replace(plain(ts.t.columns[column], false))
	}
	if i := slices.IndexFunc(found, func(i int) bool { return stem(i) == stem(ts.main) }); i >= 0 {
		return found[i], true
	}
	if len(found) == 1 && fits(found[0]) {
		return found[0], true
	}
	return 0, false
}

// inOrder reports whether the sample's days never go back, nor with a column of them, its times of day.
// What cannot be read passes, so that its row is refused with the cause.
func (ts *Times) inOrder(s sample, days, clock int) bool {
	probe, joined := ts.t.at(nil), Times{main: days, clock: clock, year: -1, zones: -1}
	joined.Written = asDate
	var last Instant
	for _, probe.cells = range s {
		at, err := joined.instant(probe)
		if err != nil {
			break
		} else if at.Before(last) && !ts.Unsorted {
			return false
		}
		last = at
	}
	return true
}
