package gr4j

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/dxex-sim/dxex/internal/format/table"
)

func namesOr(given string, usual ...string) []string {
	if given != "" {
		return []string{given}
	}
	return usual
}

type reader struct {
	*table.Table
	series
	rain, demand, flow column
	times              *table.Times // nil if the rows have no dates
	last               float64
}

// A column has amounts of water. Its scale turns them into mm a day, and is 0 if it is not read.
type column struct {
	number int
	scale  float64
}

func read(p Params) (*series, error) {
	t, err := table.OpenFile(p.Input, table.Options{
		Key:   namesOr(p.PrecipitationColumn, "precipitation", "precip", "rainfall", "rain", "ptot", "prcp", "pr", "p"),
		Dates: p.Dates, Decimal: p.Decimal, Sheet: p.Sheet,
	})
	if err != nil {
		return nil, hint(err, "precipitation")
	}
	r := &reader{Table: t}
	if err := cmp.Or(r.findAmounts(p), r.findDates(p)); err != nil {
		return nil, err
	}
	for err == nil {
		if err = t.Next(); err == nil {
			err = r.addDay()
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	} else if len(r.days) == 0 {
		return nil, t.Errorf("there are no days below the header")
	}
	r.doubts = t.Doubts
	return &r.series, nil
}

func hint(err error, column string) error {
	if errors.Is(err, table.ErrNoColumn) {
		return fmt.Errorf("%w; to name another, set the parameter %s_column", err, column)
	}
	return err
}

func (r *reader) findAmounts(p Params) error {
	demand, err := r.Column(namesOr(p.EvapotranspirationColumn, "evapotranspiration", "potential evapotranspiration", "pet", "etp", "et0", "eto", "evaporation", "evap", "et", "pe", "e")...)
	if err != nil {
		return hint(err, "evapotranspiration")
	}
	r.rain, r.demand = r.depths(r.KeyColumn), r.depths(demand)
	if names := namesOr(p.ObservedColumn, "observed", "observed flow", "qobs", "qmmd", "qmm", "obs", "flow", "streamflow", "runoff", "discharge", "q"); p.ObservedColumn != "" || r.Has(names...) {
		flow, err := r.Column(names...)
		if err != nil {
			return err
		}
		r.flow = r.flows(flow, p.Area)
	}
	return nil
}

func (r *reader) findDates(p Params) (err error) {
	var date int
	if names := namesOr(p.DateColumn, "date", "datesr", "datetime", "timestamp", "time", "day"); p.DateColumn != "" || r.Has(names...) {
		if date, err = r.Column(names...); err != nil {
			return err
		}
	} else if date = r.DateColumn(); date < 0 {
		if date = r.PartsColumn(); date < 0 {
			return nil
		}
	}
	r.times, err = r.Times(table.TimeOptions{Columns: []int{date}, Daily: true})
	return err
}

func (r *reader) addDay() error {
	today := day{flow: math.NaN()}
	if err := r.checkDate(); err != nil {
		return err
	} else if err := cmp.Or(r.amount(r.rain, 0, &today.rain), r.amount(r.demand, mostDew, &today.demand)); err != nil {
		return err
	}
	if r.flow.scale != 0 && !r.Missing(r.flow.number) {
		flow, err := r.Float(r.flow.number)
		if err != nil {
			return err
		} else if flow >= 0 { // gauges mark a gap with -99 or the like
			today.flow, r.observed = flow*r.flow.scale, true
		}
	}
	r.days = append(r.days, today)
	return nil
}

// In mm a day. Formulas give an evapotranspiration a little below 0 when dew forms, and
// no day has had so much rain. Beyond these, a number marks a missing value.
const mostDew, mostRain = 1, 2000

// amount reads one, which counts as 0 if it is less than a margin below that.
func (r *reader) amount(c column, margin float64, to *float64) error {
	amount, err := r.Float(c.number)
	if amount *= c.scale; err == nil && amount < 0 && amount <= -margin {
		return r.Wrong(c.number, "is negative: if that marks a missing value, fill it in")
	} else if amount > mostRain {
		r.Doubt("column %s has more than %d mm in a day: if that marks a missing value, fill it in", r.Header(c.number), mostRain)
	}
	*to = max(amount, 0)
	return err
}

// checkDate sees that a row is the day after the last, by its date or its number.
func (r *reader) checkDate() error {
	if r.times == nil {
		return nil
	}
	at, err := r.times.Read()
	if err != nil {
		return err
	} else if at.Form == table.Clock || at.Number != math.Trunc(at.Number) {
		return r.times.Wrong("is not a date, such as 2024-01-31")
	}
	today, dated := at.Number, at.Form != table.Number
	if dated {
		year, month, day := at.Time.Date()
		at.Time = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		today = float64(at.Time.Unix() / (24 * 60 * 60))
	}
	switch gap := today - r.last; {
	case len(r.days) == 0:
		r.start, r.dated = at.Time, dated
	case dated != r.dated:
		return r.times.Wrong("is not written as the dates above it are")
	case gap == 2:
		return r.times.Wrong("follows a missing day")
	case gap > 1:
		return r.times.Wrong(fmt.Sprintf("follows %v missing days", gap-1))
	case gap < 1:
		return r.times.Wrong("is not the day after the row above: the model needs one row for each day, in order")
	}
	r.last = today
	return nil
}
