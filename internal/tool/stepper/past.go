package stepper

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/view/watch"
)

const (
	mostMarks = 64
	mostBytes = 128 << 20
	// leastGap is how many transitions lie between two marks of a small model.
	leastGap = 4096
)

// A Past holds saved states of one run, in bounded memory: many near the latest, and fewer
// further away. The zero value is empty.
type Past struct {
	marks []mark // by steps
	// barred says that the model cannot be saved, or can no longer.
	barred bool
}

// A mark is a run just after a step.
type mark struct {
	steps, transitions int64
	next               core.Time // of the step that follows
	state              []byte
	watched            watch.Stored
}

func (m mark) size() int { return len(m.state) + m.watched.Size() }

// upTo counts the marks that have made at most some steps.
func (p *Past) upTo(steps int64) int {
	i, found := slices.BinarySearchFunc(p.marks, steps, func(m mark, steps int64) int { return cmp.Compare(m.steps, steps) })
	if found {
		i++
	}
	return i
}

// before returns the last mark from which a goal is at least a step away, or nil.
// That step gives the events to show.
func (p *Past) before(steps int64, until core.Time) *mark {
	for i, m := range slices.Backward(p.marks) {
		if m.steps < steps && m.next <= until {
			return &p.marks[i]
		}
	}
	return nil
}

// spares reports whether a mark is so much nearer to a goal than a stepper is that a new build is worth it. The past may be nil.
func (p *Past) spares(s *Stepper, steps int64, until core.Time) bool {
	if p == nil {
		return false
	}
	m := p.before(steps, until)
	return m != nil && m.transitions-s.transitions > 2*s.gap(*m)
}

// gap is how many transitions cost well more than to save or load a mark.
func (s *Stepper) gap(like mark) int64 {
	return max(leastGap, 4*s.atomics, int64(len(like.state)/16+like.watched.Size()/64))
}

// keep saves a stepper's state, once the steps since the mark before it have cost well more than that does.
func (p *Past) keep(s *Stepper) {
	var last mark
	i := p.upTo(s.Steps)
	if i > 0 {
		last = p.marks[i-1]
	}
	if p.barred || s.transitions-last.transitions < s.gap(last) || s.Next() == core.Infinity {
		return
	}
	var state bounded
	if p.barred = s.Save(&state) != nil; p.barred {
		return
	}
	m := mark{steps: s.Steps, transitions: s.transitions, next: s.Next(), state: bytes.Clone(state)}
	if s.Watcher != nil {
		m.watched = s.Watcher.Store()
	}
	p.add(m)
}

func (p *Past) add(m mark) {
	p.marks = slices.Insert(p.marks, p.upTo(m.steps), m)
	for len(p.marks) > mostMarks || p.size() > mostBytes && len(p.marks) > 1 {
		i := p.leastMissed(m.steps)
		p.marks = slices.Delete(p.marks, i, i+1)
	}
}

func (p *Past) size() (size int) {
	for _, m := range p.marks {
		size += m.size()
	}
	return size
}

// leastMissed returns the mark whose loss leaves the least gap for its distance from some steps.
func (p *Past) leastMissed(from int64) int {
	losses := make([]float64, len(p.marks))
	var previous int64
	for i, m := range p.marks {
		following := p.marks[min(i+1, len(p.marks)-1)].steps
		losses[i], previous = float64(following-previous)/float64(max(m.steps-from, from-m.steps)), m.steps
	}
	return slices.Index(losses, slices.Min(losses))
}

// bounded is a buffer that takes no more than all the marks may.
type bounded []byte

func (b *bounded) Write(p []byte) (int, error) {
	if len(*b)+len(p) > mostBytes {
		return 0, errors.New("the state is too large to keep")
	}
	*b = append(*b, p...)
	return len(p), nil
}
