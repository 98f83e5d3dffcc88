package calendar

import (
	"fmt"
	"slices"
	"time"
)

// A Kind says what a log's times are.
type Kind uint8

// The kinds.
const (
	Relative  Kind = iota // numbers or lengths of time, from time 0
	TimeOfDay             // on the zero day
	Local                 // dates with no zone, given as if in UTC
	Zoned
)

// A Log is a table's place on the model's clock. Until it is aligned, its Calendar is that of the table alone.
type Log struct {
	Calendar
	Name string
	Kind Kind
	// First and Last are its rows' dates. Last is zero if the table has not been read through.
	First, Last time.Time
	// Counts is the length of time that the number 1 stands for, or 0 if that is one Unit.
	Counts time.Duration
	// OwnStart and OwnUnit say that these are not to be changed. Daily says that the Start was given as a time of day.
	OwnStart, OwnUnit, Daily bool
	// Early says that it may have rows before time 0, as a signal may.
	Early bool
	// Lengths are the columns of lengths of time whose numbers are sent as they are.
	Lengths []Length
	// Doubts are for the run to warn of.
	Doubts []string

	aligned bool
}

// A Length is a column whose header gives a unit of time.
type Length struct {
	Column string
	Unit   time.Duration
}

// A Keeper is embedded in an atomic that has a Log, and adds nothing to its exported names.
type Keeper struct{ log *Log }

func (k *Keeper) kept() *Log { return k.log }

// Keep gives a keeper its log.
func Keep(k *Keeper, log *Log) { k.log = log }

// LogOf returns that of a keeper, or of an atomic that embeds one, or nil.
func LogOf(atomic any) *Log {
	if k, ok := atomic.(interface{ kept() *Log }); ok {
		return k.kept()
	}
	return nil
}

// At returns the simulated time of a row, which has a number or a date.
func (l *Log) At(number float64, date time.Time) float64 {
	if l.Counts != 0 && l.Counts != l.Unit {
		number = number * float64(l.Counts) / float64(l.Unit)
	}
	if l.Kind == Relative {
		return number
	}
	// Seconds and their parts are kept apart, since a Duration spans only 292 years.
	seconds := float64(date.Unix()-l.Start.Unix()) + float64(date.Nanosecond()-l.Start.Nanosecond())/1e9
	return number + seconds*1e3/(float64(l.Unit)/1e6)
}

// Dates returns what a core.Dated that keeps the log does. The log may be nil.
func (l *Log) Dates() (start time.Time, unit time.Duration) {
	if l != nil && (l.Kind == Local || l.Kind == Zoned) {
		return l.Start, l.Unit
	}
	return start, 0
}

func (l *Log) doubt(format string, args ...any) {
	if !l.aligned {
		l.Doubts = append(l.Doubts, l.Name+": "+fmt.Sprintf(format, args...))
	}
}

// Align puts the logs of a model on one clock. A unit or a start that one sets holds for those
// that set none, and with no start, time 0 is the earliest row. It leaves alone those it has seen before.
func Align(logs []*Log) {
	if len(logs) > 1 {
		shareUnit(logs)
		shareStart(slices.DeleteFunc(slices.Clone(logs), func(l *Log) bool { return l.Kind == Relative }))
	}
	for _, l := range logs {
		for _, length := range l.Lengths {
			if length.Unit != l.Unit && (l.OwnUnit || l.needsUnit()) {
				l.doubt("column %s is in %ss and the model's unit is the %s, but its numbers are sent as they are: set values to %[2]s to convert them, or to number",
					length.Column, UnitName(length.Unit), UnitName(l.Unit))
			}
		}
		l.aligned = true
	}
}

func (l *Log) needsUnit() bool { return l.Kind != Relative || l.Counts != 0 }

func shareUnit(logs []*Log) {
	i := slices.IndexFunc(logs, func(l *Log) bool { return l.OwnUnit })
	given := i >= 0
	if !given {
		if i = slices.IndexFunc(logs, (*Log).needsUnit); i < 0 {
			return
		}
	}
	for _, l := range logs {
		if given && !l.OwnUnit && !l.aligned {
			l.Unit = logs[i].Unit
		} else if l.Unit != logs[i].Unit && (l.OwnUnit || l.needsUnit()) {
			l.doubt("the unit of time is the %s here, but the %s in %s: give both the same unit", UnitName(l.Unit), UnitName(logs[i].Unit), logs[i].Name)
		}
	}
}

// A clock turns the dates of logs of all kinds into moments that can be compared.
type clock struct {
	zoned *Log // whose zone the others are taken to be in
	dated *Log // the earliest, on whose first day times of day are taken to be
}

func (c clock) moment(l *Log, date time.Time) time.Time {
	if l.Kind == TimeOfDay && c.dated != nil {
		year, month, day := c.dated.Start.Date()
		date = time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Add(date.Sub(time.Time{}))
	}
	if l.Kind != Zoned && c.zoned != nil {
		year, month, day := date.Date()
		date = time.Date(year, month, day, date.Hour(), date.Minute(), date.Second(), date.Nanosecond(), c.zoned.Start.Location())
	}
	return date
}

func shareStart(logs []*Log) {
	var c clock
	for _, l := range logs {
		if l.Kind == Zoned && c.zoned == nil {
			c.zoned = l
		}
		if l.Kind != TimeOfDay && (c.dated == nil || l.Start.Before(c.dated.Start)) {
			c.dated = l
		}
	}
	// The leader gives time 0: it is the earliest of those that have a start, or else of all.
	fixed := func(l *Log) bool { return l.OwnStart || l.aligned }
	var leader *Log
	for _, l := range logs {
		if leader == nil || fixed(l) && !fixed(leader) || fixed(l) == fixed(leader) && c.moment(l, l.Start).Before(c.moment(leader, leader.Start)) {
			leader = l
		}
	}
	if leader == nil {
		return
	}
	zero := c.moment(leader, leader.Start)
	rival := slices.IndexFunc(logs, func(l *Log) bool { return l.OwnStart && !l.Daily && !c.moment(l, l.Start).Equal(zero) })
	for _, l := range logs {
		if l.Kind == Local && c.zoned != nil && (!l.OwnStart || !c.zoned.OwnStart) {
			l.doubt("its dates have no time zone, so they are taken to be in that of %s: set zone", c.zoned.Name)
		}
		sameHour := l.Daily && leader.Daily && l.Start.Format(time.TimeOnly) == leader.Start.Format(time.TimeOnly)
		own := c.moment(l, l.Start)
		switch {
		case l == leader || l.aligned || l.OwnStart && !sameHour:
			continue
		case own.Before(zero) && !l.Early:
			l.doubt("it begins before the start of %s, so the two are not on one clock: give both the same start", leader.Name)
			continue
		case rival >= 0:
			l.doubt("%s and %s have different starts, and it takes that of the first: set its start", leader.Name, logs[rival].Name)
		case !leader.OwnStart && own.After(zero) && c.standsApart(l, logs):
			l.doubt("it begins %.0f days after %s, whose first row is time 0: set start to keep that, or to play them side by side", own.Sub(zero).Hours()/24, leader.Name)
		}
		l.Start = time.Unix(l.Start.Unix()-own.Unix()+zero.Unix(), int64(zero.Nanosecond())).In(l.Start.Location())
	}
}

// standsApart reports whether a log begins long after all the earlier ones have ended.
func (c clock) standsApart(l *Log, logs []*Log) bool {
	first := c.moment(l, l.First)
	return !slices.ContainsFunc(logs, func(other *Log) bool {
		wait := max(7*24*time.Hour, other.Last.Sub(other.First))
		return c.moment(other, other.First).Before(first) && (other.Last.IsZero() || first.Sub(c.moment(other, other.Last)) <= wait)
	})
}
