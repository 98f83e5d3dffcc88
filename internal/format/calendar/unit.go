package calendar

import (
	"strings"
	"time"
)

// Units are the names of the units of time that a setting may have.
var Units = []string{"nanosecond", "microsecond", "millisecond", "second", "minute", "hour", "day", "week"}

// UnitOf returns the length of a unit of time by its name or its symbol, or 0.
func UnitOf(name string) time.Duration {
	if name = strings.TrimSuffix(strings.ToLower(name), "."); len(name) > 2 {
		name = strings.TrimSuffix(name, "s")
	}
	switch name {
	case "nanosecond", "ns":
		return time.Nanosecond
	case "microsecond", "us", "µs":
		return time.Microsecond
	case "millisecond", "milli", "msec", "ms":
		return time.Millisecond
	case "second", "sec", "s":
		return time.Second
	case "minute", "min":
		return time.Minute
	case "hour", "hr", "h":
		return time.Hour
	case "day", "d":
		return 24 * time.Hour
	case "week":
		return 7 * 24 * time.Hour
	}
	return 0
}

// UnitName undoes UnitOf.
func UnitName(unit time.Duration) string {
	for _, name := range Units {
		if UnitOf(name) == unit {
			return name
		}
	}
	return unit.String()
}
