package sweep

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/format/replace"
)

// A file keeps a ledger on disk. Rows are appended as they come, and put in order at the end.
// All else replaces the whole file at once, so a kill can cut short only the last row.
type file struct {
	path   string
	lock   *flock.Flock
	out    *os.File
	synced time.Time
}

// open takes up what a file has, and then keeps the ledger there.
func (l *ledger) open(path string) (err error) {
	f := &file{path: path, lock: flock.New(path + ".lock")}
	// Some file systems of clusters have no locks, which is no reason to refuse.
	if locked, err := f.lock.TryLock(); err == nil && !locked {
		return invalid.Errorf("another sweep is writing %s", path)
	}
	if err = l.resume(path); err == nil {
		l.file = f
		err = l.rewrite()
	}
	if err != nil {
		f.unlock()
	}
	return err
}

func (f *file) unlock() {
	_ = f.lock.Close()
	_ = os.Remove(f.lock.Path()) // one that is left holds nothing
}

func (l *ledger) resume(path string) error {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0:
		return l.writePlan(path)
	case err != nil:
		return invalid.Mark(err)
	case !info.Mode().IsRegular():
		return invalid.Errorf("%s is no regular file, which a sweep needs to put its rows in order", path)
	}
	old, err := readPlan(path)
	if err != nil {
		return fmt.Errorf("%w: name another file, or remove it", err)
	}
	difference := l.plan.difference(&old)
	if difference == "" && (old.Shard != l.plan.Shard || old.Shards != l.plan.Shards) {
		difference = fmt.Sprintf("it is shard %d/%d, and not %d/%d", old.Shard, old.Shards, l.plan.Shard, l.plan.Shards)
	}
	if difference != "" {
		return invalid.Errorf("%s is of a different experiment: %s; name another file, or remove it", path, difference)
	}
	l.plan.Results, l.plan.Warnings = old.Results, joinWarnings(l.plan.Warnings, old.Warnings)
	if err := l.read(path, old.Results); err != nil {
		return err
	}
	for k, r := range l.rows {
		if r.failure != "" && l.retry {
			l.stale[k] = r
			delete(l.rows, k)
		}
	}
	l.reused = len(l.rows)
	return nil
}

func (l *ledger) writePlan(path string) error {
	var other plan
	if data, _ := os.ReadFile(planPath(path)); len(data) > 0 && (json.Unmarshal(data, &other) != nil || other.Version == 0) {
		return invalid.Errorf("%s is no plan of a sweep, and would be lost: name another file", planPath(path))
	}
	text, _ := json.MarshalIndent(l.plan, "", " ") // check has seen that it is finite
	if err := replace.File(planPath(path), append(text, '\n')); err != nil {
		return invalid.Errorf("cannot write the sweep: %w", err)
	}
	return nil
}

func (l *ledger) rewrite() (err error) {
	// The plan goes first and only gains names, so it fits the rows wherever a kill comes.
	if all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(l.plan.Results, l.results)))); len(all) > len(l.plan.Results) || len(l.plan.Warnings) > 0 {
		l.plan.Results = all
		if err := l.writePlan(l.file.path); err != nil {
			return err
		}
	}
	f, content := l.file, cell.AppendRow(nil, l.header()...)
	for _, k := range l.keys() {
		content = l.appendRow(content, k)
	}
	_ = f.out.Close() // all that it was given is in the content
	if err = replace.File(f.path, content); err == nil {
		f.out, err = os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
		f.synced = time.Now()
	}
	return err
}

func (l *ledger) add(k key, r row) error {
	wider, f, known := l.put(k, r), l.file, len(l.plan.Warnings)
	if l.plan.Warnings = joinWarnings(l.plan.Warnings, r.warnings); f == nil {
		return nil
	} else if wider || len(l.plan.Warnings) > known {
		return l.rewrite()
	}
	_, err := f.out.Write(l.appendRow(nil, k))
	// What is written outlives the process. Only a loss of power needs more, and that is too slow for every short run.
	if err == nil && time.Since(f.synced) > time.Second {
		err, f.synced = f.out.Sync(), time.Now()
	}
	return err
}

func (l *ledger) close() error {
	if l.file == nil {
		return nil
	}
	defer l.file.unlock()
	err := l.rewrite()
	return cmp.Or(err, l.file.out.Close())
}
