package chart

import (
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"

	"github.com/dxex-sim/dxex/internal/format/calendar"
)

// mostTicks is about how many labels an axis has room for.
const mostTicks = 8

// numbers puts ticks at the multiples of 1, 2 or 5 times a power of ten.
type numbers struct{ whole bool }

func roundUp(least float64) float64 {
	stride := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{2, 2.5, 2} {
		if stride < least {
			stride *= factor
		}
	}
	return stride
}

func (n numbers) Ticks(low, high float64) (ticks []plot.Tick) {
	stride := roundUp((high - low) / mostTicks)
	if n.whole {
		stride = max(stride, 1)
	}
	for i, first := 0.0, math.Ceil(low/stride); i <= mostTicks && (first+i)*stride <= high; i++ {
		value := (first+i)*stride + 0
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 13, 64)})
	}
	return ticks
}

func named(names []string) (ticks plot.ConstantTicks) {
	for i, name := range names {
		if i%(len(names)/16+1) == 0 {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(name)})
		}
	}
	return ticks
}

// dates puts ticks at whole years, months, days or parts of a day.
type dates struct{ calendar.Calendar }

func (d dates) Ticks(low, high float64) (ticks []plot.Tick) {
	const day = 24 * time.Hour
	least := (high - low) * d.Unit.Seconds() / mostTicks
	if least < 0.5 || least > 1000*365*day.Seconds() || math.Abs(low)*d.Unit.Seconds() > 1e12 {
		return numbers{}.Ticks(low, high)
	}
	first := d.Date(low)
	at, layout := time.Date(first.Year(), 1, 1, 0, 0, 0, 0, first.Location()), "2006"
	months := 12 * int(roundUp(max(least/(365*day).Seconds(), 1)))
	for _, n := range []int{12, 6, 3, 2, 1} {
		if float64(n)*31*day.Seconds() >= least {
			months, layout = n, map[bool]string{true: "2006", false: "2006-01"}[n == 12]
		}
	}
	next := func(t time.Time) time.Time { return t.AddDate(0, months, 0) }
	for _, stride := range []time.Duration{
		14 * day, 7 * day, 2 * day, day, 12 * time.Hour, 6 * time.Hour, 3 * time.Hour, time.Hour,
		30 * time.Minute, 15 * time.Minute, 5 * time.Minute, time.Minute, 15 * time.Second, 5 * time.Second, time.Second,
	} {
		if stride.Seconds() >= least {
			at, next = time.Date(first.Year(), first.Month(), first.Day(), 0, 0, 0, 0, first.Location()), func(t time.Time) time.Time { return t.Add(stride) }
			if layout = time.DateOnly; stride < time.Minute {
				layout = time.TimeOnly
			} else if stride < day {
				layout = "Jan 2 15:04"
			}
		}
	}
	for ; d.Time(at) <= high; at = next(at) {
		if d.Time(at) >= low {
			ticks = append(ticks, plot.Tick{Value: d.Time(at), Label: at.Format(layout)})
		}
	}
	return ticks
}
