package blocks

import (
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// This file is walk.go for a Server, whose heaps and seats have many forms for one state.

// A present is a job in a Server, wherever it is.
type present[T any] struct {
	customer[T]
	until   core.Time // the end of its service, or of its patience
	machine int
}

func (l *waitingLine[T]) inOrder() (all []present[T]) {
	for _, j := range l.line {
		if all = append(all, present[T]{j, core.Infinity, -1}); j.deadline >= 0 {
			all[len(all)-1].until = l.deadlines[j.deadline].at
		}
	}
	slices.SortFunc(all, func(a, b present[T]) int {
		if a.before(&b.ticket) {
			return -1
		}
		return 1
	})
	return all
}

func (l *waitingLine[T]) refill(all []present[T]) {
	*l = waitingLine[T]{line: l.line[:0], deadlines: l.deadlines[:0]}
	for i := range all {
		l.push(&all[i].customer, all[i].until)
	}
}

func (s *Server[T]) walk(w walker) {
	s.walkFloor(w)
	s.walkPresent(w)
	walkJobs(w, &s.refused)
	walkJobs(w, &s.quitters)
	walkJobs(w, &s.copies)
	var grace int
	if s.graceAt == w.Now() {
		grace = min(s.grace, graceSteps)
	}
	if w.index(&grace); w.Loading() {
		s.grace, s.graceAt = grace, w.Now()
	}
	w.Tally("arrived", &s.arrived)
	w.Tally("served", &s.served)
	w.Tally("lost", &s.lost)
	w.Tally("gave_up", &s.gaveUp)
	w.Tally("interruptions", &s.interruptions)
}

func (s *Server[T]) walkFloor(w walker) {
	if len(s.Staff) > 0 {
		w.index(&s.shift.entry)
		w.Float(&s.shift.within)
		if w.Clock(&s.shift.end, s.shift.within); w.Loading() {
			s.shift.cycle = 0
		}
	}
	w.Int(&s.staff)
	w.Int(&s.usable)
	for i := range s.machines {
		m := &s.machines[i]
		w.flag(&m.down)
		w.flag(&m.running)
		if w.Time(&m.at); !m.down && !m.running {
			w.Span(&m.life)
		}
		if w.Loading() {
			m.seat = -1
		}
	}
	if w.Loading() {
		s.findBreakdown()
	}
}

func (s *Server[T]) walkPresent(w walker) {
	var served []present[T]
	var holds []int // their machines
	waiting, outside := s.inOrder(), s.outside.inOrder()
	for _, h := range s.held {
		seat := s.seats[h.seat]
		served = append(served, present[T]{customer[T]{h.job, seat.since, seat.ticket}, h.end, seat.machine})
	}
	for _, seat := range s.holds {
		holds = append(holds, s.seats[seat].machine)
	}
	var numbers []int64
	for _, p := range slices.Concat(served, waiting, outside) {
		numbers = append(numbers, p.number)
	}
	slices.Sort(numbers)
	for _, all := range []*[]present[T]{&served, &waiting, &outside} {
		walkAll(w, all, func(p *present[T]) {
			if rank, _ := slices.BinarySearch(numbers, p.number); !w.Sees("number") {
				p.number = int64(rank)
			}
			p.walk(w, all != &outside)
		})
	}
	walkAll(w, &holds, w.index)
	if w.count(&s.count, w.Sees("number")); !w.Loading() {
		return
	}
	s.count = max(s.count, int64(len(served)+len(waiting)+len(outside)))
	s.refill(waiting)
	s.outside.refill(outside)
	s.held, s.seats, s.vacant, s.holds = s.held[:0], s.seats[:0], s.vacant[:0], s.holds[:0]
	for _, p := range served {
		s.held = append(s.held, held[T]{p.job, p.until, p.wait, s.take(seat{ticket: p.ticket, since: p.since, machine: p.machine})})
	}
	for _, machine := range holds {
		s.holds = append(s.holds, s.take(seat{machine: machine, done: true}))
	}
}

// walk may change p, which is a copy.
func (p *present[T]) walk(w walker, inside bool) {
	w.Job(&p.job)
	w.Int(&p.number)
	w.Float(&p.priority)
	w.Time(&p.until)
	w.Span(&p.work)
	w.index(&p.machine)
	if !w.Sees("interruptions") {
		p.interruptions = min(p.interruptions, 1)
	}
	if w.Int(&p.interruptions); inside && w.Sees("wait") {
		w.Since(&p.since)
		w.Float(&p.wait)
	}
}
