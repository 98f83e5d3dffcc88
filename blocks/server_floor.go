package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// A floor says which servers of a Server are taken, on duty and in repair.
type floor struct {
	// There is a seat for each server that is taken, and more are made as they are needed.
	// So a Server can have any number of servers.
	seats  []seat
	vacant []int
	holds  []int // the seats that wait for a release, the oldest first

	staff  int64
	usable int64 // of the staff: those who are not down, or are held all the same
	shift  slot

	// Only servers that break down differ from each other. The first machines are the ones on duty.
	machines  []machine
	breakdown core.Time // when one next fails or is repaired
}

type seat struct {
	ticket
	since   core.Time
	machine int  // or -1
	done    bool // the job has left, and the server is held
}

type machine struct {
	at       core.Time // when it fails or is repaired; Infinity while its life is not running down
	life     core.Time // what is left of that, while it is not
	failures int64
	seat     int // or -1
	down     bool
	running  bool
}

// machineBits is how many bits of the number of a life's stream say whose it is.
const machineBits = 16

func (f *floor) take(s seat) (index int) {
	if n := len(f.vacant) - 1; n >= 0 {
		index, f.vacant = f.vacant[n], f.vacant[:n]
		f.seats[index] = s
	} else {
		index, f.seats = len(f.seats), append(f.seats, s)
	}
	if s.machine >= 0 {
		f.machines[s.machine].seat = index
	}
	return index
}

func (f *floor) vacate(index int) {
	if m := f.seats[index].machine; m >= 0 {
		f.machines[m].seat = -1
	}
	f.vacant = append(f.vacant, index)
}

// freeMachine returns the first that is on duty, up and not taken, or -1.
func (f *floor) freeMachine() int {
	if len(f.machines) == 0 {
		return -1
	}
	return slices.IndexFunc(f.machines[:f.staff], func(m machine) bool { return !m.down && m.seat < 0 })
}

// handOver moves jobs from machines that are off duty to free ones, so that whoever is done first goes home.
func (f *floor) handOver() {
	for i := int(f.staff); i < len(f.machines); i++ {
		if seat := f.machines[i].seat; seat >= 0 {
			to := f.freeMachine()
			if to < 0 {
				return
			}
			f.machines[i].seat, f.machines[to].seat, f.seats[seat].machine = -1, seat, to
		}
	}
}

func (f *floor) countUsable() {
	f.usable = f.staff
	for _, m := range f.machines[:min(f.staff, int64(len(f.machines)))] {
		if m.down && m.seat < 0 {
			f.usable--
		}
	}
}

func (s *Server[T]) timetable() timetable { return timetable{len(s.Staff), s.Lasting, s.Period} }

func (s *Server[T]) mostServers() int64 {
	if len(s.Staff) > 0 {
		return slices.Max(s.Staff)
	}
	return s.Servers
}

func (s *Server[T]) validateStaff() error {
	if i := slices.IndexFunc(s.Staff, func(n int64) bool { return n < 0 }); i >= 0 {
		return notNegative(fmt.Sprintf("entry %d of staff", i+1), s.Staff[i])
	}
	return cmp.Or(s.timetable().validate("staff"), oneOf("leavers", s.Leavers, "finish", "stop"))
}

func (s *Server[T]) validateBreakdowns() error {
	switch {
	case s.Life == nil && s.Repair != nil:
		return errors.New("it has a repair but no life: say how long a server lasts until it breaks down")
	case s.Life == nil:
		return oneOf("wear", s.Wear, "time", "work")
	case s.Repair == nil:
		return errors.New("it has a life but no repair: say how long a server is down, or inf if it is never repaired")
	case *s.Life == Constant(0):
		return errors.New("life is 0, so no server would ever work: leave it out for no breakdowns")
	case s.mostServers() > 1<<machineBits:
		return fmt.Errorf("it has %d servers, but at most %d can break down", s.mostServers(), 1<<machineBits)
	}
	return cmp.Or(s.Life.validate("life"), s.Repair.validate("repair"), oneOf("wear", s.Wear, "time", "work"))
}

func (s *Server[T]) openFloor(c *core.Context) {
	s.staff, s.shift.end, s.breakdown = s.Servers, core.Infinity, core.Infinity
	if len(s.Staff) > 0 {
		s.beginShift(c, s.timetable().at(c.Now()))
	}
	if s.Life != nil {
		s.machines = make([]machine, s.mostServers())
		for i := range s.machines {
			s.machines[i] = machine{at: core.Infinity, life: s.drawFor(c, i, s.Life, "life"), seat: -1}
		}
	}
	s.countUsable()
}

func (s *Server[T]) beginShift(c *core.Context, shift slot) {
	shift.end = snapped(c, shift.end)
	s.staff, s.shift = s.Staff[min(shift.entry, len(s.Staff)-1)], shift
}

// drawFor draws a machine's life or repair from a stream of the machine and its failures so far.
func (s *Server[T]) drawFor(c *core.Context, i int, d *Distribution, name string) (t core.Time) {
	c.WithStream(name, s.machines[i].failures<<machineBits|int64(i), func() { t = d.duration(c, name) })
	return t
}

// changeFloor makes the failures, the repairs and the change of staff of a time.
func (s *Server[T]) changeFloor(c *core.Context, t core.Time) {
	for i := range s.machines {
		switch m := &s.machines[i]; {
		case m.at != t:
		case m.down:
			m.failures++
			m.down, m.at, m.life = false, core.Infinity, s.drawFor(c, i, s.Life, "life")
		default:
			m.down, m.running, m.at = true, false, after(c, s.drawFor(c, i, s.Repair, "repair"))
			if m.seat >= 0 && !s.seats[m.seat].done {
				s.interrupt(c, slices.IndexFunc(s.held, func(h held[T]) bool { return h.seat == m.seat }))
			}
		}
	}
	if s.shift.end == t {
		s.beginShift(c, s.timetable().after(s.shift))
	}
	s.countUsable()
	for s.Leavers == "stop" && s.Busy() > s.usable && len(s.held) > 0 {
		s.interrupt(c, s.weakest())
	}
	if s.Life != nil {
		s.findBreakdown()
	}
}

// windClocks has the lives run down of just those machines that wear now.
func (s *Server[T]) windClocks(c *core.Context) {
	for i := range s.machines {
		m := &s.machines[i]
		switch wears := s.Wear != "work" || m.seat >= 0 && !s.seats[m.seat].done; {
		case m.down || wears == m.running:
		case wears:
			m.running, m.at = true, after(c, m.life)
		default:
			m.running, m.at, m.life = false, core.Infinity, max(m.at-c.Now(), 0)
		}
	}
	s.findBreakdown()
}

func (f *floor) findBreakdown() {
	f.breakdown = core.Infinity
	for i := range f.machines {
		f.breakdown = earlier(f.breakdown, f.machines[i].at)
	}
}
