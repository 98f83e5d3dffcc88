// Package report writes a page of HTML that needs nothing beside it.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/dxex-sim/dxex/internal/view/chart"
)

// A Page is what a command has found.
type Page struct {
	Title, Command, Version string
	Sections                []Section
}

// A Section shows those of its parts that are set.
type Section struct {
	Title           string
	Notes, Warnings []string
	// Table starts with a header, and Facts has a name and a value in each row.
	Table, Facts [][]string
	Nodes        []Node
	Charts       []chart.Chart
	TableFirst   bool // and the charts after it
}

// A Node has the percentages of its time that went on each thing.
type Node struct {
	Transitions, Rollbacks      string
	Useful, Waiting, RolledBack float64
}

//go:embed page.html
var layout string

// Write escapes all that the page holds.
func (p Page) Write(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{"svg": inline}).Parse(layout)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func inline(c chart.Chart) (template.HTML, error) {
	var b strings.Builder
	err := c.SVG(&b)
	_, rest, _ := strings.Cut(b.String(), "<svg")
	return template.HTML("<svg" + rest), err // the chart has escaped its own texts
}
