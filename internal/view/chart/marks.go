package chart

import "gonum.org/v1/plot"

// Ticks returns those of the horizontal axis between two values, for one who draws it.
func (c Chart) Ticks(low, high float64) []plot.Tick { return c.ticks().Ticks(low, high) }
