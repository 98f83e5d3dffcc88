package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Headers returns the columns' names as they are written.
func (t *Table) Headers() []string { return append([]string{}, t.columns...) }

// Cells returns a copy of the current row.
func (t *Table) Cells() []string { return append([]string{}, t.cells...) }

// usualWidth returns the median number of cells in some lines.
func (t *Table) usualWidth(lines []string) int {
	widths := []int{0}
	for i := nextRow(lines, 0); i >= 0; i = nextRow(lines, i+1) {
		cells, _ := t.split(lines[i])
		widths = append(widths, len(cells))
	}
	slices.Sort(widths)
	return widths[len(widths)/2]
}

// A Column is a way to declare one in a model file.
type Column struct {
	Name string `json:"name"`
	// Type is int, float, bool or string, or with By the list [float].
	Type string `json:"type"`
	// Header is set if the name does not find it.
	Header string `json:"header,omitempty"`
	By     string `json:"by,omitempty"`
	// Gaps says that some row has no value there.
	Gaps bool `json:"gaps,omitempty"`
}

// A Guess works out what the columns hold, from some rows.
type Guess struct {
	t    *Table
	seen []contents
}

type contents struct {
	cells                              []string
	fractions, words, notBools, absent bool
}

// Guess returns one that has seen no row.
func (t *Table) Guess() *Guess { return &Guess{t: t} }

// Note looks at the current row.
func (g *Guess) Note() {
	for i := range g.t.columns {
		if i == len(g.seen) { // JSON Lines may bring more
			g.seen = append(g.seen, contents{absent: i > 0 && len(g.seen[0].cells) > 1})
		}
		c, cell := &g.seen[i], g.t.Cell(i)
		if c.cells = append(c.cells, cell); g.t.Missing(i) {
			c.absent = true
			continue
		}
		_, err := g.t.Bool(i)
		_, _, number := marks(strings.TrimSpace(strings.TrimSuffix(cell, "%")))
		c.notBools, c.words = c.notBools || err != nil, c.words || !number && !isDuration(cell)
		c.fractions = c.fractions || strings.Trim(cell, "+-0123456789") != ""
	}
}

func (c contents) kind() string {
	switch {
	case c.words && c.notBools:
		return "string"
	case c.words:
		return "bool"
	case c.fractions:
		return "float"
	}
	return "int"
}

// Columns follows the last row. Those that are a prefix and the names of all rows, as "to A" and "to B" are, make one list.
func (g *Guess) Columns() []Column {
	all := []Column{}
	taken := func(name string) bool { return slices.ContainsFunc(all, func(c Column) bool { return c.Name == name }) }
	for i, header := range g.t.columns {
		c := Column{Name: nameFor(header), Type: "float"}
		if i < len(g.seen) {
			c.Type, c.Gaps = g.seen[i].kind(), g.seen[i].absent
		}
		if prefix, by := g.square(header); by != "" {
			if !taken(prefix) {
				all = append(all, Column{Name: prefix, Type: "[float]", By: by})
			}
			continue
		}
		if c.Name == "" || taken(c.Name) {
			c.Name = fmt.Sprint("column", i+1)
		}
		if !slices.Equal(find(g.t.columns, []string{c.Name}), []int{i}) {
			c.Header = header
		}
		all = append(all, c)
	}
	return all
}

// square returns the prefix that a header has before the name of a row, and the column of those names.
func (g *Guess) square(header string) (prefix, by string) {
	for i, c := range g.seen {
		if !c.words || c.absent || len(c.cells) < 2 {
			continue
		}
		for _, name := range c.cells {
			before, cut := strings.CutSuffix(header, name)
			lacks := func(other string) bool { return !slices.Contains(g.t.columns, before+other) }
			if cut && nameFor(before) != "" && hasPrefix(header, before) && !slices.ContainsFunc(c.cells, lacks) {
				return nameFor(before), g.t.columns[i]
			}
		}
	}
	return "", ""
}

// nameFor turns "Mean service (min)" into mean_service. It returns "" if that leaves no name.
func nameFor(header string) string {
	header = width.Fold.String(header)
	if i := strings.IndexAny(header, "(["); i > 0 {
		header = header[:i]
	}
	name := strings.Join(strings.FieldsFunc(strings.ToLower(header), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
	if strings.IndexFunc(name, unicode.IsLetter) != 0 {
		return ""
	}
	return name
}
