// Package gauge says what a person wants to see of each component of a run that has stopped: a few
// values, or for a grid a picture. All is read from the atomics, so it does not matter how the run got there.
package gauge

import (
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// A Gauge is a value, in brief. One that has a Level is something that fills, up to Of if that is set.
type Gauge struct {
	Name  string   `json:"name"`
	Text  string   `json:"text"`
	Level *float64 `json:"level,omitempty"`
	Of    float64  `json:"of,omitempty"`
}

const (
	// mostEach is how many gauges a component has.
	mostEach = 6
	// Spare is how many components are read whether or not they are wanted.
	Spare = 200
)

// A Board reads the atomics of one build. The zero value is ready.
type Board struct {
	kinds map[any]*kind
}

// Read returns the gauges of the atomics, of each counted component as a whole, and of the coupled ones, by their paths.
// The most telling come first.
func (b *Board) Read(atomics iter.Seq2[string, core.Atomic], now core.Time, wanted func(path string) bool) map[string][]Gauge {
	all, groups := map[string][]Gauge{}, map[string]*group{}
	var values []value
	for path, atomic := range atomics {
		k := b.kindOf(atomic)
		values = k.read(values[:0], atomic, now)
		if len(all) < Spare || wanted(path) {
			all[path] = gaugesOf(values)
		}
		for above := range around(path) {
			if groups[above] == nil && (len(groups) < Spare || wanted(above)) {
				groups[above] = new(group)
			}
			if g := groups[above]; g != nil {
				g.add(strings.TrimPrefix(path[len(above):], "."), k, values)
			}
		}
	}
	for path, g := range groups {
		all[path] = g.gauges()
	}
	return all
}

// around yields the paths of all that an atomic is part of: a[1].b is of a and of a[1].
func around(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 1; i < len(path); i++ {
			if (path[i] == '.' || path[i] == '[' && path[i-1] != ']') && !yield(path[:i]) {
				return
			}
		}
	}
}

// A value is what a dial shows now.
type value struct {
	*dial
	is any
	of int64
}

func gaugesOf(values []value) []Gauge {
	gauges := make([]Gauge, len(values))
	for i, v := range values {
		gauges[i] = Gauge{Name: v.name, Text: Brief(v.is)}
		if level, is := number(v.is); is && v.fills {
			if gauges[i].Level, gauges[i].Of = &level, float64(v.of); v.of > 0 {
				gauges[i].Text += fmt.Sprint(" of ", v.of)
			}
		}
	}
	return gauges
}

func number(value any) (float64, bool) {
	switch v := value.(type) {
	case int64:
		return float64(v), true
	case float64:
		return v, true
	}
	return 0, false
}

// Brief writes a value in few characters.
func Brief(value any) string {
	const longest, none = 60, "–"
	var text string
	switch v := value.(type) {
	case nil:
		return none
	case string:
		text = v
	case float64:
		if size := math.Abs(v); math.IsNaN(v) { // as the mean of nothing
			return none
		} else if size >= 1e3 && size < 1e9 {
			return strconv.FormatFloat(v, 'f', 0, 64)
		}
		return strconv.FormatFloat(v+0, 'g', 4, 64)
	case []float64:
		var items []string
		for _, item := range v[:min(len(v), longest)] {
			items = append(items, Brief(item))
		}
		text = "[" + strings.Join(items, ",") + "]"
	default:
		text = string(jsonvalue.Of(v))
	}
	if runes := []rune(text); len(runes) > longest {
		return string(runes[:longest-1]) + "…"
	}
	return text
}
