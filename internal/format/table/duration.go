package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/text"
)

const day = 24 * time.Hour

// The ways to read a length of time such as 5:30.
const (
	HoursMinutes   = "h:mm"
	MinutesSeconds = "mm:ss"
)

var (
	colonPattern = text.Pattern(`^(?:(\d+) ?(?:d|days?),? +)?(\d+):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?$`)
	termPattern  = text.Pattern(`^(\d+(?:\.\d+|,\d\d?)?) ?(\pL+)[, ]*`)
	isoPattern   = text.Pattern(`^P(\d+D)?(?:T(.+))?$`)
)

// parseDuration reads 1:02:30, 2 days 1:02:30, 1h 30min or PT1H30M, in seconds. For 5:30 it needs
// to be told the way to read it, and is otherwise in doubt.
func parseDuration(cell, way string) (seconds float64, ok, doubt bool) {
	number := func(digits string) float64 {
		f, _ := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64) // 0 for a part that is left out
		return f
	}
	if m := colonPattern().FindStringSubmatch(cell); m != nil {
		whole := 60*number(m[2]) + number(m[3])
		if m[4] != "" || m[1] != "" || m[5] == "" && way != MinutesSeconds {
			doubt = m[4] == "" && m[1] == "" && way != HoursMinutes && whole > 0
			whole = 86400*number(m[1]) + 60*whole + number(m[4])
		}
		return number(strconv.FormatFloat(whole, 'f', 0, 64) + "." + m[5]), true, doubt
	}
	if m := isoPattern().FindStringSubmatch(cell); m != nil {
		cell = m[1] + strings.ReplaceAll(m[2], "M", "min")
	}
	for rest := cell; rest != ""; {
		m := termPattern().FindStringSubmatch(rest)
		if m == nil {
			return 0, false, false
		}
		unit := calendar.UnitOf(m[2])
		if m[2] == "m" && m[0] != cell { // alone, it may be metres
			unit = time.Minute
		} else if unit == 0 {
			return 0, false, false
		}
		seconds, rest = seconds+number(m[1])*float64(unit)/1e9, rest[len(m[0]):]
	}
	return seconds, cell != "", false
}

func isDuration(cell string) bool {
	_, ok, _ := parseDuration(cell, "")
	return ok
}

// way returns that in which a column's header says to read 5:30, or "".
func (t *Table) way(column int) string {
	switch unit := calendar.UnitOf(t.Unit(column)); {
	case t.mentions(column, "h:m", "hhmm", "hr:min", "hours:min") || unit == time.Hour:
		return HoursMinutes
	case t.mentions(column, "m:s", "mmss", "min:s", "minutes:s") || unit == time.Minute:
		return MinutesSeconds
	}
	return ""
}

// IsDuration reports whether a cell is written as a length of time, and not as a number.
func (t *Table) IsDuration(column int) bool {
	cell := t.Cell(column)
	return strings.ContainsFunc(cell, func(r rune) bool { return r > '9' }) && isDuration(cell)
}

// Seconds reads a length of time. The way to read 5:30 may be empty, and is then
// that of the header; the setting is the one that would give it.
func (t *Table) Seconds(column int, way, setting string) (float64, error) {
	seconds, ok, doubt := parseDuration(t.Cell(column), way)
	if doubt {
		seconds, _, doubt = parseDuration(t.Cell(column), t.way(column))
	}
	switch {
	case !ok:
		return 0, t.Wrong(column, "is not a length of time, such as 0:05:30")
	case doubt && t.Untimed:
		return 0, t.Wrong(column, "could be hours and minutes, or minutes and seconds: write it as h:mm:ss, or end the header with (h:mm) or (mm:ss)")
	case doubt:
		return 0, t.Wrong(column, "could be hours and minutes, or minutes and seconds: set "+setting+" to h:mm or mm:ss")
	}
	return seconds, nil
}

// lasts reports whether a column's name is that of a length of time.
func (t *Table) lasts(column int) bool {
	return t.mentions(column, "elapsed", "duration", "length", "service", "wait", "delay", "since", "offset", "stopwatch", "runtime", "dauer", "durée") || t.isGaps(column)
}

func (t *Table) isGaps(column int) bool {
	return t.mentions(column, "gap", "interarrival", "interval", "headway", "between", "delta", "sincelast", "sinceprev") || t.named("iat", "dt") == column
}

// TimeUnit returns the unit of time in the header of a column of values, or 0.
func (t *Table) TimeUnit(column int) time.Duration {
	name, unit := splitName(t.columns[column])
	bracketed := strings.ContainsAny(t.columns[column], "([")
	// Neither temp_min nor item(s) has one.
	if weak := len(unit) <= 3 && (!bracketed || unit == "s" && !strings.HasSuffix(name, " ")); weak && !t.lasts(column) && !t.mentions(column, "time") {
		return 0
	}
	return calendar.UnitOf(unit)
}

// StatedUnit is TimeUnit where there is no doubt that the numbers are lengths of time: "arrivals an hour" are none.
func (t *Table) StatedUnit(column int) time.Duration {
	name, _ := splitName(t.columns[column])
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	rate := slices.ContainsFunc(words, func(word string) bool { return word == "rate" || word == "per" })
	if rate || !strings.ContainsAny(t.columns[column], "([") || !t.lasts(column) && !t.mentions(column, "time", "mean", "start", "end", "patience", "repair", "life", "mtbf", "mttr") {
		return 0
	}
	return t.TimeUnit(column)
}

// countedIn is TimeUnit for a column of times, where m is no metre, and the unit may be all of the name.
func (t *Table) countedIn(column int) time.Duration {
	if t.Unit(column) == "m" {
		return time.Minute
	}
	return cmp.Or(calendar.UnitOf(t.Unit(column)), calendar.UnitOf(plain(t.columns[column], true)))
}
