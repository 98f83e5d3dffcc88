// Package gr4j is the daily rainfall-runoff model of Perrin, Michel and Andréassian (2003),
// with an atomic for each process. Day n of its input is at time n, from 0. Amounts are in mm.
package gr4j

import (
	"fmt"
	"math"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
)

// Params are the model's parameters.
type Params struct {
	X1     float64 `help:"capacity of the production store, in mm"`
	X2     float64 `help:"exchange with groundwater, in mm a day"`
	X3     float64 `help:"capacity of the routing store, in mm"`
	X4     float64 `help:"time base of the unit hydrographs, in days"`
	Warmup int     `help:"days that the results leave out"`
	Input  string  `help:"a CSV, JSON Lines or .xlsx table with a row for each day; by default three made-up years"`

	DateColumn               string  `param:"date_column" help:"the name of the column, where it is not a usual one"`
	PrecipitationColumn      string  `param:"precipitation_column" help:"likewise"`
	EvapotranspirationColumn string  `param:"evapotranspiration_column" help:"likewise"`
	ObservedColumn           string  `param:"observed_column" help:"likewise, for the observed flow in mm a day"`
	Dates                    string  `help:"dmy, mdy or ymd, where the table does not settle the order"`
	Decimal                  string  `help:"the decimal mark, where the table does not settle it"`
	Sheet                    string  `help:"the sheet of a workbook, where several could be meant"`
	Area                     float64 `help:"the catchment's area in km2, for an observed flow in m3/s or the like"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{X1: 350, X3: 90, X4: 1.7, Warmup: 365} }

func (p Params) check() error {
	for i, capacity := range []float64{p.X1, p.X3} {
		if !(capacity > 0) || math.IsInf(capacity, 0) {
			return fmt.Errorf("x%d is %v: it must be finite and above 0", 1+2*i, capacity)
		}
	}
	switch {
	case math.IsInf(p.X2, 0) || math.IsNaN(p.X2):
		return fmt.Errorf("x2 is %v: it must be finite", p.X2)
	case !(p.X4 >= 0.5 && p.X4 <= 1000):
		return fmt.Errorf("x4 is %v: it must be from 0.5 to 1000", p.X4)
	case !(p.Area >= 0) || math.IsInf(p.Area, 0):
		return fmt.Errorf("area is %v: it must be finite and not negative", p.Area)
	case p.Warmup < 0:
		return fmt.Errorf("warmup is %d: it must be 0 or more", p.Warmup)
	}
	return nil
}

// New builds the model. Its output flow has one value a day.
func New(p Params) (*core.Coupled, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	weather := &forcing{series: synthetic()}
	if p.Input != "" {
		var err error
		if weather.series, err = read(p); err != nil {
			return nil, err
		}
	}
	m := core.NewCoupled("gr4j")
	core.Add(m, "forcing", weather)
	if weather.dated { // day 0 is time 0, so other logs in the model keep to it
		calendar.Keep(&weather.Keeper, &calendar.Log{
			Calendar: calendar.Calendar{Start: weather.start, Unit: 24 * time.Hour},
			Name:     p.Input, Kind: calendar.Local, First: weather.start, OwnStart: true, OwnUnit: true,
		})
	}
	rain, demand, effective := production(m, p)
	inflow, flow := routing(m, p)
	score := core.Add(m, "score", &score{warmup: core.Time(p.Warmup)})
	core.Connect(&weather.Rain, rain)
	core.Connect(&weather.Demand, demand)
	core.Connect(effective, inflow)
	core.Connect(flow, core.Output[float64](m, "flow"))
	core.Connect(flow, &score.Simulated)
	core.Connect(&weather.Observed, &score.Observed)

	m.Result("days", func() any { return weather.day })
	m.Result("mean_flow", func() any { return score.total / float64(score.days) })
	if weather.observed {
		m.Result("observed_days", func() any { return score.pairs })
		m.Result("nse", func() any { return score.nashSutcliffe() })
		m.Result("kge", func() any { return score.klingGupta() })
	}
	return m, nil
}

type port = *core.Port[float64]

// production turns rain and the demand for evaporation into the water that will reach the river.
func production(top *core.Coupled, p Params) (rain, demand, effective port) {
	m := core.Nest(top, core.NewCoupled("production"))
	rain, demand, effective = core.Input[float64](m, "rain"), core.Input[float64](m, "demand"), core.Output[float64](m, "effective")
	net := core.Add(m, "interception", &junction{combine: func(rain, demand float64) float64 { return rain - demand }})
	soil := core.Add(m, "store", &soilStore{capacity: p.X1, level: 0.3 * p.X1})
	percolation := core.Add(m, "percolation", &law{apply: func(level float64) float64 { return leak(level, 2.25*p.X1) }})
	total := core.Add(m, "effective", &junction{combine: add})
	core.Connect(rain, &net.A)
	core.Connect(demand, &net.B)
	core.Connect(&net.Out, &soil.Net)
	core.Connect(&soil.Level, &percolation.In)
	core.Connect(&percolation.Out, &soil.Lost)
	core.Connect(&soil.Excess, &total.A)
	core.Connect(&percolation.Out, &total.B)
	core.Connect(&total.Out, effective)
	return rain, demand, effective
}

// routing spreads that water over the days that follow.
func routing(top *core.Coupled, p Params) (inflow, flow port) {
	m := core.Nest(top, core.NewCoupled("routing"))
	inflow, flow = core.Input[float64](m, "inflow"), core.Output[float64](m, "flow")
	slow := core.Add(m, "uh1", newHydrograph(0.9, p.X4, func(t float64) float64 { return math.Pow(min(t/p.X4, 1), 2.5) }))
	quick := core.Add(m, "uh2", newHydrograph(0.1, 2*p.X4, func(t float64) float64 {
		if t <= p.X4 {
			return math.Pow(t/p.X4, 2.5) / 2
		}
		return 1 - math.Pow(max(2-t/p.X4, 0), 2.5)/2
	}))
	store := core.Add(m, "store", &routingStore{capacity: p.X3, level: 0.5 * p.X3})
	exchange := core.Add(m, "exchange", &law{apply: func(level float64) float64 { return p.X2 * math.Pow(level/p.X3, 3.5) }})
	direct := core.Add(m, "direct", &junction{combine: func(quick, exchanged float64) float64 { return max(0, quick+exchanged) }})
	outlet := core.Add(m, "outlet", &junction{combine: add})
	core.Connect(inflow, &slow.In)
	core.Connect(inflow, &quick.In)
	core.Connect(&slow.Out, &store.Inflow)
	core.Connect(&quick.Out, &direct.A)
	core.Connect(&store.Level, &exchange.In) // at the end of each day, for the next
	core.Connect(&exchange.Out, &store.Exchanged)
	core.Connect(&exchange.Out, &direct.B)
	core.Connect(&store.Outflow, &outlet.A)
	core.Connect(&direct.Out, &outlet.B)
	core.Connect(&outlet.Out, flow)
	return inflow, flow
}

func add(a, b float64) float64 { return a + b }

// leak returns what a store loses in a day.
func leak(level, scale float64) float64 {
	return level * (1 - math.Pow(1+math.Pow(level/scale, 4), -0.25))
}
