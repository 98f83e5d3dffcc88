package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Server is some identical servers with one line before them, first come first served unless it has a Priority.
//
// What falls on one time happens in this order: services end, servers fail or are repaired, the staff
// changes, waiting jobs take the free servers, those out of patience give up, and new jobs come in,
// the highest priority first.
//
// With Hold a server stays taken after its job has left, until a message comes on Release. A bed that
// a patient keeps over several steps is a Server with Hold and no Service. For blocking after service, give
// one station Hold and the next a Room and Full "wait", and couple the second's Entered to the first's Release.
// Entered sends a job that the Server still has, so if that is or has a pointer, its receiver must not follow it.
type Server[T any] struct {
	_ struct{} `dxex:"version=1"`

	In      core.In[T]        `dxex:"name=in" help:"jobs"`
	Release core.In[T]        `dxex:"name=release" accepts:"any" help:"with hold, any message frees the server that has been held longest"`
	Out     core.Out[T]       `dxex:"name=out" help:"jobs that have been served"`
	Wait    core.Out[float64] `dxex:"name=wait" help:"how long each of them waited before its service"`
	Dropped core.Out[T]       `dxex:"name=dropped" help:"jobs that found it full, balked, or were interrupted and dropped"`
	GivenUp core.Out[T]       `dxex:"name=gave_up" help:"jobs that ran out of patience"`
	Entered core.Out[T]       `dxex:"name=entered" help:"with full: wait, a copy of each job as it gets its place"`

	Servers  int64        `json:"-" help:"jobs that can be served at once"`
	Service  Distribution `json:"-" help:"time to serve one" sees:"job,number,length,busy,wait"`
	Capacity int64        `json:"-" help:"most jobs in it, served or waiting, or 0 for no limit" zero:"bounded" topic:"A limited line"`
	Bounded  bool         `json:"-" help:"a capacity of 0 lets no job in" topic:"A limited line"`
	// Room turns away no interrupted job, so those can make the line longer.
	Room *int64 `json:"-" dxex:"shared" help:"places to wait, beside the servers; 0 is no waiting room, and the default is no limit" topic:"A limited line"`
	// A job that waits outside counts in no result, and its wait and its patience begin when it enters.
	Full string `json:"-" help:"what a job does that finds no place: drop, which is the default, or wait outside" topic:"A limited line" choices:"drop wait"`
	Hold bool   `json:"-" help:"a server stays taken after its job has left, until a message comes on release" topic:"Holding a server"`

	Priority func(Visit[T]) float64 `json:"-" dxex:"shared" help:"higher goes first, and equals in the order in which they came" sees:"job,number" topic:"Priority"`
	// Of several with the lowest priority, the last to have come is displaced. A held server is never taken away.
	Preempt bool `json:"-" help:"a job displaces one of a lower priority from its server" topic:"Priority"`
	// An interrupted job goes back to the head of its class. One that restarts needs the same time again.
	Interrupted string `json:"-" help:"what a job does when it loses its server: resume, which is the default, restart or drop" topic:"Priority" choices:"resume restart drop"`

	// A server that comes free just as the patience ends still gets the job. A release does so if
	// it comes in the first three steps of that time.
	Patience *Distribution       `json:"-" dxex:"shared" help:"how long a job waits for its service to start before it gives up; by default for ever" sees:"job,number,length,busy"`
	Balk     func(Visit[T]) bool `json:"-" dxex:"shared" help:"whether a job that cannot start at once leaves on dropped" sees:"job,number,length,busy" topic:"A limited line"`

	// Each server fails on its own, and with Wear "time" also while it is idle, held or off duty.
	Life   *Distribution `json:"-" dxex:"shared" help:"how long a server lasts until it breaks down; by default for ever" topic:"Breakdowns"`
	Repair *Distribution `json:"-" dxex:"shared" help:"how long it is then down" topic:"Breakdowns"`
	Wear   string        `json:"-" help:"what uses up a server's life: time, which is the default, or work" topic:"Breakdowns" choices:"time work"`

	Staff   []int64   `json:"-" dxex:"shared" help:"how many servers there are, shift by shift, in place of servers; the last entry stays" topic:"Shifts"`
	Lasting []float64 `json:"-" dxex:"shared" help:"how long each entry of staff lasts; one number stands for all" topic:"Shifts"`
	Period  float64   `json:"-" help:"time after which staff starts again, or 0 for never" topic:"Shifts"`
	// Idle servers leave first. With "finish" the next to be done follow, and with "stop" those whose jobs Preempt would pick.
	Leavers string `json:"-" help:"what busy servers do when the staff falls: finish their jobs, which is the default, or stop" topic:"Shifts" choices:"finish stop"`

	Set     func(Visit[T]) T `json:"-" dxex:"shared" help:"changes a job as it leaves on out, dropped or gave_up" sees:"job,number,wait,interruptions" topic:"Changing the job"`
	Streams string           `json:"-" help:"separate, so that a job has the same service in every scenario, or shared, which is the default" topic:"Random streams" choices:"shared separate"`

	// Traces show these fields, as they always have, and none of the later ones.
	agenda[T] // the jobs in service
	waitingLine[T]
	refused      []T
	served, lost int64
	waited       core.Time

	outside          waitingLine[T] `json:"-"`
	quitters, copies []T            `json:"-"` // to be sent on GivenUp and Entered
	count            int64          `json:"-"` // of the jobs that have come
	grace            int            `json:"-"` // steps for which the jobs whose patience ends at graceAt have stayed
	graceAt          core.Time      `json:"-"`
	warned           bool           `json:"-"`
	floor            `json:"-"`
	tallies          `json:"-"`
}

func (s *Server[T]) Validate() error {
	switch {
	case s.Servers < 1 && len(s.Staff) == 0:
		return fmt.Errorf("servers is %d: it must be 1 or more", s.Servers)
	case s.Room != nil && s.limited():
		return errors.New("it has both room and capacity: keep room, which counts the places to wait, or capacity, which counts the servers too")
	case s.Room != nil && *s.Room < 0:
		return notNegative("room", *s.Room)
	case s.Preempt && s.Priority == nil:
		return errors.New("preempt needs a priority, to say which job displaces which")
	}
	return cmp.Or(
		validateFor[T](&s.Service, "service"), validateFor[T](s.Patience, "patience"), notNegative("capacity", s.Capacity),
		oneOf("full", s.Full, "drop", "wait"), oneOf("interrupted", s.Interrupted, "resume", "restart", "drop"),
		oneOf("streams", s.Streams, "separate", "shared"), s.validateStaff(), s.validateBreakdowns(),
	)
}

// oneOf checks a setting that is a word, or empty for the default.
func oneOf(name, value string, words ...string) error {
	if value != "" && !slices.Contains(words, value) {
		return suggest.Unknown("value of "+name, value, words)
	}
	return nil
}

func (s *Server[T]) limited() bool { return s.Capacity > 0 || s.Bounded }

func (s *Server[T]) Init(c *core.Context) {
	if s.Capacity > 0 && s.Capacity < s.Servers && len(s.Staff) == 0 {
		kernel.Warn(c, "capacity counts the jobs in service too, so only %d of the %d servers can work: for %[1]d places to wait, write capacity: %[3]d",
			s.Capacity, s.Servers, s.Capacity+s.Servers)
	}
	s.countFrom(c.Warmup())
	s.openFloor(c)
	s.finish(c)
	s.schedule(c)
}

func (s *Server[T]) Lookahead() core.Time {
	if s.limited() || s.Room != nil || s.Full == "wait" || s.Hold || s.Preempt ||
		s.Patience != nil || s.Balk != nil || s.Life != nil || len(s.Staff) > 0 {
		return 0 // a job may leave at once, or with little work left
	}
	return s.Service.least()
}

// pending reports whether something is to be sent at once. That takes a step of its own.
func (s *Server[T]) pending() bool { return len(s.refused)+len(s.quitters)+len(s.copies) > 0 }

// nextEvent is like an agenda's times, which a resolution may round on the clock.
func (s *Server[T]) nextEvent() core.Time { return earlier(s.nextChange(), s.nextDeadline()) }

// nextChange returns when a server may next come free or be lost.
func (s *Server[T]) nextChange() core.Time {
	return earlier(s.next(), earlier(s.shift.end, s.breakdown))
}

func (s *Server[T]) schedule(c *core.Context) { s.gap, _ = kernel.AdvanceTo(c.Now(), s.nextEvent()) }

func (s *Server[T]) TimeAdvance() core.Time {
	if s.pending() {
		return 0
	}
	return s.gap
}

func (s *Server[T]) Output(c *core.Context) {
	if s.pending() {
		sendAll(c, &s.Dropped, s.refused)
		sendAll(c, &s.GivenUp, s.quitters)
		sendAll(c, &s.Entered, s.copies)
	} else if s.next() == s.nextEvent() {
		for _, h := range s.due() {
			s.Out.Send(c, s.leaving(c, h.job, &s.seats[h.seat].ticket))
			s.Wait.Send(c, h.wait)
		}
	}
}

// leaving returns a job as it is to be sent.
func (s *Server[T]) leaving(c *core.Context, job T, t *ticket) T {
	if s.Set == nil {
		return job
	}
	return ask(&Visit[T]{Context: c, Job: job, Number: t.number, Wait: t.wait, Interruptions: t.interruptions}, "set", s.Set)
}

func (s *Server[T]) Internal(c *core.Context) {
	if s.pending() {
		s.refused, s.quitters, s.copies = emptied(s.refused), emptied(s.quitters), emptied(s.copies)
	} else {
		t := s.nextEvent()
		if s.next() == t {
			s.complete(c)
		}
		if s.breakdown == t || s.shift.end == t {
			s.changeFloor(c, t)
		}
		if s.settle(c); s.nextDeadline() == t {
			s.expire(c, t)
		}
	}
	s.finish(c)
	s.schedule(c)
}

func (s *Server[T]) External(c *core.Context, _ core.Time) {
	before := s.nextEvent()
	if n := len(s.Release.Bag()); n > 0 {
		s.release(c, n)
		s.settle(c)
	}
	s.receive(c, s.In.Bag())
	switch s.finish(c); {
	case s.pending():
	case s.nextEvent() == before:
		c.KeepSchedule()
	default:
		s.schedule(c)
	}
}

// finish ends a transition.
func (s *Server[T]) finish(c *core.Context) {
	if s.Life != nil {
		s.windClocks(c)
	}
	s.measure(c.Now())
}
