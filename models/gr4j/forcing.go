package gr4j

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A series is a catchment's weather and flow, with no day missing.
type series struct {
	days     []day
	start    time.Time
	dated    bool
	observed bool // on any day
	doubts   []string
}

type day struct{ rain, demand, flow float64 } // the flow is NaN in a gap

// The forcing sends each day's figures.
type forcing struct {
	Rain     core.Out[float64] `dxex:"name=precipitation"`
	Demand   core.Out[float64] `dxex:"name=evapotranspiration"`
	Observed core.Out[float64] `dxex:"name=observed"`
	*series  `dxex:"shared"`
	day      int

	calendar.Keeper `json:"-" dxex:"shared"`
}

func (f *forcing) Init(c *core.Context) {
	for _, doubt := range f.doubts {
		kernel.Warn(c, "%s", doubt)
	}
	if log := calendar.LogOf(f); log != nil {
		for _, doubt := range log.Doubts {
			kernel.Warn(c, "%s", doubt)
		}
	}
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
