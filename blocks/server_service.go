package blocks

import (
	"errors"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// This file has the start, the interruption and the end of a service.

// settle starts the jobs that can start, and lets in those outside that have a place.
func (s *Server[T]) settle(c *core.Context) {
	if s.Life != nil {
		s.handOver()
	}
	for {
		for len(s.line) > 0 {
			if s.Busy() < s.usable {
				j := s.remove(0)
				s.start(c, &j)
			} else if i := s.displaced(s.line[0].priority); i >= 0 {
				j := s.remove(0)
				s.displace(c, i, &j)
			} else {
				break
			}
		}
		if len(s.outside.line) == 0 || s.Full == "wait" && !s.hasPlace(s.outside.line[0].priority) {
			return
		}
		j := s.outside.remove(0)
		s.arrive(c, &j)
	}
}

// start gives a job to a server that is free.
func (s *Server[T]) start(c *core.Context, j *customer[T]) { s.startOn(c, j, s.freeMachine()) }

func (s *Server[T]) startOn(c *core.Context, j *customer[T], machine int) {
	if j.interruptions == 0 {
		j.wait, j.counts = c.Now()-j.since, c.Now() >= c.Warmup()
		s.waits += counted(c, int64(1))
		v := Visit[T]{Context: c, Job: j.job, Number: j.number, Length: s.Length(), Busy: s.Busy(), Wait: j.wait}
		if s.Streams == "separate" {
			j.work = v.ownDuration(&s.Service, "service")
		} else {
			j.work = v.duration(&s.Service, "service")
		}
	}
	s.add(held[T]{j.job, after(c, j.work), j.wait, s.take(seat{ticket: j.ticket, since: j.since, machine: machine})})
}

// weakest returns the index of the job in service with the lowest priority, and of those the last to have come.
func (s *Server[T]) weakest() (index int) {
	for i := range s.held {
		if s.seats[s.held[index].seat].before(&s.seats[s.held[i].seat].ticket) {
			index = i
		}
	}
	return index
}

// displaced returns the index of the job in service that one of a priority would displace, or -1.
func (s *Server[T]) displaced(priority float64) int {
	if !s.Preempt {
		return -1
	}
	// Those who only finish their jobs take no new one, so it needs a place among those who stay.
	safe := int64(len(s.holds))
	for i := range s.held {
		if s.seats[s.held[i].seat].priority >= priority {
			safe++
		}
	}
	if safe >= s.usable || safe == s.Busy() {
		return -1
	}
	return s.weakest()
}

// displace gives the server of the job in service at an index to another.
func (s *Server[T]) displace(c *core.Context, index int, j *customer[T]) {
	machine := s.seats[s.held[index].seat].machine
	s.interrupt(c, index)
	s.startOn(c, j, machine)
}

// interrupt takes the job in service at an index from its server.
func (s *Server[T]) interrupt(c *core.Context, index int) {
	h := s.held[index]
	s.countWait(&s.seats[h.seat].ticket)
	j := customer[T]{h.job, s.seats[h.seat].since, s.seats[h.seat].ticket}
	s.held = slices.Delete(s.held, index, index+1)
	s.vacate(h.seat)
	j.interruptions, s.interruptions = j.interruptions+1, s.interruptions+counted(c, int64(1))
	switch s.Interrupted {
	case "drop":
		s.drop(c, &j)
		return
	case "restart":
	default:
		j.work = max(h.end-c.Now(), 0)
	}
	s.push(&j, core.Infinity)
}

// complete ends the services that are due.
func (s *Server[T]) complete(c *core.Context) {
	done := s.due()
	for i := range done {
		seat := done[i].seat
		s.served += counted(c, int64(1))
		if s.countWait(&s.seats[seat].ticket); s.Hold {
			s.holds, s.seats[seat].done = append(s.holds, seat), true
		} else {
			s.free(c, seat)
		}
	}
	s.held = rest(s.held, len(done))
}

// release frees the n servers that have been held longest.
func (s *Server[T]) release(c *core.Context, n int) {
	switch {
	case !s.Hold:
		c.Fail(errors.New("a message came on release, but no server is ever held: set hold"))
	case n > len(s.holds):
		c.Fail(errors.New("a message came on release while no server was held: send one for each job that has left on out, and none for other jobs"))
	}
	for _, seat := range s.holds[:n] {
		s.free(c, seat)
	}
	s.holds = rest(s.holds, n)
	s.countUsable()
}

// free ends the stay of a job that has been served.
func (s *Server[T]) free(c *core.Context, seat int) {
	if c.Now() >= c.Warmup() {
		s.stays, s.stayed = s.stays+1, s.stayed+(c.Now()-s.seats[seat].since)
	}
	s.vacate(seat)
}
