package dxextest

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/statesave"
)

// A watcher is what the probes of a run have in common.
type watcher struct {
	g         *graph.Graph
	probes    []*probe
	addresses map[uintptr]bool // of their atomics
	now       core.Time
	mistake   *Mistake
	saver     statesave.Saver
	snapshot  statesave.Snapshot

	common map[uintptr]reflect.Value // memory that has been sent to several, with a message that keeps it alive

	tables []table
	known  map[reference]bool // of the tables
}

// A table is what a field that is tagged as shared refers to, as it was at the start.
type table struct {
	probe *probe
	field string
	value reflect.Value
	held  fingerprint
}

func (w *watcher) wrap(c *kernel.Component) core.Atomic {
	p := &probe{watcher: w, component: c, atomic: c.Atomic.(core.Atomic)}
	w.probes, w.addresses[reflect.ValueOf(c.Atomic).Pointer()] = append(w.probes, p), true
	return p
}

// watches reports whether an atomic of the model is, or was, at an address.
func (w *watcher) watches(address uintptr) bool { return w.addresses[address] }

// report keeps the first mistake, and ends the run.
func (w *watcher) report(m *Mistake) {
	if w.mistake == nil {
		w.mistake = m
	}
	panic(w.mistake)
}

func (w *watcher) watchShared(p *probe) {
	if w.known == nil {
		w.known = map[reference]bool{}
	}
	if _, keepsHandles := p.atomic.(core.Restructurer); keepsHandles {
		return
	}
	state := walker{tagged: func(field string, v reflect.Value) {
		if k := v.Kind(); v.CanAddr() && (k == reflect.Pointer || k == reflect.Slice || k == reflect.Map) {
			ref := reference{at: v.UnsafePointer(), typ: v.Type()}
			if w.known[ref] {
				return
			}
			// The field itself may come to refer to something else.
			w.known[ref], v = true, kernel.Addressable(kernel.Unlocked(v))
			w.tables = append(w.tables, table{p, field, v, fingerprintOf(field, v)})
		}
	}}
	state.state(p.atomic)
}

// finish looks for what has changed since each atomic's last call.
func (w *watcher) finish() {
	defer func() {
		if value := recover(); value != nil && w.mistake == nil {
			panic(value)
		}
	}()
	for _, p := range w.probes {
		if !p.component.Removed {
			p.enter(nil)
		}
	}
	for _, t := range w.tables {
		t.probe.blame(Private, t.held.differs(fingerprintOf(t.field, t.value)), "it is tagged as shared, but what it refers to has changed during the run")
	}
}

// sharer says who else can reach the memory that holds a field of the atomic.
func (p *probe) sharer(field string) string {
	type piece struct{ at, size uintptr }
	root := reflect.ValueOf(p.atomic)
	pieces := []piece{{root.Pointer(), root.Type().Elem().Size()}}
	mine := walker{visit: func(name string, at, size uintptr) {
		if strings.HasPrefix(field, name) {
			pieces = append(pieces, piece{at, size})
		}
	}}
	mine.state(p.atomic)
	for _, other := range p.probes {
		var found string
		theirs := walker{visit: func(name string, at, size uintptr) {
			for _, piece := range pieces {
				if found == "" && at < piece.at+piece.size && piece.at < at+size {
					found = fmt.Sprintf("field %s of %s refers to the same memory", name, other.component.Path())
				}
			}
		}}
		if theirs.state(other.atomic); other != p && found != "" {
			return found
		}
	}
	return "look for a bag that is kept, a deferred action, a global variable or a function that reaches it"
}

// undoing calls f and then puts the atomic's state back. It does nothing if the state cannot be saved.
func (p *probe) undoing(f func()) {
	if p.saver.Save(p.saver.Subject(p.atomic), &p.snapshot) == nil {
		defer p.snapshot.Restore()
		f()
	}
}
