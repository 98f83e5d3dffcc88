package sweep

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/replace"
)

// A file keeps a ledger on disk. Rows are appended as they come, and put in order at the end.
// All else replaces the whole file at once, so a kill can cut short only the last row.
type file struct {
	path   string
	lock   *replace.Locked
	out    *os.File
	synced time.Time
	plan   []byte // as it is on disk
}

// lock keeps other sweeps from a file, also by way of a link.
func lock(path string) (*file, error) {
	held, err := replace.Lock(path, "sweep")
	if err != nil {
		return nil, invalid.Mark(err)
	}
	return &file{path: path, lock: held}, nil
}

func (f *file) unlock() { f.lock.Unlock() }

func (f *file) close() error {
	if f.out == nil {
		return nil
	}
	out := f.out
	f.out = nil
	return out.Close()
}

// keepIn writes the ledger to a file, which then gets each row that is added.
func (l *ledger) keepIn(f *file) error {
	l.file = f
	var other plan
	if f.plan, _ = os.ReadFile(planPath(f.path)); len(f.plan) > 0 && (json.Unmarshal(f.plan, &other) != nil || other.Version == 0) {
		if _, err := readPlan(f.path); err != nil { // which knows other encodings
			return invalid.Errorf("%s is no plan of a sweep, and would be lost: name another file", planPath(f.path))
		}
	}
	for k := range l.rows.entries() {
		l.plan.Mixed = l.plan.Mixed || !l.plan.owns(k)
	}
	return l.rewrite()
}

func (l *ledger) writePlan() error {
	l.plan.Results = slices.Compact(slices.Sorted(slices.Values(slices.Concat(l.plan.Results, l.results))))
	text, _ := json.MarshalIndent(l.plan, "", " ") // check has seen that it is finite
	if text = append(text, '\n'); bytes.Equal(text, l.file.plan) {
		return nil
	} else if err := replace.File(planPath(l.file.path), text); err != nil {
		return invalid.Errorf("cannot write the sweep: %w", err)
	}
	l.file.plan = text
	return nil
}

func (l *ledger) rewrite() error {
	f := l.file
	_ = f.close() // all that it was given is in the ledger
	if l.rows.err != nil {
		return l.rows.err
	} else if err := l.writePlan(); err != nil { // which only grows, so it fits the rows wherever a kill comes
		return err
	}
	err := replace.Stream(f.path, l.writeRows)
	if err == nil {
		f.out, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
		f.synced = time.Now()
	}
	return err
}

func (l *ledger) add(k key, r row, warnings []string) error {
	wider, f, known := l.put(k, r, 0), l.file, len(l.plan.Warnings)
	if l.plan.Warnings = joinWarnings(l.plan.Warnings, warnings); f == nil || l.rows.err != nil {
		return l.rows.err
	} else if wider || len(l.plan.Warnings) > known {
		return l.rewrite()
	}
	_, err := f.out.Write(l.appendRow(nil, k, r))
	// What is written outlives the process. Only a loss of power needs more, and that is too slow for every short run.
	if err == nil && time.Since(f.synced) > time.Second {
		err, f.synced = f.out.Sync(), time.Now()
	}
	return err
}

// finish puts the file's rows in order.
func (l *ledger) finish() error {
	if l.file == nil {
		return nil
	}
	return cmp.Or(l.rewrite(), l.file.close())
}
