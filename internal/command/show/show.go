// Package show prints tables, JSON and progress.
package show

import (
	"encoding/json"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/format/text"
)

// Value prints a value as JSON, or else its description.
func Value(cmd *cobra.Command, asJSON bool, value any, describe func(io.Writer)) error {
	if asJSON {
		return JSON(cmd.OutOrStdout(), value)
	}
	return Table(cmd.OutOrStdout(), describe)
}

// JSON prints a value on one line.
func JSON(out io.Writer, value any) error {
	return exit.Failure(json.NewEncoder(out).Encode(value))
}

// Table aligns the tab-separated columns that rows writes.
func Table(out io.Writer, rows func(w io.Writer)) error {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	rows(w)
	_ = w.Flush() // a Builder does not fail
	_, err := io.WriteString(out, text.String())
	return exit.Failure(err)
}

// Rows writes rows for a [Table].
func Rows(w io.Writer, rows [][]string) {
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = text.Escape(cell, "")
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
}

// Plural writes a count with its noun.
func Plural(n int64, noun string) string { return text.Plural(n, noun) }

// OneLine quotes a value that is empty or has control characters.
func OneLine(value any) string { return text.OneLine(value) }

// Version returns that of this module, which may be a dependency of the program.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/dxex-sim/dxex" && module.Version != "" {
				return module.Version
			}
		}
	}
	return "(devel)"
}
