package auto

import "time"

// A meter measures a run's speed once it has settled. It leaves out the start of a
// leg, when threads wake and buffers grow, and the end, when nodes run out of work.
type meter struct {
	marks [16]reading // spread over the leg so far
	count int
	every time.Duration
}

type reading struct {
	at          time.Duration
	transitions int64
}

// mark records how many transitions have been committed by some time into the leg.
func (m *meter) mark(at time.Duration, transitions int64) {
	if m.count > 0 && at-m.marks[m.count-1].at < m.every {
		return
	}
	if m.count == len(m.marks) {
		for i := range len(m.marks) / 2 {
			m.marks[i] = m.marks[2*i+1]
		}
		m.count, m.every = len(m.marks)/2, at/time.Duration(len(m.marks))
	}
	m.marks[m.count] = reading{at, transitions}
	m.count++
}

// rate returns transitions a second, and false if the leg was too short to tell.
func (m *meter) rate() (float64, bool) {
	if m.count < 4 {
		return 0, false
	}
	from, to := m.marks[m.count/3], m.marks[m.count-1-m.count/8]
	return float64(to.transitions-from.transitions) / (to.at - from.at).Seconds(), to.at > from.at
}
