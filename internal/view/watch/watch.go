// Package watch follows chosen ports and variables through a run, for a chart or the picture of a grid.
package watch

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
	"github.com/dxex-sim/dxex/trace"
)

// Most is how many names can be watched at once.
const Most = 32

// A Watcher is a trace.Tracer that keeps a line for each name, in bounded memory.
type Watcher struct {
	top     *kernel.Coupled
	panels  []*panel
	taps    map[string][]tap // by the atomic's path
	outputs map[string][]*series
	grid    *grid // or nil; it is then all that is watched
	layout  Layout
	across  *series // on the horizontal axis, or nil for time
	values  jsonvalue.Encoder
	// results has the taps that read an atomic itself, and stateful the atomics whose traced state is read.
	results      map[*kernel.Component][]tap
	stateful     map[*kernel.Component]bool
	resultsFirst bool
}

type panel struct {
	series []*series
	names  []string
}

// A tap is where a series is: among a block's results, or in an atomic's events on a port, or with neither in the state.
type tap struct {
	*series
	atomic core.Atomic
	port   string
	input  bool
	delay  float64
	result probe.Read
}

// New watches a model that has yet to run, for a page that shows no inner fields and no traced states. So where a block
// has a result and a port or field of one name, that is the result, and only the events that it needs have states.
// Each group is a panel, and has names with commas between them. With no groups, each of the top model's outputs is a panel.
func New(top *kernel.Coupled, groups []string) (*Watcher, error) {
	w, err := (&Watcher{top: top, resultsFirst: true}).watch(groups)
	if err != nil {
		return nil, err
	} else if w.grid != nil {
		return nil, fmt.Errorf("cannot watch %s here: it is a whole grid, which only dxex run --plot draws; name one cell", w.grid.name)
	}
	top.States = w.stateful
	return w, nil
}

// NewOrGrid takes groups as New does, but the one name may also be a variable of a whole grid, as cell.alive is of cell[3][4].
// Otherwise, a layout gives the axes. A port or a field goes before a result, since commands have relied on those names.
func NewOrGrid(top *kernel.Coupled, groups []string, layout Layout) (*Watcher, error) {
	return (&Watcher{top: top, layout: layout}).watch(groups)
}

func (w *Watcher) watch(groups []string) (*Watcher, error) {
	top, layout := w.top, w.layout
	w.taps, w.outputs, w.results, w.stateful = map[string][]tap{}, map[string][]*series{}, map[*kernel.Component][]tap{}, map[*kernel.Component]bool{}
	if name := layout.Against; name != "" {
		w.across = &series{name: name, names: new([]string)}
		if err := w.find(top, split(name, '.'), w.across); err != nil {
			return nil, fmt.Errorf("cannot draw against %s: %w", name, err)
		}
	}
	for _, p := range top.Ports {
		if len(groups) == 0 && !p.Input && len(w.panels) < Most && p.Name() != layout.Against {
			w.panels = append(w.panels, new(panel))
			w.outputs[p.Name()] = append(w.outputs[p.Name()], w.newSeries(p.Name()))
		}
	}
	var count int
	for _, group := range groups {
		w.panels = append(w.panels, new(panel))
		for _, name := range split(group, ',') {
			if count++; count > Most {
				return nil, fmt.Errorf("at most %d names can be watched", Most)
			}
			if err := w.find(top, split(strings.TrimSpace(name), '.'), w.newSeries(strings.TrimSpace(name))); err != nil {
				return nil, fmt.Errorf("cannot watch %s: %w", name, err)
			}
		}
	}
	if w.grid != nil && layout != (Layout{}) {
		return nil, fmt.Errorf("%s is a grid, which is drawn as a picture and has no axes for %v: name one cell", w.grid.name, layout)
	} else if w.grid != nil && count > 1 {
		return nil, fmt.Errorf("cannot watch %s with other names: a grid is drawn as a picture and they as curves, so draw each in a run of its own", w.grid.name)
	}
	top.Looks = w.looks()
	return w, nil
}

// Empty reports whether there is nothing to watch.
func (w *Watcher) Empty() bool { return len(w.panels) == 0 }

func (w *Watcher) newSeries(name string) *series {
	p := w.panels[len(w.panels)-1]
	p.series = append(p.series, &series{name: name, names: &p.names, track: w.newTrack(p)})
	return p.series[len(p.series)-1]
}

func (w *Watcher) find(m *kernel.Coupled, path []string, s *series) error {
	var known []string
	for _, c := range m.Children {
		if known = append(known, c.Name); c.Name == path[0] && len(path) > 1 && c.Coupled != nil {
			return w.find(c.Coupled, path[1:], s)
		} else if c.Name == path[0] && len(path) > 1 {
			return w.findIn(c, path[1:], s)
		}
	}
	if c, class := classOf(m, path[0]); c != nil && len(path) > 1 {
		return w.findClass(c, class, strings.Join(path[1:], "."), s)
	}
	for _, p := range m.Ports {
		if p.Name() == path[0] && m == w.top && !p.Input {
			s.fields, w.outputs[p.Name()] = path[1:], append(w.outputs[p.Name()], s)
			return nil
		} else if p.Name() == path[0] {
			s.fields = path[1:]
			return w.tapSources(w.top, p, s)
		}
		known = append(known, p.Name())
	}
	if slices.Contains(known, path[0]) {
		return fmt.Errorf("%s is a component: add a dot and one of its ports or variables", path[0])
	}
	if !strings.Contains(path[0], "[") {
		for i, name := range known[:len(m.Children)] {
			known[i], _, _, _ = Cell(name)
		}
	}
	if known = slices.Compact(known); slices.Contains(known, path[0]) {
		return w.findGrid(m, path, s)
	}
	return suggest.Unknown("component or port", path[0], known)
}

// ports collects those of an atomic.
type ports []port

type port struct {
	name  string
	input bool
	*kernel.Port
}

func (all *ports) Input(name *string, in *kernel.Inlet, _ *kernel.Kind) {
	*all = append(*all, port{*name, true, in.Declared()})
}

func (all *ports) Output(name *string, out *kernel.Outlet) {
	*all = append(*all, port{*name, false, out.Declared()})
}

func portsOf(atomic any) (all ports) {
	kernel.LayoutOf(reflect.TypeOf(atomic).Elem()).Visit(atomic, &all)
	return all
}

// Outputs names an atomic's.
func Outputs(atomic core.Atomic) (names []string) {
	for _, p := range portsOf(atomic) {
		if !p.input {
			names = append(names, p.name)
		}
	}
	return names
}

func (w *Watcher) findIn(c *kernel.Component, path []string, s *series) error {
	found, err := w.tapIn(c, path, s)
	if err == nil && found.result != nil {
		w.results[c] = append(w.results[c], found)
	} else if err == nil {
		w.taps[c.Path()], w.stateful[c] = append(w.taps[c.Path()], found), w.stateful[c] || found.port == ""
	}
	return err
}

// tapIn looks among an atomic's outputs, its variables, its inputs and its results, in that order.
func (w *Watcher) tapIn(c *kernel.Component, path []string, s *series) (tap, error) {
	found := tap{series: s, atomic: kernel.Behind(c.Atomic).(core.Atomic)}
	variables := keys(w.values.State(nil, found.atomic))
	known := probe.Results(found.atomic)
	if probe.Standard(found.atomic) == "" { // the fields of a ready-made block are its own business
		known = slices.Compact(slices.Sorted(slices.Values(append(known, variables...))))
	}
	var result probe.Read
	solved := kernel.IsSolved(c.Atomic) && slices.Contains(variables, path[0])
	if name := signalName(c, variables); name != "" && slices.Equal(path, []string{"value"}) && !slices.Contains(variables, "value") {
		path = []string{name}
	} else if len(path) == 1 && !solved {
		result = probe.Result(found.atomic, path[0])
	}
	if result != nil && w.resultsFirst {
		found.result = result
		return found, nil
	}
	if s.fields = path; kernel.IsSolved(c.Atomic) && slices.Contains(variables, path[0]) {
		return found, nil // whose port is silent while it leads nowhere
	}
	for _, p := range portsOf(c.Atomic) {
		rest, named := strings.CutPrefix(strings.Join(path, ".")+".", p.name+".")
		if known = append(known, p.name); named && (!p.input || found.port == "" && !slices.Contains(variables, path[0])) {
			found.port, found.input, s.fields = p.name, p.input, strings.FieldsFunc(rest, func(r rune) bool { return r == '.' })
		}
	}
	if found.port == "" {
		if s.fields = path; !slices.Contains(variables, path[0]) && result != nil {
			s.fields, found.result = nil, result
		} else if !slices.Contains(variables, path[0]) {
			return found, suggest.Unknown("port or variable", path[0], known)
		}
	}
	return found, nil
}

// tapSources watches a coupled model's port, which no event shows, at the atomics that send through it.
func (w *Watcher) tapSources(m *kernel.Coupled, target *kernel.Port, s *series) (err error) {
	for _, c := range m.Children {
		if c.Coupled != nil {
			if err := w.tapSources(c.Coupled, target, s); err != nil {
				return err
			}
			continue
		}
		for _, p := range portsOf(c.Atomic) {
			var follow func(from *kernel.Port, delay float64, changed bool)
			follow = func(from *kernel.Port, delay float64, changed bool) {
				if from == target && changed {
					err = fmt.Errorf("a coupling changes what %s.%s sends through it: watch that port, or one that gets the messages", c.Path(), p.name)
				} else if from == target {
					w.taps[c.Path()] = append(w.taps[c.Path()], tap{series: s, port: p.name, delay: delay})
				}
				for _, k := range from.Couplings() {
					switch {
					case k.Spec == nil:
						follow(k.To, delay, changed)
					case k.To != nil:
						follow(k.To, delay+k.Spec.Delay, changed || k.Spec.Translate != nil)
					case from.Owner != target.Owner && slices.Contains(k.Spec.Fan.To, target):
						follow(target, delay+k.Spec.Delay, changed)
					}
				}
			}
			follow(p.Port, 0, false)
		}
	}
	return err
}

// Paths lists the atomics whose events it needs, as Options.TraceOnly does.
func (w *Watcher) Paths() []string {
	if w.grid != nil {
		return []string{w.grid.before + "[*][*]" + w.grid.after}
	}
	paths := slices.Collect(maps.Keys(w.taps))
	for c := range w.results {
		paths = append(paths, c.Path())
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Start takes the variables' first values. Call it once the atomics are initialised.
func (w *Watcher) Start() {
	if w.grid != nil {
		w.startGrid()
	}
	for c, look := range w.looks() {
		look(c.Atomic, 0)()
	}
	for _, taps := range w.taps {
		for _, t := range taps {
			if t.port == "" {
				t.add(0, 0, w.values.State(nil, t.atomic))
			}
		}
	}
}

// Trace implements trace.Tracer.
func (w *Watcher) Trace(e *trace.Event) error {
	if w.grid != nil {
		w.grid.trace(e)
	}
	for _, t := range w.taps[e.Model] {
		t.each(e, func(value []byte) { t.add(e.Time, e.Time+t.delay, value) })
	}
	return nil
}

// each gives the state, or the messages on the port.
func (t *tap) each(e *trace.Event, take func(value []byte)) {
	bags := e.Out
	if t.port == "" {
		take(e.State)
	} else if t.input {
		bags = e.In
	}
	for _, bag := range bags {
		if bag.Port == t.port {
			for _, message := range elements(bag.Messages) {
				take(message)
			}
		}
	}
}

// Output takes what leaves the top model.
func (w *Watcher) Output(o dxex.Output) {
	for _, s := range w.outputs[o.Port] {
		s.add(o.Time, o.Time, w.values.Message(nil, o.Message))
	}
}
