package blocks

import (
	"math"

	"github.com/dxex-sim/dxex/core"
)

// tallies are what a Server has counted since the warm-up.
type tallies struct {
	warmup                                  core.Time
	arrived, delayed, gaveUp, interruptions int64
	waits, stays                            int64 // that have ended
	stayed                                  core.Time

	busy, length, blocked, down, duty, overtime level
}

func (t *tallies) countFrom(warmup core.Time) {
	l := level{since: warmup}
	*t = tallies{warmup: warmup, busy: l, length: l, blocked: l, down: l, duty: l, overtime: l}
}

// countWait adds a job's wait to the sum as its service ends or is first interrupted. To add
// it at the start would change the last digits of stored results.
func (s *Server[T]) countWait(t *ticket) {
	if t.counts {
		s.waited, t.counts = s.waited+t.wait, false
	}
}

func (s *Server[T]) measure(now core.Time) {
	s.busy.set(now, float64(s.Busy()))
	s.length.set(now, float64(s.Length()))
	if s.Hold {
		s.blocked.set(now, float64(len(s.holds)))
	}
	if s.Life != nil {
		var down float64
		for i := range s.staff {
			if s.machines[i].down {
				down++
			}
		}
		s.down.set(now, down)
	}
	if len(s.Staff) > 0 {
		s.duty.set(now, float64(s.staff+max(s.Busy()-s.usable, 0)))
		var late float64
		if s.shift.entry == len(s.Staff) && s.Busy()+s.Length() > 0 {
			late = 1
		}
		s.overtime.set(now, late)
	}
}

// share returns a level's share of the servers' time on duty.
func (s *Server[T]) share(l *level, now core.Time) float64 {
	if len(s.Staff) > 0 {
		return ratio(l.integral(now), s.duty.integral(now))
	}
	return ratio(l.integral(now), (now-s.warmup)*float64(s.Servers))
}

// Busy returns how many servers are taken: they serve a job, or are held.
func (s *Server[T]) Busy() int64 { return int64(len(s.held) + len(s.holds)) }

// Length returns how many jobs wait, without those outside.
func (s *Server[T]) Length() int64 { return int64(len(s.line)) }

// Arrived returns how many jobs have come, without those that still wait outside.
func (s *Server[T]) Arrived() int64 { return s.arrived }

// Served returns how many jobs are done.
func (s *Server[T]) Served() int64 { return s.served }

// Lost returns how many jobs found it full, balked, or were interrupted and dropped.
func (s *Server[T]) Lost() int64 { return s.lost }

// GaveUp returns how many jobs ran out of patience.
func (s *Server[T]) GaveUp() int64 { return s.gaveUp }

// Interruptions returns how often a job has lost its server: to another job, to a breakdown or to the end of a shift.
func (s *Server[T]) Interruptions() int64 { return s.interruptions }

// Delayed returns the share of the arrivals that could not start at once, the lost ones included.
func (s *Server[T]) Delayed() float64 { return ratio(float64(s.delayed), float64(s.arrived)) }

// MeanWait is over the waits that have ended: when a job's service first starts, or when it gives up.
func (s *Server[T]) MeanWait() float64 {
	waited := s.waited
	for _, h := range s.held {
		if s.seats[h.seat].counts {
			waited += h.wait
		}
	}
	return ratio(waited, float64(s.waits))
}

// MeanTime is from arrival to the end of service, or with Hold to the release, over the jobs that have got there.
func (s *Server[T]) MeanTime() float64 { return ratio(s.stayed, float64(s.stays)) }

// MeanLength is that of the line, weighted by time.
func (s *Server[T]) MeanLength(now core.Time) float64 {
	return ratio(s.length.integral(now), now-s.warmup)
}

// MeanJobs is the mean of Length plus Busy, weighted by time.
func (s *Server[T]) MeanJobs(now core.Time) float64 {
	return ratio(s.length.integral(now)+s.busy.integral(now), now-s.warmup)
}

// Utilization returns the share of the servers' time on duty in which they were taken, held
// or not. Those who stay on to finish a job are on duty until they have.
func (s *Server[T]) Utilization(now core.Time) float64 { return s.share(&s.busy, now) }

// Blocked returns the share of the servers' time on duty in which they were held after a service.
func (s *Server[T]) Blocked(now core.Time) float64 { return s.share(&s.blocked, now) }

// Down returns the share of the servers' time on duty in which they were being repaired.
func (s *Server[T]) Down(now core.Time) float64 { return s.share(&s.down, now) }

// Overtime returns for how long jobs were present after the end of Staff. With a Period,
// that is the mean over the periods in which Staff has come to its end.
func (s *Server[T]) Overtime(now core.Time) float64 {
	if s.Period == 0 {
		return s.overtime.integral(now)
	}
	periods := math.Floor((now-s.timetable().length())/s.Period) + 1 - math.Floor(s.warmup/s.Period)
	return ratio(s.overtime.integral(now), periods)
}
