package table

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dxex-sim/dxex/internal/format/calendar"
)

// OpenLog opens a table whose rows have times, from a reader or else from a file, and returns
// the columns that give them. Named has those, with a + between them, or is empty for the usual ones.
func OpenLog(r io.Reader, file string, o Options, named string, gaps bool) (t *Table, columns []int, err error) {
	o.Name, o.Key = "the table", []string{"time", "timestamp", "datetime", "date", "t"}
	names := strings.Split(named, "+")
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	switch {
	case named != "":
		o.Key = slices.Compact([]string{named, names[0]}) // a name may have a + of its own
	case gaps:
		o.Key = append([]string{"gap", "interarrival", "interarrival time", "interval"}, o.Key...)
	default:
		o.Key = append(o.Key, "year")
	}
	if r != nil {
		t, err = Open(r, o)
	} else {
		t, err = OpenFile(file, o)
	}
	if err != nil {
		return nil, nil, err
	}
	if named == "" && !t.Has(o.Key[:len(o.Key)-1]...) && !gaps && t.PartsColumn() < 0 {
		_, err = t.Column("time") // a year alone is none
		return nil, nil, err
	}
	columns = []int{t.KeyColumn}
	for i := 1; i < len(names) && !t.Has(named); i++ {
		column, err := t.Column(names[i])
		if err != nil {
			return nil, nil, err
		}
		columns = append(columns, column)
	}
	return t, columns, nil
}

// Describe tells a log what is known before the first row.
func (ts *Times) Describe(log *calendar.Log) {
	log.Name, log.Counts, log.OwnUnit, log.OwnStart = ts.t.Name, ts.Counts, ts.Unit != 0, ts.Start != ""
	log.Unit = cmp.Or(ts.Unit, log.Counts, time.Second)
}

// Begin finds the table's own time 0, given its earliest row, and tells a log if there is one.
func (ts *Times) Begin(first Instant, log *calendar.Log) (start Instant, err error) {
	var daily bool
	if start = (Instant{Form: first.Form, Time: first.Time}); ts.Start != "" {
		if start, daily, err = ts.Origin(first); err != nil {
			return start, err
		}
	}
	if ts.Gaps && start.Form != Number { // the start says when the gaps begin
		first.Time = start.Time
	}
	if first.Before(start) && (log == nil || !log.Early) {
		return start, ts.t.Errorf("its time is before the start, which is time 0")
	}
	if log != nil {
		log.Start, log.First, log.Daily = start.Time, first.Time, daily
		log.Kind = map[Form]calendar.Kind{Clock: calendar.TimeOfDay, Date: calendar.Local, Zoned: calendar.Zoned}[start.Form]
	}
	return start, nil
}
