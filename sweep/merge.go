package sweep

import (
	"os"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/invalid"
)

// Merge joins the files of an experiment's shards. If into is not "", it writes there the file
// that the whole experiment would have, and Run can then make any runs that are missing.
//
// An error matches [github.com/dxex-sim/dxex.ErrInvalid] if the files do not belong together.
func Merge(into string, shards ...string) (*Outcome, error) {
	if len(shards) == 0 {
		return nil, invalid.Errorf("there are no files to merge")
	}
	var l *ledger
	count := 1
	for _, path := range shards {
		if _, err := os.Stat(path); err != nil {
			return nil, invalid.Mark(err)
		}
		p, err := readPlan(path)
		if err != nil {
			return nil, err
		}
		if count = max(count, p.Shards); l == nil {
			p.Shard, p.Shards = 0, 1
			l = newLedger(p)
		} else if difference := l.plan.difference(&p); difference != "" {
			return nil, invalid.Errorf("%s is of a different experiment than %s: %s", path, shards[0], difference)
		}
		l.plan.Warnings = joinWarnings(l.plan.Warnings, p.Warnings)
		if err := l.read(path, p.Results); err != nil {
			return nil, err
		}
	}
	if into != "" {
		if err := l.open(into); err != nil {
			return nil, err
		} else if err := l.close(); err != nil {
			return nil, err
		}
	}
	o, split := l.outcome(), l.plan
	split.Shards, o.Reused = count, 0
	for _, k := range l.missing() {
		o.MissingShards = append(o.MissingShards, split.shardOf(k))
	}
	slices.Sort(o.MissingShards)
	o.MissingShards = slices.Compact(o.MissingShards)
	return o, nil
}
