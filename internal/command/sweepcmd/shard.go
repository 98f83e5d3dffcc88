package sweepcmd

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// A shard is one share of a sweep.
type shard struct {
	index, count int
	// scheduled says that the index is from the environment, so all shards have the same command.
	scheduled bool
	ranks     int // of its launcher, or 1 or less
	// guessed says that the count is that of a Slurm array, which may be a part of an earlier one. It began at first.
	guessed bool
	first   int
}

// path gives each scheduled shard a file of its own.
func (s shard) path(output string) string {
	if !s.scheduled || s.count == 1 || output == "" {
		return output
	}
	extension := filepath.Ext(output)
	return fmt.Sprintf("%s.shard-%d-of-%d%s", strings.TrimSuffix(output, extension), s.index, s.count, extension)
}

var shardName = regexp.MustCompile(`\.shard-\d+-of-(\d+)\.[^.]+$`)

// shardsOf lists the files of rows that scheduled shards have written for an output.
func shardsOf(output string) (paths []string) {
	folder, name := filepath.Split(output)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // then there are none
	for _, entry := range entries {
		if at := shardName.FindStringIndex(entry.Name()); at != nil && entry.Name()[:at[0]]+filepath.Ext(entry.Name()) == name {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths
}

// checkResubmitted refuses an array that is smaller than the one before. Slurm does not tell a
// new array from some tasks of the old one, and the two would have different shares.
func (s shard) checkResubmitted(output string) error {
	if !s.guessed || output == "" {
		return nil
	}
	most, known := 0, false
	for _, path := range shardsOf(output) {
		count, _ := strconv.Atoi(shardName.FindStringSubmatch(path)[1]) // one that is too large is ignored
		most, known = max(most, count), known || count == s.count && s.first <= 1
	}
	if most <= s.count || known {
		return nil
	}
	return fmt.Errorf("%s was begun in %d shards, but this array has %d: submit the whole array again, whose finished tasks end at once, "+
		"or give --shard %d if its IDs began at 0", output, most, s.count, most/s.ranks)
}

// An environment reads whole numbers, and keeps the first mistake.
type environment struct{ err error }

func (e *environment) number(name string, otherwise int) int {
	text := os.Getenv(name)
	n, err := strconv.Atoi(text)
	if text == "" {
		return otherwise
	} else if err != nil || n < 0 {
		e.err = fmt.Errorf("%s is %q, which is no index or count: give --shard I/N", name, text)
	}
	return n
}

// findShard reads --shard, which is I/N, or N alone for a scheduler that gives I, or empty.
func findShard(flag string) (shard, error) {
	index, count, both := strings.Cut(flag, "/")
	if !both {
		index, count = "0", flag
	}
	i, badIndex := strconv.Atoi(index)
	n, badCount := strconv.Atoi(count)
	if flag != "" && (badIndex != nil || badCount != nil || i < 0 || i >= n) {
		return shard{}, fmt.Errorf("--shard is %q: it must be I/N with I from 0 to N-1, or N alone where a scheduler gives I", flag)
	} else if both {
		return shard{index: i, count: n}, nil
	}
	var env environment
	s, err := env.task(n)
	// The ranks of an MPI launcher divide their task's share.
	rank, ranks, unranked := env.rank(n / max(s.count, 1))
	if err = cmp.Or(err, unranked); err == nil && flag != "" && s.count != n && ranks != n {
		err = fmt.Errorf("--shard is %s, but no scheduler has said which share this is: give --shard I/%[1]s", flag)
	}
	if env.err != nil {
		return s, env.err
	}
	s.index, s.count, s.ranks, s.scheduled = s.index*ranks+rank, s.count*ranks, ranks, true
	return s, err
}

// task returns the share of a Slurm array's task or a Kubernetes indexed job's pod. The count is 0 if it was not given.
func (e *environment) task(count int) (shard, error) {
	if index := e.number("JOB_COMPLETION_INDEX", -1); index >= 0 {
		if index >= count {
			return shard{}, fmt.Errorf("this is pod %d of an indexed job, which does not tell how many there are: give --shard N, with the job's completions", index)
		}
		return shard{index: index, count: count}, nil
	}
	id := e.number("SLURM_ARRAY_TASK_ID", -1)
	if id < 0 {
		return shard{count: 1}, nil
	} else if count > 0 { // which lets some tasks be submitted again, from an array that starts at 0 or at 1
		return shard{index: id % count, count: count}, nil
	}
	first, stride := e.number("SLURM_ARRAY_TASK_MIN", 0), max(e.number("SLURM_ARRAY_TASK_STEP", 1), 1)
	count = e.number("SLURM_ARRAY_TASK_COUNT", 0)
	if last := first + (count-1)*stride; e.number("SLURM_ARRAY_TASK_MAX", last) != last || id < first || id > last || (id-first)%stride != 0 {
		return shard{}, fmt.Errorf("this is task %d of a Slurm array that is no plain range: give --shard N, with the number of shards in all", id)
	}
	return shard{index: (id - first) / stride, count: count, guessed: true, first: first}, nil
}
