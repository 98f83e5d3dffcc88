// Package calendar turns simulated times into dates, and puts the logs of a model on one clock.
package calendar

import (
	"math"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Calendar has the date of time 0 and the length of a unit. The zero value has no dates.
type Calendar struct {
	Start time.Time
	Unit  time.Duration
}

// Of returns that of the first atomic in a model that has dates.
func Of(m *kernel.Coupled) (c Calendar) {
	var logs []*Log
	all := datedIn(m, nil)
	for _, dated := range all {
		if v, ok := dated.(core.Validator); ok {
			_ = v.Validate() // which is what opens a table; the run reports its error
		}
		if log := LogOf(dated); log != nil {
			logs = append(logs, log)
		}
	}
	Align(logs)
	for _, dated := range all {
		if c.Start, c.Unit = dated.Calendar(); c.Unit > 0 {
			return c
		}
	}
	return Calendar{}
}

func datedIn(m *kernel.Coupled, all []core.Dated) []core.Dated {
	for _, child := range m.Children {
		if dated, ok := child.Atomic.(core.Dated); ok {
			all = append(all, dated)
		} else if child.Coupled != nil {
			all = datedIn(child.Coupled, all)
		}
	}
	return all
}

// Date returns that of a time, to the millisecond.
func (c Calendar) Date(t core.Time) time.Time {
	return time.UnixMilli(c.Start.UnixMilli() + int64(math.Round(min(t*c.Unit.Seconds()*1e3, 1e18)))).In(c.Start.Location())
}

// Time undoes Date.
func (c Calendar) Time(date time.Time) core.Time {
	return float64(date.UnixMilli()-c.Start.UnixMilli()) / 1e3 / c.Unit.Seconds()
}

// Format writes the date of a time as ISO 8601 does. In a model of days, midnight is left out.
func (c Calendar) Format(t core.Time) string {
	date, layout := c.Date(t), "2006-01-02T15:04:05.999"
	if c.Start.Location() != time.UTC {
		layout += "Z07:00"
	} else if c.Unit >= 24*time.Hour && date.Equal(date.Truncate(24*time.Hour)) {
		layout = time.DateOnly
	}
	return date.Format(layout)
}
