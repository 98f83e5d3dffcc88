package runcmd

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/inputs"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/qss"
)

// openOutput opens the file of --output, and returns what writes a row to it.
func (f *files) openOutput(path, format string, top *kernel.Coupled) (func(dxex.Output) error, error) {
	followed := path == inputs.Standard || outfile.IsStream(path)
	holds, err := outputContent(path, format, followed)
	if err != nil {
		return nil, err
	}
	t, err := newOutputTable(top)
	if err != nil {
		return nil, err
	}
	var header []byte
	if holds == outputRows && !f.kept.resumed() {
		header = t.header()
	}
	if path == inputs.Standard && f.kept != nil && !f.live {
		return nil, errors.New("--output - does not go with --checkpoint at full speed: stdout cannot be cut back, so name a file")
	} else if path == inputs.Standard {
		if f.rows = newRowWriter(&stdout{to: f.stdout}, true); holds == outputRows {
			header = t.header()
		}
	} else if file, err := f.openGrowing("output", path, holds); err != nil {
		return nil, err
	} else {
		f.rows = newRowWriter(file.File, followed || f.live)
		if file.flush, file.finish = f.rows.Flush, f.rows.Flush; holds == outputRows {
			file.load = t.checkHeader
		}
	}
	f.rows.rows = header // which waits for the run to start
	if holds == outputLines {
		return func(o dxex.Output) error {
			value := jsonvalue.Of(o.Message)
			return f.rows.add(func(b []byte) []byte { return inputs.AppendLine(b, o.Time, o.Port, value) })
		}, nil
	}
	return func(o dxex.Output) error {
		row, err := t.row(o)
		if err != nil {
			return err
		}
		return f.rows.add(func(b []byte) []byte { return cell.AppendRow(b, row...) })
	}, nil
}

// outputContent says what the file of --output is to hold. Only a stream may have any name.
func outputContent(path, format string, stream bool) (string, error) {
	contents := map[string]string{"csv": outputRows, "jsonl": outputLines, "ndjson": outputLines}
	asked, named := contents[format], contents[strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))]
	switch {
	case format != "" && asked == "":
		return "", suggest.Unknown("output format", format, []string{"csv", "jsonl"})
	case stream:
		return cmp.Or(asked, named, outputRows), nil
	case named == "":
		return "", fmt.Errorf("output file %s: its extension must be .csv or .jsonl", path)
	case asked != "" && asked != named:
		return "", fmt.Errorf("output file %s: its extension must be .%s, as --output-format says", path, format)
	}
	return named, nil
}

// An outputTable lays out the messages that leave the top model.
type outputTable struct {
	names               []string
	value, date, signal int // their columns, or 0 for one that it lacks
	dates               calendar.Calendar
	fields              map[string]map[string]int // by port, the column of each field
}

func newOutputTable(top *kernel.Coupled) (*outputTable, error) {
	t := &outputTable{names: []string{"time", "port"}, dates: calendar.Of(top), fields: map[string]map[string]int{}}
	var ports []string
	types := map[string]reflect.Type{}
	for _, p := range top.Ports {
		if !p.Input {
			ports, types[p.Name()] = append(ports, p.Name()), p.Kind.Type
		}
	}
	records := slices.Sorted(maps.Keys(top.Fields))
	for _, port := range records {
		if types[port] == nil {
			return nil, fmt.Errorf("in Columns: %w", suggest.Unknown("output", port, ports))
		}
	}
	if len(records) == 0 || len(records) < len(ports) {
		t.value = t.column("value")
	}
	if t.dates.Unit != 0 {
		t.date = t.column("date")
	}
	// A signal's value is JSON, which no spreadsheet can plot.
	if slices.ContainsFunc(ports, func(port string) bool { return types[port] == reflect.TypeFor[qss.Signal]() }) {
		t.signal = t.column("signal")
	}
	taken := slices.Clone(t.names)
	for _, port := range ports {
		if given, listed := top.Fields[port]; listed {
			fields, err := fieldsOf(types[port], given)
			if err != nil {
				return nil, fmt.Errorf("in the Columns of %s: %w", port, err)
			}
			t.addFields(port, fields, taken)
		}
	}
	return t, nil
}

// fieldsOf checks the fields that a model has named for a type of message, or finds them if it has named none.
func fieldsOf(message reflect.Type, given []string) ([]string, error) {
	all, known := jsonvalue.Fields(message)
	if len(given) == 0 && !known {
		return nil, fmt.Errorf("the fields of a %v are not known before it is written: name them", message)
	} else if len(given) == 0 {
		return all, nil
	}
	for _, name := range given {
		if known && !slices.Contains(all, name) {
			return nil, suggest.Unknown("field", name, all)
		}
	}
	return given, nil
}

func (t *outputTable) addFields(port string, fields, taken []string) {
	t.fields[port] = map[string]int{}
	for _, field := range fields {
		name := field
		if slices.ContainsFunc(taken, func(own string) bool { return strings.EqualFold(own, field) }) { // as spreadsheets compare names
			name = port + "." + field
		}
		t.fields[port][field] = t.column(name)
	}
}

// column returns the place of a column, which it adds if it is new.
func (t *outputTable) column(name string) int {
	if !slices.Contains(t.names, name) {
		t.names = append(t.names, name)
	}
	return slices.Index(t.names, name)
}

func (t *outputTable) header() []byte {
	cells := make([]string, len(t.names))
	for i, name := range t.names {
		cells[i] = cell.Text(name)
	}
	return cell.AppendRow(nil, cells...)
}

// checkHeader refuses to carry on a file that has other columns.
func (t *outputTable) checkHeader(written io.Reader) error {
	want := t.header()
	got, err := io.ReadAll(io.LimitReader(written, int64(len(want))))
	if err == nil && !bytes.Equal(got, want) {
		err = fmt.Errorf("does not have the columns %s, which the model has now", bytes.TrimSpace(want))
	}
	return err
}

func (t *outputTable) row(o dxex.Output) ([]string, error) {
	row, message := make([]string, len(t.names)), jsonvalue.Of(o.Message)
	row[0], row[1] = cell.Number(o.Time), cell.Text(o.Port)
	if t.date > 0 {
		row[t.date] = t.dates.Format(o.Time)
	}
	if signal, ok := o.Message.(qss.Signal); ok && t.signal > 0 {
		row[t.signal] = cell.Number(signal.Value)
	}
	var values map[string]json.RawMessage
	switch columns, listed := t.fields[o.Port]; {
	case listed && json.Unmarshal(message, &values) == nil:
		for field, value := range values {
			if column, wanted := columns[field]; wanted {
				row[column] = cell.JSON(value)
			}
		}
	case t.value > 0:
		row[t.value] = cell.JSON(message)
	default:
		return nil, fmt.Errorf("the table has only columns for fields, and none for %.80s from %s: give the model an output that has no Columns", message, o.Port)
	}
	return row, nil
}
