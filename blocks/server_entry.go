package blocks

import (
	"errors"
	"math"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// This file has a job's way into a Server, and the ways out of it without service.

// receive takes the jobs of one step.
func (s *Server[T]) receive(c *core.Context, jobs []T) {
	queued := s.Full == "wait" || s.Priority != nil && len(jobs) > 1
	for _, job := range jobs {
		s.count++
		j := customer[T]{job: job, ticket: ticket{number: s.count}}
		if s.Priority != nil {
			if j.priority = ask(&Visit[T]{Context: c, Job: job, Number: s.count}, "priority", s.Priority); math.IsNaN(j.priority) {
				c.Fail(errors.New("priority came out as NaN: it must be a number"))
			}
		}
		if queued {
			s.outside.push(&j, core.Infinity)
		} else {
			s.arrive(c, &j)
		}
	}
	if queued {
		s.settle(c)
	}
}

// hasPlace reports whether a job of a priority can come in.
func (s *Server[T]) hasPlace(priority float64) bool {
	if s.Room != nil {
		return s.Length() < *s.Room || s.Busy() < s.usable || s.displaced(priority) >= 0
	}
	return !s.limited() || s.Busy()+s.Length() < s.Capacity
}

// arrive starts a job, puts it in the line or turns it away. No job that waits could start.
func (s *Server[T]) arrive(c *core.Context, j *customer[T]) {
	one := counted(c, int64(1))
	j.since, s.arrived = c.Now(), s.arrived+one
	if !s.hasPlace(j.priority) {
		s.delayed += one
		s.drop(c, j)
		s.doubtTie(c)
		return
	}
	if s.Full == "wait" {
		s.copies = append(s.copies, j.job)
	}
	if s.Busy() < s.usable {
		s.start(c, j)
		return
	} else if i := s.displaced(j.priority); i >= 0 {
		s.displace(c, i, j)
		return
	}
	s.delayed += one
	deadline := core.Infinity
	if s.Balk != nil || s.Patience != nil {
		v := Visit[T]{Context: c, Job: j.job, Number: j.number, Length: s.Length(), Busy: s.Busy()}
		if s.Balk != nil && ask(&v, "balk", s.Balk) {
			s.drop(c, j)
			return
		} else if s.Patience != nil {
			deadline = after(c, v.ownDuration(s.Patience, "patience"))
		}
	}
	s.push(j, deadline)
}

func (s *Server[T]) drop(c *core.Context, j *customer[T]) {
	s.refused, s.lost = append(s.refused, s.leaving(c, j.job, &j.ticket)), s.lost+counted(c, int64(1))
}

// doubtTie warns of a job that is lost only to the rounding of decimal times.
func (s *Server[T]) doubtTie(c *core.Context) {
	if !s.warned && !s.Hold && s.next() != c.Now() && almost(s.next(), c.Now()) && !inner(c).Grid.Rounds() {
		s.warned = true
		kernel.Warn(c, "a job was lost at time %v, though a server came free at %v: to make such times equal, give the model a resolution, such as 0.001", c.Now(), s.next())
	}
}

// graceSteps is how many steps a release has to come round through other blocks, and save a job that is out of patience.
const graceSteps = 3

// expire sends off the jobs whose patience ends at a time, once no server can come free at that time.
func (s *Server[T]) expire(c *core.Context, t core.Time) {
	if s.nextChange() <= t {
		return
	}
	if len(s.holds) > 0 {
		if s.graceAt != t {
			s.grace, s.graceAt = 0, t
		}
		if s.grace++; s.grace <= graceSteps {
			return
		}
	}
	for s.nextDeadline() == t {
		j := s.remove(s.deadlines[0].place)
		j.wait = c.Now() - j.since
		one := counted(c, int64(1))
		s.gaveUp, s.waits, s.waited = s.gaveUp+one, s.waits+one, s.waited+counted(c, j.wait)
		s.quitters = append(s.quitters, s.leaving(c, j.job, &j.ticket))
	}
	s.settle(c)
}
