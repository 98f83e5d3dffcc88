package table

import (
	"fmt"
	"slices"
	"strconv"
)

// This file matches columns such as "to A" with the rows that they name, as in a routing table.

// labels returns the columns that have a prefix, and what follows it in each header.
func (t *Table) labels(prefix string) (columns []int, labels []string) {
	columns = t.prefixed(t.columns, prefix)
	for _, column := range columns {
		label, _ := cutPrefix(t.columns[column], prefix)
		labels = append(labels, label)
	}
	return columns, labels
}

// namedBy returns, for each of the rows' names, the column of a prefix that has it.
func (t *Table) namedBy(prefix string, names []string) (order []int, err error) {
	columns, labels := t.labels(prefix)
	spellings := []func(string) string{
		func(s string) string { return s }, identifier, func(s string) string { return identifier(plain(s, false)) },
	}
	known := make([]map[string]int, len(spellings))
	for i, spell := range spellings {
		known[i] = map[string]int{}
		for j, label := range slices.Backward(labels) {
			known[i][spell(label)] = columns[j]
		}
	}
	taken := map[int]bool{}
	for _, name := range names {
		column, found := 0, false
		for i := 0; i < len(spellings) && !found; i++ {
			column, found = known[i][spellings[i](name)]
		}
		if !found {
			return nil, fmt.Errorf("a row is named %q, but there is no column %q: add one, which may be empty, or spell the two alike", name, prefix+" "+name)
		} else if taken[column] {
			return nil, fmt.Errorf("two rows are named %q, so column %q could mean either: give each row a name of its own", name, t.columns[column])
		}
		order, taken[column] = append(order, column), true
	}
	if i := slices.IndexFunc(columns, func(column int) bool { return !taken[column] }); i >= 0 && len(names) > 0 {
		return nil, fmt.Errorf("column %q names no row: add a row for %q, or remove the column", t.columns[columns[i]], labels[i])
	}
	return order, nil
}

// Arrange makes Prefixed give the columns of a prefix in the order of the rows' names. A list in JSON names no rows, and keeps its order.
func (t *Table) Arrange(prefix string, names []string) error {
	if t.lists[identifier(prefix)] {
		return nil
	}
	order, err := t.namedBy(prefix, names)
	if err != nil {
		return &Error{t.Name, 0, err}
	} else if t.arranged == nil {
		t.arranged = map[string][]int{}
	}
	t.arranged[prefix] = order
	return nil
}

// A Square notices that the columns of a prefix name the rows, but in another order.
type Square struct {
	t       *Table
	prefix  string
	columns []int
	rows    int
	names   map[int][]string // the cells of each other column
}

// Square returns one that has seen no row.
func (t *Table) Square(prefix string) *Square {
	return &Square{t: t, prefix: prefix, columns: t.prefixed(t.columns, prefix), names: map[int][]string{}}
}

// Note looks at the current row.
func (s *Square) Note() {
	if s.rows++; s.rows > len(s.columns) {
		return
	}
	for column := range s.t.columns {
		if _, own := slices.BinarySearch(s.columns, column); !own {
			s.names[column] = append(s.names[column], s.t.Cell(column))
		}
	}
}

// Check follows the last row.
func (s *Square) Check() error {
	if _, labels := s.t.labels(s.prefix); s.rows != len(s.columns) || counting(labels) {
		return nil
	}
	var err error
	for column, header := range s.t.columns {
		order, _ := s.t.namedBy(s.prefix, s.names[column])
		if slices.Equal(order, s.columns) {
			return nil
		} else if order != nil && err == nil {
			err = &Error{s.t.Name, 0, fmt.Errorf("the columns such as %q name the rows of column %q, but in another order: put them in the rows' order, or have them matched with by: %[2]s",
				s.t.columns[s.columns[0]], header)}
		}
	}
	return err
}

// counting reports whether labels are rising numbers, which may be steps and have nothing to do with the rows.
func counting(labels []string) bool {
	numbers := make([]int, len(labels))
	for i, label := range labels {
		var err error
		if numbers[i], err = strconv.Atoi(label); err != nil {
			return false
		}
	}
	return slices.IsSorted(numbers)
}
