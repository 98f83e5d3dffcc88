package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// identifier keeps only a name's letters and digits, without their case and accents.
func identifier(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// find is match, but failing that it lets cost_unit stand for "Cost/unit (€)".
func find(columns, names []string) []int {
	found := match(columns, names)
	for _, name := range names {
		if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) { // it is meant as it is spelt
			continue
		}
		for _, keepUnit := range []bool{true, false} {
			if found != nil {
				return found
			}
			for i, column := range columns {
				if id := identifier(plain(column, keepUnit)); id != "" && id == identifier(name) {
					found = append(found, i)
				}
			}
		}
	}
	return found
}

// hasPrefix reports whether a header is some words and then more, as "to A", "toA" and "to3" are, but not "total" or "to (min)".
func hasPrefix(header, prefix string) bool {
	_, has := cutPrefix(header, prefix)
	return has
}

func cutPrefix(header, prefix string) (rest string, has bool) {
	left, before := identifier(prefix), rune(0)
	header = norm.NFKC.String(header)
	for i, r := range header {
		if left == "" {
			rest = strings.Trim(header[i:], " _-.")
			word := !unicode.IsLetter(r) && !unicode.IsDigit(r) || unicode.IsDigit(r) != unicode.IsDigit(before) || unicode.IsUpper(r) && unicode.IsLower(before)
			unit := strings.HasPrefix(rest, "(") && len(rest) > 3 && calendar.UnitOf(strings.Trim(rest, "()")) != 0
			return rest, (word || i == 0) && identifier(rest) != "" && !unit
		}
		var same bool
		if left, same = strings.CutPrefix(left, identifier(string(r))); !same {
			break
		}
		before = r
	}
	return "", false
}

func isPrefix(name string) bool { return strings.HasSuffix(name, "[]") }

// prefixed returns the columns that have a prefix, but for those that are wanted under a name or a longer prefix.
func (t *Table) prefixed(columns []string, prefix string) (found []int) {
	for i, column := range columns {
		if hasPrefix(column, prefix) {
			found = append(found, i)
		}
	}
	for _, name := range t.Wanted {
		if found != nil && !isPrefix(name) {
			taken := find(columns, []string{name})
			found = slices.DeleteFunc(found, func(i int) bool { return slices.Contains(taken, i) })
		} else if len(identifier(name)) > len(identifier(prefix)) {
			found = slices.DeleteFunc(found, func(i int) bool { return hasPrefix(columns[i], name) })
		}
	}
	return found
}

// Prefixed returns the columns whose headers are a prefix and then something, in their order or that of Arrange.
func (t *Table) Prefixed(prefix string) ([]int, error) {
	known, asked := t.prefixes[prefix]
	if !asked || known.among != len(t.columns) {
		found := t.prefixed(t.columns, prefix)
		if asked && len(found) > len(known.columns) {
			return nil, t.Errorf("%q is not in the first row, so its place among the others is not known: give every such key in the first row", t.columns[found[len(known.columns)]])
		}
		known = lookup{columns: found, among: len(t.columns)}
		t.prefixes[prefix] = known
	}
	if len(known.columns) == 0 {
		return nil, &Error{t.Name, 0, unknown(prefix+"[]", t.columns)}
	} else if order := t.arranged[prefix]; order != nil {
		return order, nil
	}
	return known.columns, nil
}

// A lookup is kept while the table has as many columns: JSON Lines may bring more.
type lookup struct {
	columns []int
	err     error
	among   int
}

// locate returns the columns that a wanted name stands for.
func (t *Table) locate(columns []string, name string) []int {
	if isPrefix(name) {
		return t.prefixed(columns, name)
	}
	return find(columns, []string{name})
}

// lacking returns the wanted names that some headers do not have.
func (t *Table) lacking(columns []string) []string {
	return slices.DeleteFunc(slices.Clone(t.Wanted), func(name string) bool { return len(t.locate(columns, name)) > 0 })
}

// checkWanted finds a column that is absent, or could be one of two, before any row is read.
func (t *Table) checkWanted() (err error) {
	for _, name := range t.Wanted {
		if prefix, is := strings.CutSuffix(name, "[]"); is {
			_, err = t.Prefixed(prefix)
		} else {
			_, err = t.Column(name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func unknown(name string, columns []string) error {
	columns = slices.DeleteFunc(slices.Clone(columns), func(column string) bool { return column == "" })
	if prefix, is := strings.CutSuffix(name, "[]"); is {
		return noColumn{fmt.Errorf("no column starts with %q: name them as %q and %q (known: %.200s)", prefix, prefix+" A", prefix+" B", strings.Join(columns, ", "))}
	}
	return noColumn{suggest.Unknown("column", name, columns)}
}
