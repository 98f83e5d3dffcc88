package chart

import (
	"fmt"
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

// decades puts ticks on an axis of logarithms: at powers of ten, and between them where there is room.
type decades struct{ most float64 }

func (d decades) Ticks(low, high float64) (ticks []plot.Tick) {
	if high-low < 1 {
		ticks = numbers{}.Ticks(math.Pow(10, low), math.Pow(10, high))
		for i := range ticks {
			ticks[i].Value = math.Log10(ticks[i].Value)
		}
		return ticks
	}
	stride := int(roundUp(max((high-low)/d.most, 1)))
	for power := int(math.Floor(low)); float64(power) <= high+1e-9; power++ {
		for digit := 1; digit == 1 || digit < 10 && stride == 1; digit++ {
			tick := plot.Tick{Value: float64(power) + math.Log10(float64(digit))}
			if digit == 1 && power%stride == 0 || (digit == 2 || digit == 5) && high-low < d.most/3 {
				if tick.Label = fmt.Sprint(digit, "e", power); power == 0 || low > -5 && high < 6 {
					tick.Label = strconv.FormatFloat(float64(digit)*math.Pow10(power), 'f', max(-power, 0), 64)
				}
			}
			if tick.Value >= low-1e-9 && tick.Value <= high+1e-9 && (tick.Label != "" || stride <= 10) {
				tick.Value = min(max(tick.Value, low), high)
				ticks = append(ticks, tick)
			}
		}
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
