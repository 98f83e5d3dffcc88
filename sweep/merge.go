package sweep

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/invalid"
)

// Merge joins the files of an experiment's shards. If into is not "", it writes there the file
// that the whole experiment would have, and Run can then make any runs that are missing.
// Where the experiment has grown, the files from before count too.
//
// An error matches [github.com/dxex-sim/dxex.ErrInvalid] if the files do not belong together.
func Merge(into string, shards ...string) (*Outcome, error) { return Merger{}.Merge(into, shards...) }

// A Merger merges with settings, which mean what they do in an [Experiment].
type Merger struct {
	AllowCodeChange, Brief bool
	// Base defaults to that of the experiment's Precision, if it had both.
	Base map[string]any
}

// Merge is [Merge] with the settings.
func (m Merger) Merge(into string, shards ...string) (*Outcome, error) {
	if len(shards) == 0 {
		return nil, invalid.Errorf("there are no files to merge")
	}
	paths := slices.Clone(shards)
	var out *file
	if into != "" {
		var err error
		if out, err = lock(into); err != nil {
			return nil, err
		}
		defer out.unlock()
		if found, err := hasRows(into); err != nil {
			return nil, err
		} else if found {
			if p, err := readPlan(into); err != nil {
				return nil, fmt.Errorf("%w: name another file, or remove it", err)
			} else if p.Shards > 1 {
				return nil, otherExperiment(into, fmt.Sprintf("it is shard %d/%d, and not 0/1", p.Shard, p.Shards))
			}
			paths = append(paths, into)
		}
	}
	split, source, err := largest(paths)
	if err != nil {
		return nil, err
	}
	if err := split.findBases(m.Base); err != nil {
		return nil, invalid.Mark(err)
	}
	whole := split
	whole.Shard, whole.Shards, whole.Mixed, whole.Pooled = 0, 1, false, false
	l := newLedger(whole, into)
	defer l.rows.close()
	for _, path := range paths {
		if err := m.take(l, path, source); err != nil {
			return nil, err
		}
	}
	if out != nil {
		if err := cmp.Or(l.keepIn(out), l.file.close()); err != nil {
			return nil, err
		}
	}
	o, missing := l.outcome(m.Brief), map[int]bool{}
	for k := range l.missing() {
		missing[split.shardOf(k, split.Shards)] = true
	}
	o.MissingShards = slices.Sorted(maps.Keys(missing))
	return o, l.rows.err
}

// largest returns the plan that the others may be parts of, and its file.
func largest(paths []string) (best plan, source string, err error) {
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return best, "", invalid.Mark(err)
		}
		p, err := readPlan(path)
		if err != nil {
			return best, "", err
		} else if source == "" || p.outgrows(&best) {
			best, source = p, path
		}
	}
	return best, source, nil
}

func (m Merger) take(l *ledger, path, source string) error {
	s, err := openStored(path)
	if err != nil {
		return err
	}
	defer s.Close()
	if difference := l.plan.difference(&s.plan.design, l.plan.About); difference != "" {
		return invalid.Errorf("%s is of a different experiment than %s: %s", path, source, difference)
	} else if !l.plan.sameCode(&s.plan) && !m.AllowCodeChange {
		return invalid.Errorf("between %s and %s, %w", path, source, ErrCodeChanged)
	}
	l.plan.inherit(&s.plan)
	return s.read(&l.plan, l.reuse)
}
