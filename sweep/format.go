package sweep

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/cell"
)

// planPath is where the plan of a file's rows is kept. Within the file it would trip other readers of CSV.
func planPath(path string) string { return path + ".json" }

// storable returns a text as it is after being written and read again.
func storable(s string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\r\n", "\n"), "\r", "\n"), "\x00", "\uFFFD")
}

func textOf(cell string) string { return strings.TrimPrefix(cell, "'") }

const resultPrefix = "result."

// keyNames has those of the columns that say which run a row is. A name that is taken gets a prefix.
func (d *design) keyNames() (names []string) {
	for _, a := range d.Axes {
		if a.Name == "seed" || a.Name == "error" {
			a.Name = "param." + a.Name
		}
		names = append(names, cell.Text(a.Name))
	}
	return append(names, "seed")
}

// header has the parameters, the seed, the results and the error.
func (l *ledger) header() []string {
	names := l.plan.keyNames()
	for _, name := range l.results {
		if name == "error" || slices.Contains(names[:len(l.plan.Axes)+1], cell.Text(name)) || strings.HasPrefix(name, resultPrefix) {
			name = resultPrefix + name
		}
		names = append(names, cell.Text(name))
	}
	return append(names, "error")
}

func (l *ledger) appendRow(b []byte, k key, r row) []byte {
	cells := make([]string, 0, len(l.plan.Axes)+len(l.results)+2)
	for i, value := range l.plan.choices(k.point) {
		cells = append(cells, l.plan.Axes[i].Cells[value])
	}
	cells = append(cells, strconv.FormatUint(l.plan.Seed+uint64(k.replication), 10))
	for _, name := range l.results {
		cells = append(cells, r.results[name])
	}
	return cell.AppendRow(b, append(cells, r.failure)...)
}

func (l *ledger) writeRows(to io.Writer) error {
	w := bufio.NewWriterSize(to, 1<<16) // its first error sticks
	_, _ = w.Write(cell.AppendRow(nil, l.header()...))
	for k, e := range l.rows.entries() {
		_, _ = w.Write(l.appendRow(w.AvailableBuffer(), k, l.rows.row(e)))
	}
	return cmp.Or(l.rows.err, w.Flush())
}
