// Package reach explores every state that a model of state machines and blocks can reach.
package reach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/sim/memory"
)

// UsualMaxStates is the default of Options.MaxStates.
const UsualMaxStates = 5_000_000

// Options say what to explore, and how far.
type Options struct {
	// Params and Allow are those of build.Options.
	Params map[string]any
	Allow  func(path string) error
	// Always has conditions that are to hold in every state.
	Always []string
	// Eventually has conditions that every run is to come to, and LeadsTo pairs such as "a -> b". Each may end in "within TIME".
	Eventually, LeadsTo []string
	// Fair accepts those that hold with probability 1.
	Fair bool
	// AnyOrder explores every order of simultaneous events.
	AnyOrder bool
	// Inputs has the values that each input of the top model can get, as in "press=1,2", at each multiple of InputEvery or of 1.
	Inputs     []string
	InputEvery core.Time

	Classic    bool
	Resolution core.Time

	MaxStates   int
	MemoryLimit int64
	// mostSteps, if set, limits those that are tried, and the first failure then ends the search.
	mostSteps int
}

// none stands for no state. As a parent it stands for the start of a run.
const none = -1

// An explorer numbers states in the order in which it finds them, breadth first. So the
// first state that has something has a shortest path.
type explorer struct {
	*system
	Options
	file *spec.Model
	// watched has all conditions, first those that are always to hold.
	watched  []*build.Condition
	promises []*promise

	states  []string
	numbers map[string]int32
	parents []int32
	// whole has where each state can lead, and instant the same for those whose step takes no time.
	whole, instant graph
	// With promises, it has the time until each state's step, and how that is chosen.
	waits []core.Time
	odds  odds
	// resting has the deadlocks of a model with inputs, whose steps change nothing.
	resting map[int32]bool
	steps   int // that were tried

	report                    Report
	violated, faulted, halted spot
	broken                    []witness
	fleeting                  string // a failure that lasts for less than a step
	buffer                    []byte
	now                       core.Time // while it follows a path
}

// A spot is the first state that has something to report.
type spot struct {
	state   int32
	message string // "" until there is one
}

var errFiner = errors.New("a duration needs a finer resolution")

// Explore returns an error for a model that cannot be explored at all. If it has to stop short, the report says why.
func Explore(ctx context.Context, file *spec.Model, o Options) (*Report, error) {
	ctx, stop := memory.Watch(ctx, o.MemoryLimit)
	defer stop()
	o.MaxStates = cmp.Or(o.MaxStates, UsualMaxStates)
	for k := newClock(o.Resolution, o.Resolution > 0); ; {
		e, err := newExplorer(file, o, k)
		if err != nil {
			return nil, err
		}
		if own := build.Declared(e.Coupled).Resolution; own > 0 && !k.given {
			k = newClock(own, true)
			continue
		}
		if err = e.search(ctx); !errors.Is(err, errFiner) {
			return e.conclude(ctx, err)
		}
		k = newClock(e.clock.finer, false)
	}
}

func newExplorer(file *spec.Model, o Options, k clock) (e *explorer, err error) {
	e = &explorer{Options: o, file: file, numbers: map[string]int32{}, resting: map[int32]bool{}}
	e.report.Warnings = []string{}
	if e.system, err = newSystem(file, o, k); err != nil {
		return nil, err
	}
	for _, text := range o.Always {
		if _, err := e.watch(text); err != nil {
			return nil, fmt.Errorf("condition %s: %w", text, err)
		}
	}
	for i, text := range slices.Concat(o.Eventually, o.LeadsTo) {
		if err := e.addPromise(text, i >= len(o.Eventually)); err != nil {
			return nil, fmt.Errorf("property %s: %w", text, err)
		}
	}
	e.reads.settle()
	for _, a := range e.atomics {
		if reader := e.reads.reader(a.declared, "now"); reader != "" {
			return nil, fmt.Errorf("the model is not finite: %s gives the time, which never repeats, and %s reads it; send something else, such as a Source's value", a.path, reader)
		} else if reader := e.reads.reader(a.declared, "wait"); reader != "" && !binaryFraction(k.resolution) {
			return nil, e.inexact(fmt.Sprintf("%s reads a wait in %s", reader, a.path))
		}
	}
	return e, nil
}

func (e *explorer) watch(text string) (*build.Condition, error) {
	c, err := e.Condition(text)
	if err != nil {
		return nil, err
	}
	for _, warning := range c.Warnings {
		e.report.Warnings = append(e.report.Warnings, fmt.Sprintf("condition %s: %s", text, warning))
	}
	e.watched, e.glimpsing = append(e.watched, c), true
	return c, e.reads.addCondition(e.Model, e.file.Top, c)
}

// successors puts the system in each state that follows one, and yields its bytes, or else a fault.
func (e *explorer) successors(from int32) iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		var state []byte
		if from != none {
			state = []byte(e.states[from])
		}
		e.choices.reset()
		for more := true; more; more = e.choices.next() {
			var fault error
			if from == none {
				fault = e.try(e.start)
			} else if e.restore(state); e.wait() < core.Infinity {
				fault = e.try(e.step)
			} else {
				return
			}
			if e.buffer = e.buffer[:0]; fault == nil {
				e.buffer = e.save(e.buffer)
			}
			if !yield(e.buffer, fault) {
				return
			}
		}
	}
}

// search returns why it did not come to the end.
func (e *explorer) search(ctx context.Context) error {
	// Once a condition has failed, the rest is worth only a moment.
	const afterFailure = 200_000
	for from := int32(none); int(from) < len(e.states); from++ {
		if err := e.expand(ctx, from); err != nil {
			return err
		} else if e.violated.message != "" && (e.mostSteps > 0 || len(e.states) > int(e.violated.state)+afterFailure) {
			return errors.New("it stopped after the failure")
		}
	}
	return nil
}

func (e *explorer) expand(ctx context.Context, from int32) error {
	wait, ways, rests, live := core.Infinity, 0, false, from != none && e.promises != nil
	if from != none {
		e.restore([]byte(e.states[from]))
		if wait, rests = e.wait(), e.nextEvent() == core.Infinity; live {
			e.waits = append(e.waits, wait)
			defer e.odds.endTree()
		}
		defer e.instant.endNode()
		defer e.whole.endNode()
	}
	for state, fault := range e.successors(from) {
		switch ways, e.steps = ways+1, e.steps+1; {
		case e.steps == e.mostSteps:
			return errors.New("it has too many steps")
		case e.clock.finer != 0:
			return errFiner
		case e.clock.excessive != 0:
			return fmt.Errorf("it has a duration of %v, and times are exact only up to %.3g", e.clock.excessive, e.clock.horizon())
		case e.clock.between != "":
			return fmt.Errorf("%s has a time that is no multiple of the resolution, %v: choose a unit in which all times are whole", e.clock.between, e.clock.resolution)
		case ctx.Err() != nil:
			return cmp.Or(memory.Cause(ctx), ctx.Err())
		case ways > max(e.MaxStates, UsualMaxStates):
			return fmt.Errorf("one step can go more than %s ways", humanize.Comma(int64(ways-1)))
		case fault != nil:
			if e.faulted, rests = cmp.Or(e.faulted, spot{from, fault.Error()}), false; live {
				e.odds.addLeaf(&e.choices, none)
			}
			continue
		}
		to, known := e.numbers[string(state)]
		if !known && len(e.states) == e.MaxStates {
			return fmt.Errorf("it has more than the limit of %s states%s", humanize.Comma(int64(e.MaxStates)), e.growing())
		} else if !known {
			to = e.add(string(state), from)
		}
		if from != none {
			e.whole.addEdge(to)
		}
		if rests = rests && to == from && e.nextEvent() == core.Infinity; live {
			e.odds.addLeaf(&e.choices, to)
		}
		if wait == 0 {
			e.instant.addEdge(to)
		}
		e.glance()
	}
	if rests {
		e.report.Deadlocks++
		if e.halted = cmp.Or(e.halted, spot{from, "nothing more can happen"}); wait < core.Infinity {
			e.resting[from] = true
		}
	}
	return nil
}

// add takes the state that the system is in.
func (e *explorer) add(state string, parent int32) int32 {
	number := int32(len(e.states))
	e.states, e.parents, e.numbers[state] = append(e.states, state), append(e.parents, parent), number
	if e.violated.message == "" {
		if failure := e.failure(); failure != "" {
			e.violated = spot{number, failure}
		}
	}
	for _, p := range e.promises {
		triggered, kept, failure := p.test(parent == none)
		if p.triggered, p.kept = append(p.triggered, triggered), append(p.kept, kept); failure != "" {
			e.violated = cmp.Or(e.violated, spot{number, failure})
		}
	}
	return number
}

// failure names a condition that does not hold now, or is "".
func (e *explorer) failure() string {
	for _, c := range e.watched[:len(e.Always)] {
		if holds, err := c.Holds(); err != nil {
			return fmt.Sprintf("%s has no value: %v", c.Text, err)
		} else if !holds {
			return c.Text + " is false"
		}
	}
	return ""
}

// growing names what has the most different values in a sample of the states, which is most often a counter.
func (e *explorer) growing() string {
	const sample = 2000
	values := map[string]map[string]bool{}
	var most string
	note := func(name string, value any) {
		if values[name] == nil {
			values[name] = map[string]bool{}
		}
		if values[name][fmt.Sprint(value)] = true; len(values[name]) > len(values[most]) {
			most = name
		}
	}
	for i := 0; i < len(e.states); i += len(e.states)/sample + 1 {
		e.restore([]byte(e.states[i]))
		for _, a := range e.atomics[:min(len(e.atomics), 1000)] {
			e.shown(a, func(name string, value any) { note(a.path+"."+name, value) })
			note("the time elapsed in "+a.path, a.since)
			note("the time left to "+a.path, a.left)
			if reader := e.reads.reader(a.declared, "number"); reader != "" {
				note(fmt.Sprintf("the count of the jobs in %s, which %s reads", a.path, reader), string(e.appendOwn(nil, a)))
			} else if a.block != nil {
				note("what "+a.path+" holds", string(e.appendOwn(nil, a)))
			}
		}
		note("the number of messages on their way", len(e.pending))
	}
	return "; what varies most is " + most
}
