package sweep

import (
	"bufio"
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
	for _, a := range p.Axes {
		for i, value := range a.Cells {
			a.Cells[i] = cell.Renew(value)
		}
	}
	return p, nil
}

// A stored file is open for reading, and its rows fit its plan even while a sweep writes it.
type stored struct {
	*os.File
	plan plan
}

func openStored(path string) (s stored, err error) {
	// The rows come first, since a plan is written before them and only grows.
	if s.File, err = os.Open(path); err != nil {
		return s, invalid.Mark(err)
	} else if s.plan, err = readPlan(path); err != nil {
		_ = s.Close()
	}
	return s, err
}

// read hands on a file's rows, under the keys of a plan that it is a part of. It leaves out a
// last one that a kill has cut short.
func (s stored) read(p *plan, take func(key, row)) error {
	decoded, err := text.NewReader(s)
	if err != nil {
		return invalid.Errorf("%s: %w", s.Name(), err)
	}
	changed := func(err error) error {
		if errors.As(err, new(*fs.PathError)) {
			return err
		}
		return invalid.Errorf("%s was changed after the sweep wrote it: %w", s.Name(), err)
	}
	reader := csv.NewReader(&wholeLines{from: bufio.NewReader(decoded)})
	header, err := reader.Read()
	if errors.Is(err, io.EOF) {
		return nil
	}
	columns, wrong := s.plan.columns(header, p)
	if wrong != nil || err != nil {
		return changed(errors.Join(wrong, err))
	}
	for {
		cells, err := reader.Read()
		if errors.Is(err, csv.ErrQuote) { // a line end within quotes does not end a row
			if _, next := reader.Read(); errors.Is(next, io.EOF) {
				return nil
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return changed(err)
		}
		k, err := columns.key(cells)
		if errors.Is(err, errBeyond) {
			return invalid.Errorf("%s has %w: give more replications, or name another file", s.Name(), err)
		} else if err != nil {
			line, _ := reader.FieldPos(0)
			return changed(fmt.Errorf("line %d: %w", line, err))
		}
		take(k, columns.row(cells))
	}
}

// wholeLines reads a text up to its last line end.
type wholeLines struct {
	from *bufio.Reader
	line string
}

func (w *wholeLines) Read(p []byte) (int, error) {
	if w.line == "" {
		line, err := w.from.ReadString('\n')
		if err != nil {
			return 0, err
		}
		w.line = text.Repair(line)
	}
	n := copy(p, w.line)
	w.line = w.line[n:]
	return n, nil
}

// columns says what the cells of a file's rows are to a plan.
type columns struct {
	plan    *plan
	places  []map[string]int
	params  []int // for each of the plan's axes, its column or -1
	seed    int   // the column after those
	results []string
	most    int // replications, as the file was made
}

// columns reads the header of the plan's file, for a plan that it is a part of.
func (p *plan) columns(header []string, whole *plan) (*columns, error) {
	header = slices.Clone(header)
	for i, name := range header {
		header[i] = cell.Renew(name)
	}
	c := &columns{plan: whole, places: whole.places(), seed: slices.Index(header, "seed")}
	// After a kill, the rows may still be those of an earlier design.
	var written *design
	for _, d := range append(slices.Clone(p.Earlier), p.design) {
		if c.most = max(c.most, d.most()); slices.Equal(header[:c.seed+1], d.keyNames()) {
			written = &d
		}
	}
	if written == nil || len(header) < c.seed+2 || header[len(header)-1] != "error" {
		return nil, fmt.Errorf("its first line must start with %s and end with error", strings.Join(p.keyNames(), ","))
	}
	for _, a := range whole.Axes {
		c.params = append(c.params, written.axis(a.Name))
	}
	for _, name := range header[c.seed+1 : len(header)-1] {
		name = strings.TrimPrefix(textOf(name), resultPrefix)
		if c.results = append(c.results, name); !slices.Contains(p.Results, name) || !slices.IsSorted(c.results) {
			return nil, fmt.Errorf("its results are %s, in that order", strings.Join(p.Results, ", "))
		}
	}
	return c, nil
}

var errBeyond = errors.New("runs beyond this experiment's")

func (c *columns) key(cells []string) (k key, err error) {
	p := c.plan
	for i, a := range p.Axes {
		value := p.Defaults[a.Name]
		if c.params[i] >= 0 {
			value = cell.Renew(cells[c.params[i]])
		}
		j, known := c.places[i][value]
		if k.point = k.point*len(a.Cells) + j; !known {
			return k, fmt.Errorf("%q is no value of %s in this experiment", value, a.Name)
		}
	}
	seed, err := strconv.ParseUint(cells[c.seed], 10, 64)
	if k.replication = int(seed - p.Seed); err != nil || seed-p.Seed >= uint64(c.most) {
		return k, fmt.Errorf("%q is no seed of this experiment", cells[c.seed])
	} else if k.replication >= p.most() {
		return k, fmt.Errorf("%w %d replications", errBeyond, p.most())
	}
	return k, nil
}

func (c *columns) row(cells []string) row {
	r := row{results: make(map[string]string, len(c.results)), failure: cell.Renew(cells[len(cells)-1])}
	for i, name := range c.results {
		r.results[name] = cell.Renew(cells[c.seed+1+i])
	}
	return r
}
