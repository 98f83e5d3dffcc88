package core

import "github.com/dxex-sim/dxex/internal/kernel"

// mostShown keeps each line of a trace from growing with the agenda.
const mostShown = 20

// MarshalJSON lists the soonest entries, for the atomic's state in a trace.
func (a *agenda[T]) MarshalJSON() ([]byte, error) {
	type head struct {
		at    Time
		timer uint64
	}
	var list []any
	for n := a.table.First(); n != 0 && len(list) < mostShown; n = a.table.Next(n) {
		e := a.table.At(n)
		h := head{e.Due, e.Serial}
		if e.Shelf == eventShelf {
			list = append(list, struct {
				head
				event T
			}{h, *a.events.At(e.Item)})
			continue
		}
		type sending struct {
			head
			port    string
			message any
		}
		port, to, message := a.outboxes[e.Shelf].Show(e.Item)
		if s := (sending{h, port, message}); to == kernel.Everyone {
			list = append(list, s)
		} else {
			list = append(list, struct {
				sending
				to int
			}{s, to})
		}
	}
	if more := a.table.Len() - len(list); more > 0 {
		list = append(list, struct{ more int }{more})
	}
	return kernel.JSON(list), nil
}
