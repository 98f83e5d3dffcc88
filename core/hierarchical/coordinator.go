package hierarchical

import (
	"container/heap"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A coordinator runs one coupled model. In a flat run there is only the top model's,
// and it has all the simulators.
type coordinator struct {
	root     *Core
	model    *kernel.Coupled
	children map[*kernel.Component]*child
	agenda   agenda
	outputs  []message
}

type child struct {
	processor
	name         string
	at           kernel.Stamp // its next
	order, place int          // of declaration, and in the agenda
}

// newCoordinator builds a coupled model's processors, and counts off their atomics.
func (c *Core) newCoordinator(m *kernel.Coupled, atomic *int) *coordinator {
	k := &coordinator{root: c, model: m, children: map[*kernel.Component]*child{}}
	k.adopt(m, atomic)
	return k
}

func (k *coordinator) adopt(m *kernel.Coupled, atomic *int) {
	for _, component := range m.Children {
		var p processor
		switch {
		case component.Coupled == nil:
			p = k.root.newSimulator(&k.root.g.Atomics[*atomic])
			*atomic++
		case k.root.g.Flat:
			k.adopt(component.Coupled, atomic)
			continue
		default:
			p = k.root.newCoordinator(component.Coupled, atomic)
		}
		k.children[component] = &child{processor: p, name: component.Name, at: p.next(), order: len(k.agenda)}
		heap.Push(&k.agenda, k.children[component])
	}
}

func (k *coordinator) next() kernel.Stamp {
	if len(k.agenda) == 0 {
		return kernel.Never
	}
	return k.agenda[0].at
}

func (k *coordinator) collect(due kernel.Stamp) []message {
	k.outputs = nil
	for _, ch := range k.imminent(due) {
		for _, m := range k.root.collect(ch, due) {
			k.root.try(m.from.Owner(), kernel.OutputFault, func() { k.route(m) })
		}
		k.update(ch)
	}
	return k.outputs
}

// imminent returns the children whose next is a stamp, or under Classic DEVS selects one.
func (k *coordinator) imminent(at kernel.Stamp) []*child {
	if at.Step == unselected && k.model.Select == nil {
		return []*child{k.agenda[0]}
	}
	due := k.agenda.at(at, 0, nil)
	if at.Step != unselected {
		return due
	}
	slices.SortFunc(due, func(a, b *child) int { return a.order - b.order })
	var names []string
	for _, ch := range due {
		names = append(names, ch.name)
	}
	chosen, err := k.model.Choose(names)
	if err != nil {
		k.root.Notes = append(k.root.Notes, k.model.SelectFault(k.root.Now, err))
	}
	return due[chosen : chosen+1]
}

func (k *coordinator) receive(m message) { k.route(m) }

// route takes a message over each coupling that starts where it is.
func (k *coordinator) route(m message) {
	for m := range k.root.reaches.cross(m) {
		for ; isEnd(m.port) && len(m.translations) > 0; m.translations = m.translations[1:] {
			m.value = m.translations[0](m.value)
		}
		if ch := k.children[m.port.Owner]; ch != nil {
			k.root.receive(ch, m)
			k.update(ch)
		} else if m.port.Owner == &k.model.Component {
			k.outputs = append(k.outputs, m)
		} else {
			k.route(m) // the port of a model that has no coordinator
		}
	}
}

func (k *coordinator) transition() {
	for _, ch := range k.agenda.at(k.root.Now, 0, nil) {
		k.root.transition(ch)
		k.update(ch)
	}
}

func (k *coordinator) update(ch *child) {
	ch.at = ch.next()
	heap.Fix(&k.agenda, ch.place)
}

// An agenda is a heap of children, by their next and then in the order of declaration.
type agenda []*child

// at appends those below a place whose next is the least stamp.
func (a agenda) at(least kernel.Stamp, place int, found []*child) []*child {
	if place >= len(a) || a[place].at != least {
		return found
	}
	return a.at(least, 2*place+2, a.at(least, 2*place+1, append(found, a[place])))
}

func (a agenda) Len() int { return len(a) }

func (a agenda) Less(i, j int) bool {
	return a[i].at.Before(a[j].at) || a[i].at == a[j].at && a[i].order < a[j].order
}

func (a agenda) Swap(i, j int) {
	a[i], a[j] = a[j], a[i]
	a[i].place, a[j].place = i, j
}

func (a *agenda) Push(ch any) { ch.(*child).place, *a = len(*a), append(*a, ch.(*child)) }
func (a *agenda) Pop() any    { panic("a child never leaves") }
