package classic

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A scope is a coupled model as ranges of atomics, which are numbered depth first.
type scope struct {
	model     *kernel.Coupled
	starts    []int32  // by component: its first atomic; and then the end of the last
	inner     []*scope // by component; nil for an atomic
	selective bool     // it, or a model in it, has a select function
}

func newScope(m *kernel.Coupled, next int32) *scope {
	s := &scope{model: m, starts: []int32{next}, inner: make([]*scope, len(m.Children)), selective: m.Select != nil}
	for i, child := range m.Children {
		if next++; child.Coupled != nil {
			s.inner[i] = newScope(child.Coupled, next-1)
			next, s.selective = s.inner[i].end(), s.selective || s.inner[i].selective
		}
		s.starts = append(s.starts, next)
	}
	return s
}

func (s *scope) end() int32 { return s.starts[len(s.starts)-1] }

// component returns the one that is or contains an atomic.
func (s *scope) component(atomic int32) int {
	after, _ := slices.BinarySearch(s.starts, atomic+1)
	return after - 1
}

// choose selects, from a scope down, one of its imminent atomics.
func (c *Core) choose(s *scope) int32 {
	first := c.imminent.from(s.starts[0])
	if !s.selective {
		return first
	}
	chosen := s.component(first)
	if s.model.Select != nil {
		var due []int
		var names []string
		for atomic := first; atomic < s.end(); atomic = c.imminent.from(s.starts[chosen+1]) {
			chosen = s.component(atomic)
			due, names = append(due, chosen), append(names, s.model.Children[chosen].Name)
		}
		i, err := s.model.Choose(names)
		if chosen = due[i]; err != nil {
			c.Note(s.model.SelectFault(c.Now(), err))
		}
	}
	if s.inner[chosen] == nil {
		return s.starts[chosen]
	}
	return c.choose(s.inner[chosen])
}
