package sweep

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A base has, for each parameter, the place of the value that the others are compared with, or -1
// if each point keeps its own. It is nil if nothing is compared.
type base []int

// baseCells returns the cells that the values of a base stand for, or nil if there are none.
func (d *design) baseCells(values map[string]any) map[string]string {
	if len(values) == 0 {
		return nil
	}
	cells := map[string]string{}
	for name, value := range values {
		name = storable(name)
		cells[name] = cellOf(value)
		if text, ok := value.(string); ok && d.axis(name) >= 0 && !slices.Contains(d.Axes[d.axis(name)].Cells, cells[name]) {
			cells[name] = cellOf(literal(text))
		}
	}
	return cells
}

// literal reads a text as a number or a bool, if it is one.
func literal(text string) any {
	trimmed := strings.TrimSpace(text)
	if n, err := strconv.ParseInt(trimmed, 10, 64); err == nil {
		return n
	} else if n, err := strconv.ParseUint(trimmed, 10, 64); err == nil {
		return n
	} else if f, err := strconv.ParseFloat(trimmed, 64); err == nil {
		return f
	} else if trimmed == "true" || trimmed == "false" {
		return trimmed == "true"
	}
	return text
}

func (d *design) findBase(cells map[string]string) (base, error) {
	if len(cells) == 0 {
		return nil, nil
	} else if len(d.Axes) == 0 {
		return nil, errors.New("there is a base, but no parameter varies: give the base's parameters the values to compare")
	}
	b := slices.Repeat(base{-1}, len(d.Axes))
	for _, name := range slices.Sorted(maps.Keys(cells)) {
		i := d.axis(name)
		if i < 0 {
			return nil, fmt.Errorf("the base must name a parameter that the sweep varies: %w", suggest.Unknown("parameter", name, d.names()))
		} else if b[i] = slices.Index(d.Axes[i].Cells, cells[name]); b[i] < 0 {
			return nil, fmt.Errorf("the base %s=%.80s is not among the sweep's values (%s): choose one of those, or add it to them", name, textOf(cells[name]), d.Axes[i].list())
		}
	}
	return b, nil
}

// list words the first of a parameter's values.
func (a axis) list() string {
	var texts []string
	for i, value := range a.Cells {
		if i == 20 {
			return strings.Join(texts, ", ") + ", ..."
		}
		texts = append(texts, textOf(value))
	}
	return strings.Join(texts, ", ")
}

func (d *design) baseValues(b base) map[string]any {
	if b == nil {
		return nil
	}
	values := map[string]any{}
	for i, a := range d.Axes {
		if b[i] >= 0 {
			values[a.Name] = cell.Value(a.Cells[b[i]])
		}
	}
	return values
}

// baseOf returns the point that has the base's values, and a point's own for the other parameters.
func (d *design) baseOf(b base, point int) (number int) {
	if b == nil {
		return point
	}
	for i, place := range d.choices(point) {
		if b[i] >= 0 {
			place = b[i]
		}
		number = number*len(d.Axes[i].Cells) + place
	}
	return number
}

// group numbers the sets of points that a precision needs together: those with one base point, or else each alone.
func (d *design) group(point int) (number int) {
	for i, place := range d.choices(point) {
		if _, named := d.PrecisionBase[d.Axes[i].Name]; !named {
			number = number*len(d.Axes[i].Cells) + place
		}
	}
	return number
}

// addDifference takes the cells of two runs with the same seed. It leaves out a pair unless both are numbers.
func (t *tally) addDifference(text, ofBase string) {
	a, aOK := number(text)
	b, bOK := number(ofBase)
	if aOK && bOK {
		t.addNumber(a - b)
	}
}

// resultsAt returns the results of a run, or nil if it has not ended.
func (l *ledger) resultsAt(k key) map[string]string {
	if e := l.rows.entry(k); e.counts() {
		return l.rows.row(e).results
	}
	return nil
}
