package blocks

import (
	"cmp"
	"fmt"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Server is some identical servers with one line before them, first come first served.
type Server[T any] struct {
	_ struct{} `dxex:"version=1"`

	In      core.In[T]        `dxex:"name=in" help:"jobs"`
	Out     core.Out[T]       `dxex:"name=out" help:"jobs that have been served"`
	Wait    core.Out[float64] `dxex:"name=wait" help:"how long each of them waited before its service"`
	Dropped core.Out[T]       `dxex:"name=dropped" help:"jobs that found it full"`

	Servers  int64        `json:"-" help:"jobs that can be served at once"`
	Service  Distribution `json:"-" help:"time to serve one"`
	Capacity int64        `json:"-" help:"most jobs in it, served or waiting, or 0 for no limit" zero:"bounded"`
	Bounded  bool         `json:"-" help:"a capacity of 0 lets no job in"`

	agenda[T]
	line         []waiting[T]
	refused      []T
	served, lost int64
	waited       core.Time
	busy, length level `json:"-"`
	warned       bool  `json:"-"`
}

func (s *Server[T]) Validate() error {
	if s.Servers < 1 {
		return fmt.Errorf("servers is %d: it must be 1 or more", s.Servers)
	}
	return cmp.Or(s.Service.validate("service"), notNegative("capacity", s.Capacity))
}

func (s *Server[T]) Init(c *core.Context) {
	if s.gap = core.Infinity; s.Capacity > 0 && s.Capacity < s.Servers {
		kernel.Warn(c, "capacity counts the jobs in service too, so only %d of the %d servers can work: for %[1]d places to wait, write capacity: %[3]d",
			s.Capacity, s.Servers, s.Capacity+s.Servers)
	}
}

func (s *Server[T]) Lookahead() core.Time {
	if s.Capacity > 0 || s.Bounded {
		return 0 // a job is dropped at once
	}
	return s.Service.least()
}

func (s *Server[T]) TimeAdvance() core.Time { return min(advance(len(s.refused) > 0), s.gap) }

func (s *Server[T]) Output(c *core.Context) {
	if sendAll(c, &s.Dropped, s.refused); len(s.refused) > 0 {
		return
	}
	for _, h := range s.due() {
		s.Out.Send(c, h.job)
		s.Wait.Send(c, h.wait)
	}
}

func (s *Server[T]) Internal(c *core.Context) {
	if len(s.refused) == 0 {
		for _, h := range s.due() {
			s.held, s.served, s.waited = rest(s.held, 1), s.served+1, s.waited+h.wait
		}
	}
	s.refused = emptied(s.refused)
	s.start(c)
	s.schedule(c.Now())
}

func (s *Server[T]) External(c *core.Context, _ core.Time) {
	before := s.next()
	for _, job := range s.In.Bag() {
		if (s.Capacity > 0 || s.Bounded) && s.Busy()+s.Length() >= s.Capacity {
			s.refused, s.lost = append(s.refused, job), s.lost+1
			s.doubtTie(c)
		} else {
			s.line = append(s.line, waiting[T]{job, c.Now()})
		}
	}
	if s.start(c); len(s.refused) == 0 {
		s.reschedule(c, before)
	}
}

// doubtTie warns of a job that is lost only to the rounding of decimal times.
func (s *Server[T]) doubtTie(c *core.Context) {
	if !s.warned && s.next() != c.Now() && almost(s.next(), c.Now()) && !inner(c).Grid.Rounds() {
		s.warned = true
		kernel.Warn(c, "a job was lost at time %v, though a server came free at %v: to make such times equal, give the model a resolution, such as 0.001", c.Now(), s.next())
	}
}

// start gives a job to each server that is free.
func (s *Server[T]) start(c *core.Context) {
	for ; len(s.line) > 0 && s.Busy() < s.Servers; s.line = rest(s.line, 1) {
		s.add(held[T]{s.line[0].job, after(c, s.Service.duration(c, "service")), c.Now() - s.line[0].since})
	}
	s.busy.set(c.Now(), float64(s.Busy()))
	s.length.set(c.Now(), float64(s.Length()))
}

// Busy returns how many jobs are being served.
func (s *Server[T]) Busy() int64 { return int64(len(s.held)) }

// Length returns how many jobs wait.
func (s *Server[T]) Length() int64 { return int64(len(s.line)) }

// Served returns how many jobs are done.
func (s *Server[T]) Served() int64 { return s.served }

// Lost returns how many jobs found it full.
func (s *Server[T]) Lost() int64 { return s.lost }

// MeanWait is over the jobs whose service has begun, and leaves that out.
func (s *Server[T]) MeanWait() float64 {
	waited := s.waited
	for _, h := range s.held {
		waited += h.wait
	}
	return ratio(waited, float64(s.served+s.Busy()))
}

// MeanLength is that of the line, weighted by time.
func (s *Server[T]) MeanLength(now core.Time) float64 { return ratio(s.length.integral(now), now) }

// Utilization returns the share of the servers' time in which they were busy.
func (s *Server[T]) Utilization(now core.Time) float64 {
	return ratio(s.busy.integral(now), now*float64(s.Servers))
}
