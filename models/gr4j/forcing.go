package gr4j

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/table"
)

// A series is a catchment's weather and flow, with no day missing.
type series struct {
	days     []day
	start    time.Time
	dated    bool
	observed bool // on any day
}

type day struct{ rain, demand, flow float64 } // the flow is NaN in a gap

// The forcing sends each day's figures.
type forcing struct {
	Rain     core.Out[float64] `dxex:"name=precipitation"`
	Demand   core.Out[float64] `dxex:"name=evapotranspiration"`
	Observed core.Out[float64] `dxex:"name=observed"`
	*series  `dxex:"shared"`
	day      int
}

func (*forcing) External(*core.Context, core.Time) {}
func (f *forcing) Internal(*core.Context)          { f.day++ }

func (f *forcing) TimeAdvance() core.Time {
	if f.day == len(f.days) {
		return core.Infinity
	}
	return core.Time(min(f.day, 1))
}

func (f *forcing) Output(c *core.Context) {
	today := f.days[f.day]
	f.Rain.Send(c, today.rain)
	if f.Demand.Send(c, today.demand); !math.IsNaN(today.flow) {
		f.Observed.Send(c, today.flow)
	}
}

func (f *forcing) Calendar() (time.Time, time.Duration) {
	if !f.dated {
		return time.Time{}, 0
	}
	return f.start, 24 * time.Hour
}

// synthetic returns three years of wet winters and dry summers, the same in every run.
func synthetic() *series {
	r, random := new(series), rand.New(rand.NewPCG(4, 4))
	for n := range 3 * 365 {
		winter := math.Cos(2 * math.Pi * float64(n) / 365)
		today := day{demand: math.Round(10*(2-1.7*winter)) / 10, flow: math.NaN()}
		if random.Float64() < 0.45+0.15*winter {
			today.rain = math.Round(60*random.ExpFloat64()) / 10
		}
		r.days = append(r.days, today)
	}
	return r
}

func namesOr(given string, usual ...string) []string {
	if given != "" {
		return []string{given}
	}
	return usual
}

type reader struct {
	*table.Table
	series
	date, demand, flow int // columns, or -1
	last               float64
}

func read(p Params) (*series, error) {
	t, err := table.OpenFile(p.Input, table.Options{
		Key:   namesOr(p.PrecipitationColumn, "precipitation", "precip", "rainfall", "rain", "ptot", "prcp", "pr", "p"),
		Dates: p.Dates, Decimal: p.Decimal,
	})
	if err != nil {
		return nil, hint(err, "precipitation")
	}
	r := &reader{Table: t, date: -1, flow: -1}
	if r.demand, err = t.Column(namesOr(p.EvapotranspirationColumn, "evapotranspiration", "potential evapotranspiration", "pet", "etp", "et0", "eto", "evaporation", "evap", "et", "pe", "e")...); err != nil {
		return nil, hint(err, "evapotranspiration")
	}
	if names := namesOr(p.ObservedColumn, "observed", "observed flow", "qobs", "qmmd", "qmm", "obs", "flow", "streamflow", "runoff", "discharge", "q"); p.ObservedColumn != "" || t.Has(names...) {
		if r.flow, err = t.Column(names...); err != nil {
			return nil, err
		}
	}
	if names := namesOr(p.DateColumn, "date", "datesr", "datetime", "timestamp", "time", "day"); p.DateColumn != "" || t.Has(names...) {
		if r.date, err = t.Column(names...); err != nil {
			return nil, err
		}
	}
	for err = t.Next(); err == nil; err = t.Next() {
		if err := r.addDay(); err != nil {
			return nil, err
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	} else if len(r.days) == 0 {
		return nil, t.Errorf("there are no days below the header")
	}
	return &r.series, nil
}

func hint(err error, column string) error {
	if errors.Is(err, table.ErrNoColumn) {
		return fmt.Errorf("%w; to name another, set the parameter %s_column", err, column)
	}
	return err
}

func (r *reader) addDay() error {
	today := day{flow: math.NaN()}
	if err := cmp.Or(r.checkDate(), r.amount(r.KeyColumn, &today.rain), r.amount(r.demand, &today.demand)); err != nil {
		return err
	}
	if r.flow >= 0 && !r.Missing(r.flow) {
		flow, err := r.Float(r.flow)
		if err != nil {
			return err
		} else if flow >= 0 { // gauges mark a gap with -99 or the like
			today.flow, r.observed = flow, true
		}
	}
	r.days = append(r.days, today)
	return nil
}

func (r *reader) amount(column int, to *float64) (err error) {
	if *to, err = r.Float(column); err == nil && *to < 0 {
		return r.Wrong(column, "is negative")
	}
	return err
}

// checkDate sees that a row is the day after the last, by its date or its number.
func (r *reader) checkDate() error {
	at, err := r.when()
	if err != nil || at.Form == "" {
		return err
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
		return r.Wrong(r.date, "is not written as the dates above it are")
	case gap == 2:
		return r.Wrong(r.date, "follows a missing day")
	case gap > 1:
		return r.Wrong(r.date, fmt.Sprintf("follows %v missing days", gap-1))
	case gap < 1:
		return r.Wrong(r.date, "is not the day after the row above: the model needs one row for each day, in order")
	}
	r.last = today
	return nil
}

func (r *reader) when() (table.Instant, error) {
	if r.date < 0 {
		return table.Instant{}, nil
	}
	if day, _ := r.Column("day"); day == r.date && r.Has("year") && r.Has("month") {
		var parts [3]int64
		for i, name := range []string{"year", "month", "day"} {
			column, err := r.Column(name)
			if err == nil {
				parts[i], err = r.Int(column)
			}
			if err != nil {
				return table.Instant{}, err
			}
		}
		return table.Instant{Form: table.Date, Time: time.Date(int(parts[0]), time.Month(parts[1]), int(parts[2]), 0, 0, 0, 0, time.UTC)}, nil
	}
	if _, err := r.Int(r.date); err != nil || len(r.Cell(r.date)) == len("20240131") {
		return r.Date(r.date)
	}
	return r.Instant(r.date)
}
