package sweep

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/text"
)

// planPath is where the plan of a file's rows is kept. Within the file it would trip other readers of CSV.
func planPath(path string) string { return path + ".json" }

// storable returns a text as it is after being written and read again.
func storable(s string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\r\n", "\n"), "\r", "\n"), "\x00", "\uFFFD")
}

func textOf(cell string) string { return strings.TrimPrefix(cell, "'") }

const resultPrefix = "result."

// header has the parameters, the seed, the results and the error. A name that is taken gets a prefix.
func (l *ledger) header() (names []string) {
	for _, a := range l.plan.Axes {
		if a.Name == "seed" || a.Name == "error" {
			a.Name = "param." + a.Name
		}
		names = append(names, cell.Text(a.Name))
	}
	names = append(names, "seed")
	for _, name := range l.results {
		if name == "error" || slices.Contains(names[:len(l.plan.Axes)+1], cell.Text(name)) || strings.HasPrefix(name, resultPrefix) {
			name = resultPrefix + name
		}
		names = append(names, cell.Text(name))
	}
	return append(names, "error")
}

func (l *ledger) appendRow(b []byte, k key) []byte {
	r, fresh := l.rows[k]
	if !fresh {
		r = l.stale[k]
	}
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

func readPlan(path string) (p plan, err error) {
	data, err := os.ReadFile(planPath(path))
	if errors.Is(err, fs.ErrNotExist) {
		return p, invalid.Errorf("%s is no file of a sweep, or has lost %s, which says what experiment it is of", path, planPath(path))
	} else if err != nil {
		return p, err
	}
	source, _, err := text.Decode(data)
	if err == nil {
		err = json.Unmarshal([]byte(source), &p)
	}
	if p.Version > formatVersion {
		return p, invalid.Errorf("%s has format version %d, but this dxex reads up to %d", planPath(path), p.Version, formatVersion)
	} else if err == nil {
		err = p.check()
	}
	if err != nil {
		return p, invalid.Errorf("%s is no plan of a sweep: %w", planPath(path), err)
	}
	return p, nil
}

// read takes in a file's rows. It leaves out a last one that a kill has cut short.
func (l *ledger) read(path string, results []string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	source, err := wholeLines(data)
	if err != nil {
		return invalid.Errorf("%s: %w", path, err)
	}
	reader := csv.NewReader(strings.NewReader(source))
	header, err := reader.Read()
	if errors.Is(err, io.EOF) {
		return nil
	}
	n := len(l.plan.Axes)
	if fixed := l.header()[:n+1]; err != nil || len(header) < n+2 || !slices.Equal(header[:n+1], fixed) || header[len(header)-1] != "error" {
		return invalid.Errorf("%s was changed after the sweep wrote it: its first line must start with %s and end with error", path, strings.Join(fixed, ","))
	}
	var names []string
	for _, name := range header[n+1 : len(header)-1] {
		if names = append(names, strings.TrimPrefix(textOf(name), resultPrefix)); !slices.Contains(results, names[len(names)-1]) || !slices.IsSorted(names) {
			return invalid.Errorf("%s was changed after the sweep wrote it: its results are %s, in that order", path, strings.Join(results, ", "))
		}
	}
	find := l.plan.finder()
	for {
		cells, err := reader.Read()
		var k key
		// A line end within quotes does not end a row.
		if errors.Is(err, io.EOF) || errors.Is(err, csv.ErrQuote) && reader.InputOffset() == int64(len(source)) {
			return nil
		} else if err == nil {
			if k, err = find(cells); err != nil {
				line, _ := reader.FieldPos(0)
				err = fmt.Errorf("line %d: %w", line, err)
			}
		}
		if err != nil {
			return invalid.Errorf("%s was changed after the sweep wrote it: %w", path, err)
		}
		r := row{results: map[string]string{}, failure: cells[len(cells)-1]}
		for i, name := range names {
			r.results[name] = cells[n+1+i]
		}
		if old, twice := l.rows[k]; !twice || old.failure != "" {
			l.put(k, r)
		}
	}
}

// wholeLines decodes a file up to its last line end.
func wholeLines(data []byte) (string, error) {
	reader, err := text.NewReader(bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	data, err = io.ReadAll(reader)
	source := string(data)
	return text.Repair(source[:strings.LastIndexByte(source, '\n')+1]), err
}

// finder returns what tells the run that a row's cells are of.
func (p *plan) finder() func(cells []string) (key, error) {
	places := make([]map[string]int, len(p.Axes))
	for i, a := range p.Axes {
		places[i] = map[string]int{}
		for j, value := range a.Cells {
			places[i][value] = j
		}
	}
	return func(cells []string) (k key, err error) {
		for i, a := range p.Axes {
			j, known := places[i][cells[i]]
			if k.point = k.point*len(a.Cells) + j; !known {
				return k, fmt.Errorf("%q is no value of %s in this experiment", cells[i], a.Name)
			}
		}
		seed, err := strconv.ParseUint(cells[len(p.Axes)], 10, 64)
		if k.replication = int(seed - p.Seed); err != nil || seed-p.Seed >= uint64(p.most()) {
			return k, fmt.Errorf("%q is no seed of this experiment", cells[len(p.Axes)])
		}
		return k, nil
	}
}
