package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"

	"github.com/dxex-sim/dxex/internal/format/invalid"
)

// hasRows reports whether there is anything at a path to carry on from.
func hasRows(path string) (bool, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return false, nil
	case err != nil:
		return false, invalid.Mark(err)
	case !info.Mode().IsRegular():
		return false, invalid.Errorf("%s is no regular file, which a sweep needs to put its rows in order", path)
	default:
		return info.Size() > 0, nil
	}
}

// resume takes up the rows of the experiment's file, and those of its share that lie beside it.
func (r *runner) resume() error {
	if found, err := hasRows(r.File); err != nil {
		return err
	} else if found {
		if err := r.takeOwn(); err != nil {
			return err
		}
	}
	for _, path := range r.Beside {
		if found, _ := hasRows(path); found && path != r.File {
			r.takeShare(path)
		}
	}
	r.reused = r.count(entry.counts)
	return nil
}

func (r *runner) takeOwn() error {
	p := &r.ledger.plan
	old, err := openStored(r.File)
	if err != nil {
		return fmt.Errorf("%w: name another file, or remove it", err)
	}
	defer old.Close()
	if difference := r.differs(&old.plan); difference != "" {
		return otherExperiment(r.File, difference)
	} else if old.plan.Shard != p.Shard || old.plan.Shards != p.Shards {
		return otherExperiment(r.File, fmt.Sprintf("it is shard %d/%d, and not %d/%d", old.plan.Shard, old.plan.Shards, p.Shard, p.Shards))
	}
	sameCode := p.sameCode(&old.plan)
	p.inherit(&old.plan)
	p.Pooled = p.Pooled || old.plan.Pooled && len(old.plan.Earlier) > 0 // which keeps its share as it was
	if err := old.read(p, r.reuse); err != nil {
		return err
	} else if !sameCode && !r.AllowCodeChange && r.count(entry.sound) > 0 { // failures are made anew
		return invalid.Errorf("since %s was written, %w", r.File, ErrCodeChanged)
	}
	return nil
}

func otherExperiment(path, difference string) error {
	return invalid.Errorf("%s is of a different experiment: %s; name another file, or remove it", path, difference)
}

func (r *runner) differs(old *plan) string {
	p := &r.ledger.plan
	return p.difference(&old.design, r.aboutPart(p, &old.design))
}

// takeShare copies this shard's sound rows from another file. What cannot be used there is made anew.
func (r *runner) takeShare(path string) {
	p := &r.ledger.plan
	other, err := openStored(path)
	if err != nil {
		return
	}
	defer other.Close()
	q := &other.plan
	disjoint := q.Shards == p.Shards && q.Shard != p.Shard && q.Pooled && !q.Mixed && reflect.DeepEqual(q.design, p.design)
	if disjoint || p.Code != q.Code && !r.AllowCodeChange || r.differs(q) != "" {
		return
	}
	p.inherit(q)
	_ = other.read(p, func(k key, found row) {
		if found.failure == "" && (p.owns(k) || r.rows.entry(k) != 0) {
			r.reuse(k, found)
		}
	})
}
