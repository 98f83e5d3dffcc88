package watch

import (
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/probe"
)

// This file has the results of blocks, which no event shows. They are read at each transition,
// since by the time that its event is committed the atomic may be further on.

// split cuts a name at a mark, but not within brackets, as in done["a.b"].mean.
func split(name string, mark byte) (parts []string) {
	var start, depth int
	for i := range len(name) {
		switch c := name[i]; {
		case c == '[' && strings.IndexByte(name[i:], ']') > 0:
			depth = 1
		case c == ']':
			depth = 0
		case c == mark && depth == 0:
			parts, start = append(parts, name[start:i]), i+1
		}
	}
	return append(parts, name[start:])
}

// classOf takes apart a name such as done["red"]. The component is nil if it is none.
func classOf(m *kernel.Coupled, name string) (_ *kernel.Component, class string) {
	for _, c := range m.Children {
		rest, named := strings.CutPrefix(name, c.Name+"[")
		class, closed := strings.CutSuffix(rest, "]")
		if _, has := kernel.Behind(c.Atomic).(probe.Classified); has && named && closed {
			if last := len(class) - 1; last > 0 && class[0] == class[last] && strings.ContainsAny(class[:1], `"'`) {
				class = class[1:last]
			}
			return c, class
		}
	}
	return nil, ""
}

func (w *Watcher) findClass(c *kernel.Component, class, name string, s *series) error {
	read, err := probe.ClassResult(class, name)
	if err == nil {
		w.results[c] = append(w.results[c], tap{series: s, result: read})
	}
	return err
}

// signalName returns the port or the variable that has a continuous block's value between its events too, or "".
func signalName(c *kernel.Component, variables []string) string {
	block := probe.Standard(kernel.Behind(c.Atomic).(core.Atomic))
	if block == "qss.Sampler" {
		return "in"
	} else if block == "" || strings.HasPrefix(block, "blocks.") {
		return ""
	}
	for _, name := range []string{"state", "out"} {
		if slices.Contains(variables, name) || slices.ContainsFunc(portsOf(c.Atomic), func(p port) bool { return p.name == name }) {
			return name
		}
	}
	return ""
}

func (t *tap) look(atomic any, now core.Time) []byte {
	return jsonvalue.Of(t.result.At(kernel.Behind(atomic).(core.Atomic), now))
}

func (w *Watcher) looks() map[*kernel.Component]kernel.Look {
	looks := map[*kernel.Component]kernel.Look{}
	for c, taps := range w.results {
		looks[c] = func(atomic any, now core.Time) func() {
			values := make([][]byte, len(taps))
			for i := range taps {
				values[i] = taps[i].look(atomic, now)
			}
			return func() {
				for i, value := range values {
					taps[i].add(now, now, value)
				}
			}
		}
	}
	if g := w.grid; g != nil && g.result != nil {
		g.atomics(func(c *kernel.Component, row, column int) {
			looks[c] = func(atomic any, now core.Time) func() {
				value := g.look(atomic, now)
				return func() { g.set(now, row, column, value) }
			}
		})
	}
	return looks
}

// Result returns the first name that is a block's result, or "". Only a run in one process can follow those.
func (w *Watcher) Result() string {
	var names []string
	for _, taps := range w.results {
		names = append(names, taps[0].name)
	}
	if g := w.grid; g != nil && g.result != nil {
		return g.name
	} else if names == nil {
		return ""
	}
	return slices.Min(names)
}
