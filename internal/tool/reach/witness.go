package reach

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/trace"
)

// A witness is a way through the states, from the start. It ends in none if its last step fails.
type witness struct {
	kind, message string
	promise       string // that it breaks, if any
	path          []int32
	// loop is how many steps at its end lead from a state back to that.
	loop int
	// ends says that nothing need happen after it.
	ends bool
}

// witnessOf returns one, or none if there is nothing at the spot.
func (e *explorer) witnessOf(kind string, at spot) []witness {
	if at.message == "" {
		return nil
	}
	w := witness{kind: kind, message: at.message, path: e.pathTo(at.state), ends: kind == Deadlock}
	if kind == Fault {
		w.path = append(w.path, none)
	}
	return []witness{w}
}

func (e *explorer) pathTo(state int32) (path []int32) {
	for ; state != none; state = e.parents[state] {
		path = append(path, state)
	}
	slices.Reverse(path)
	return path
}

// follow finds again the choices that lead along some states, from the start, and calls a
// function after each step, with the time in e.now. None stands for a fault.
func (e *explorer) follow(path []int32, each func()) {
	from := int32(none)
	e.now, e.ties.telling = 0, true
	for _, to := range path {
		if from != none {
			e.restore([]byte(e.states[from]))
			e.now = e.clock.round(e.now + e.wait())
		}
		for state, fault := range e.successors(from) {
			if to == none && fault != nil || to != none && fault == nil && string(state) == e.states[to] {
				break
			}
		}
		each()
		from = to
	}
	e.ties.telling = false
}

// finding writes a witness down, and has the kernel confirm it.
func (e *explorer) finding(w witness) (Finding, error) {
	f := Finding{Kind: w.kind, Message: w.message, Orders: []string{}}
	r := &f.Replay
	*r = Replay{Version: 1, Message: w.message, Params: map[string]string{}, Classic: e.classic, Resolution: e.clock.resolution, Script: newScript()}
	for name, value := range e.Params {
		r.Params[name] = paramText(value)
	}
	script, made, swapped := &r.Script, 0, map[string]bool{}
	e.follow(w.path, func() {
		if made++; made > 1 && !e.quiet {
			r.Steps++
		}
		for _, c := range e.choices.made {
			if c.by != nil {
				script.Choices[c.by.path] = append(script.Choices[c.by.path], c.pick)
			}
			if c.by != nil && c.by.block != nil {
				r.Version = 2
			}
		}
		for _, p := range e.ties.picks {
			script.Orders[p.path], swapped[p.path] = append(script.Orders[p.path], uint64(p.of)), swapped[p.path] || p.of > 0
		}
		for _, swap := range e.ties.swapped {
			f.Orders = append(f.Orders, fmt.Sprintf("at time %v, %s", e.now, swap))
		}
		for _, in := range e.outside.given {
			script.Inputs = append(script.Inputs, Input{e.now, in.Port, in.Value})
		}
		if w.loop > 0 && made == len(w.path)-w.loop {
			r.Loop = &Loop{Steps: r.Steps, Time: e.now, Script: newScript()}
			script = &r.Loop.Script
		}
	})
	kept := func(path string, _ []uint64) bool { return !swapped[path] }
	if maps.DeleteFunc(r.Orders, kept); r.Loop != nil {
		maps.DeleteFunc(r.Loop.Orders, kept)
		r.Loop.Steps, r.Loop.Time = r.Steps-r.Loop.Steps, e.clock.round(e.now-r.Loop.Time)
	}
	if r.Loop != nil || len(r.Orders)+len(r.Inputs) > 0 {
		r.Version = 2
	}
	unheard := w.kind == Fault && e.actor.block != nil && e.actor.declared.Type.Name == "Sink" && e.now < build.Declared(e.Coupled).Warmup
	if err := e.confirm(&f, w); err != nil && unheard {
		return f, fmt.Errorf("nothing is proved: %s, but a Sink reads no job during the warm-up, and a state has no absolute time: set warmup to 0", f.Message)
	} else if err != nil {
		return f, fmt.Errorf("nothing is proved: a run does not follow the explored states to where %s: %w", f.Message, err)
	}
	f.Trace = Lines(f.Events)
	return f, nil
}

func newScript() Script {
	return Script{Choices: map[string][]uint64{}, Orders: map[string][]uint64{}}
}

// confirm has the kernel make a finding's run, beside the explorer. That gives its trace, and checks the explorer.
// A loop is run twice, so that the second round shows the schedules and messages that the first has left.
func (e *explorer) confirm(f *Finding, w witness) error {
	var model *build.Model
	run, err := f.Replay.open(e.file, e.Allow, func(m *build.Model) { model = m })
	if w.path[0] == none && err != nil {
		return nil
	} else if err != nil {
		return err
	}
	run.Watch = func(event *trace.Event) {
		if run.Steps < f.Replay.Steps {
			f.Events = append(f.Events[max(len(f.Events)+1-mostEvents, 0):], event)
		}
	}
	agrees, err := e.comparer(model)
	if err != nil {
		return err
	}
	step := func() error {
		_, err := run.Advance(context.Background(), 1, core.Infinity, func() {})
		return err
	}
	path, made := slices.Concat(w.path, w.path[len(w.path)-w.loop:]), 0
	e.follow(path, func() {
		switch made++; {
		case err != nil || made > 1 && e.quiet:
		case path[made-1] == none:
			if step() == nil {
				err = errors.New("it does not fail")
			}
		case made > 1:
			before := run.Steps
			if err = step(); err == nil && (run.Steps == before || run.Now() != e.now) {
				err = fmt.Errorf("it makes no step at time %v", e.now)
			}
			fallthrough
		default:
			if err == nil {
				err = agrees()
			}
		}
	})
	if err == nil && w.ends {
		if err = step(); run.Steps != f.Replay.Steps {
			err = errors.New("it does not end")
		}
	}
	return err
}

// comparer returns what checks that another build of the model is in the explorer's state.
func (e *explorer) comparer(model *build.Model) (func() error, error) {
	var twins []*atomic
	for _, c := range leavesOf(build.Declared(model.Coupled)) {
		twins = append(twins, &atomic{actor: newActor(c, model.Declaration(c))})
	}
	others := make([]*build.Condition, len(e.watched))
	for i, c := range e.watched {
		var err error
		if others[i], err = model.Condition(c.Text); err != nil {
			return nil, err
		}
	}
	return func() error {
		for i, twin := range twins {
			if twin.now = e.now; !bytes.Equal(e.appendOwn(nil, twin), e.appendOwn(nil, e.atomics[i])) {
				return fmt.Errorf("at time %v, %s is in another state", e.now, twin.path)
			}
		}
		for i, c := range e.watched {
			holds, _ := c.Holds() // one that has no value does not
			if other, _ := others[i].Holds(); holds != other {
				return fmt.Errorf("at time %v, %s is %v", e.now, c.Text, other)
			}
		}
		return nil
	}, nil
}
