package table

import (
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // so that a zone is known on a machine that has no list of them

	"github.com/dxex-sim/dxex/internal/format/text"
)

var offsetPattern = text.Pattern(`^(?i:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?(?: ?[(\[].*[)\]]| [A-Z]+)?$`)

// shortZones has the hours ahead of UTC of the short names that have one usual meaning, as CST and IST do not.
var shortZones = sync.OnceValue(func() map[string]float64 {
	return map[string]float64{
		"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2,
		"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
		"SGT": 8, "HKT": 8, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
	}
})

var places sync.Map // the zones that have been loaded, by name

// zoneOf reads an offset, a short name such as CEST, or a place such as Europe/Paris.
func zoneOf(name string) (*time.Location, bool) {
	if name = strings.Trim(name, "[]()"); strings.EqualFold(name, "Z") || strings.EqualFold(name, "UTC") || strings.EqualFold(name, "GMT") {
		return time.UTC, true
	} else if hours, ok := shortZones()[strings.ToUpper(name)]; ok {
		return time.FixedZone(name, int(hours*3600)), true
	}
	if i := strings.IndexAny(name, "(["); i > 0 { // the offset settles it
		return zoneOf(strings.TrimSpace(name[:i]))
	}
	if m := offsetPattern().FindStringSubmatch(name); m != nil {
		hours, _ := strconv.Atoi(m[1] + m[2])
		minutes, _ := strconv.Atoi(m[1] + m[3]) // 0 if they are left out
		return time.FixedZone("", 3600*hours+60*minutes), hours >= -14 && hours <= 14
	}
	if !strings.Contains(name, "/") { // Local would make a run depend on the machine
		return nil, false
	} else if zone, ok := places.Load(name); ok {
		return zone.(*time.Location), true
	}
	zone, err := time.LoadLocation(name)
	if err == nil {
		places.Store(name, zone)
	}
	return zone, err == nil
}

// moments returns those at which a zone's clocks show a time, which is given as if in UTC.
// There are none in the hour that they skip, and two in the one that they repeat.
func moments(shown time.Time, zone *time.Location) (all []time.Time) {
	for _, near := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := shown.Add(near).In(zone).Zone()
		at := shown.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, actual := at.Zone(); actual == offset && (all == nil || !all[0].Equal(at)) {
			all = append(all, at)
		}
	}
	return all
}

// place puts a date that has no zone in one. Of an hour that comes twice, the first is meant
// until the log steps back, or as an hourly one, stands still.
func (t *Table) place(column int, shown time.Time, zone *time.Location) (Instant, error) {
	all := moments(shown, zone)
	if all == nil {
		return Instant{}, t.Wrong(column, "is a time that the clocks skipped in "+zone.String()+": if the log ignores summer time, set zone to an offset such as +01:00")
	}
	at := all[0]
	if last := all[len(all)-1]; !last.Before(t.latest) && (at.Before(t.latest) || at.Equal(t.latest) && t.step == last.Sub(at)) {
		at = last
	}
	return Instant{Form: Zoned, Time: at}, nil
}

// inZone is place for a zone that the table names.
func (t *Table) inZone(column int, shown time.Time, name string) (Instant, error) {
	if t.zone != nil {
		for _, at := range moments(shown, t.zone) {
			if short, _ := at.Zone(); short == name {
				return Instant{Form: Zoned, Time: at}, nil
			}
		}
	}
	zone, known := zoneOf(name)
	if !known {
		return Instant{}, t.Wrong(column, "has the time zone "+name+", which is unknown or has several meanings: set zone to a place that uses it, such as America/Chicago")
	}
	return t.place(column, shown, zone)
}

// changeNight reports whether a time is in the small hours of a Sunday on which the clocks of Europe,
// North America or Australia go forward, or back.
func changeNight(at time.Time, forward bool) bool {
	week, last := (at.Day()+6)/7, at.Day() > 24
	switch month := at.Month(); {
	case at.Weekday() != time.Sunday || at.Hour() > 4:
		return false
	case forward:
		return month == time.March && (last || week == 2) || month == time.October && week == 1
	default:
		return month == time.October && last || (month == time.November || month == time.April) && week == 1
	}
}
