package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/format/text"
)

// unitNames matches the units of time and of water that are known without brackets round them.
const unitNames = `(?:mm|cm|m|in|inch|inches|m3|m³|l|ml)(?:[_ ./]*(?:per[_ ])?(?:s|sec|h|hr|d|day|j)(?:-?1)?)?|cfs|cms|cumecs?` +
	`|[nuµm]?s|m?secs?|mins?|h|hrs?|d|(?:nano|micro|milli)?seconds?|millis|minutes?|hours?|days?|weeks?|utc|gmt|unix|epoch|hhmm(?:ss)?`

// suffixPattern matches a name that ends in a unit, as P_mm does.
var suffixPattern = text.Pattern(`^(?i)(.+?)(?:[_ ]in)?[_ ./,-]+(` + unitNames + `)$`)

// splitName parts a column's name from its unit, or from whatever else it has in brackets.
func splitName(column string) (name, unit string) {
	column = width.Fold.String(column)
	if i := strings.IndexAny(column, "(["); i > 0 {
		unit = column[i+1:]
		if end := strings.LastIndexAny(unit, ")]"); end >= 0 {
			unit = unit[:end]
		}
		return column[:i], strings.TrimSpace(unit)
	}
	if m := suffixPattern().FindStringSubmatch(column); m != nil {
		return m[1], m[2]
	}
	return column, ""
}

// plain drops from a column's name its case, its spacing and any unit in brackets.
func plain(name string, keepUnit bool) string {
	name = width.Fold.String(name)
	if i := strings.IndexAny(name, "(["); i > 0 && !keepUnit {
		name = name[:i]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || strings.ContainsRune("_-.#", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// match returns the columns that best match one of the names.
func match(columns, names []string) (found []int) {
	type test func(column, name string) bool
	for _, tests := range [][]test{{
		func(column, name string) bool { return column == name },
		func(column, name string) bool { return plain(column, true) == plain(name, true) },
		func(column, name string) bool { return plain(column, false) == plain(name, true) },
	}, { // a suffix may be no unit, so any other match comes first
		func(column, name string) bool {
			bare, _ := splitName(column)
			return plain(bare, true) == plain(name, true)
		},
	}} {
		for _, name := range names {
			for _, same := range tests {
				for i, column := range columns {
					if same(column, name) {
						found = append(found, i)
					}
				}
				if found != nil {
					return found
				}
			}
		}
	}
	return nil
}

// Has reports whether a column has one of the names.
func (t *Table) Has(names ...string) bool { return match(t.columns, names) != nil }

// Column returns the number of the column with the first of the names that any has.
func (t *Table) Column(names ...string) (int, error) {
	if number, known := t.numbers[names[0]]; known {
		return number, nil
	}
	if known := t.absent[names[0]]; known.err != nil && known.among == len(t.columns) && len(names) == 1 {
		return 0, known.err
	}
	switch found := find(t.columns, names); {
	case len(found) == 0:
		err := &Error{t.Name, 0, noColumn{suggest.Unknown("column", names[0], t.columns)}}
		t.absent[names[0]] = lookup{err: err, among: len(t.columns)}
		return 0, err
	case len(found) > 1:
		return 0, &Error{t.Name, 0, fmt.Errorf("columns %d and %d could both be %q: rename one", found[0]+1, found[1]+1, t.columns[found[0]])}
	default:
		if len(names) == 1 || t.columns[found[0]] == names[0] {
			t.numbers[names[0]] = found[0]
		}
		return found[0], nil
	}
}

// Header returns a column's name as it is written.
func (t *Table) Header(column int) string { return t.columns[column] }

// Unit returns what a column's header gives as its unit, or "".
func (t *Table) Unit(column int) string {
	_, unit := splitName(t.columns[column])
	return unit
}

// named returns the one column that has one of the names, or -1.
func (t *Table) named(names ...string) int {
	if found := match(t.columns, names); len(found) == 1 {
		return found[0]
	}
	return -1
}

// mentions reports whether a column's header has one of some words, or a word that contains it.
func (t *Table) mentions(column int, words ...string) bool {
	header := plain(t.columns[column], true)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(header, word) })
}
