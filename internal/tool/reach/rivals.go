package reach

import (
	"fmt"
	"slices"
)

// Two atomics are rivals if it can matter which of them acts first at one time: their messages can meet
// with no time passing, or conditions read what comes of both. Others need not be tried in every order.

// settleWaits lets each atomic whose time is up wait for a rival, as long as something else goes on.
func (s *system) settleWaits(arriving []message) {
	if s.ruled() {
		return
	}
	going := len(arriving)
	for _, a := range s.atomics {
		if a.left == 0 {
			going++
		}
	}
	for _, a := range s.atomics {
		if a.left > 0 {
			continue
		}
		var rival *atomic
		if going > 1 {
			rival = s.rival(a, arriving, gets(a, arriving))
		}
		answer := 0
		if rival != nil {
			answer = s.tie(2, func(int) string {
				if rival == a {
					return a.path + " takes a message just before its time is up"
				}
				return fmt.Sprintf("%s acts just before the time of %s is up", rival.path, a.path)
			})
		}
		a.waits, going = s.note(a.path, answer) == 1, going-answer
	}
}

// noteEarly looks for a delayed message or an input that has a rival. Those cannot wait, since on the kernel no witness could show it.
func (s *system) noteEarly(arriving []message) {
	for i := 0; i < len(arriving) && s.ties.early == ""; i++ {
		if a := arriving[i].to; s.heeded(&a.actor) && s.rival(a, arriving, a.left == 0) != nil {
			s.ties.early = a.path
		}
	}
}

func gets(a *atomic, arriving []message) bool {
	return slices.ContainsFunc(arriving, func(m message) bool { return m.to == a })
}

// heeded reports whether it can matter when, within one time, an atomic gets a message.
func (s *system) heeded(a *actor) bool { return s.reads.watched[a.declared] || !s.onlyCounts(a) }

// rival returns one that is due or gets a message in this step, or nil. Itself says that an atomic is its own.
func (s *system) rival(of *atomic, arriving []message, itself bool) *atomic {
	if itself {
		return of
	}
	watched := false
	var open []*atomic
	for _, a := range s.linked([]*atomic{of}, func(a *atomic) []*atomic { return a.receivers }) {
		if watched = watched || s.reads.watched[a.declared]; s.heeded(&a.actor) {
			open = append(open, a)
		}
	}
	for i := 0; watched && i < len(s.atomics); i++ {
		if s.reads.watched[s.atomics[i].declared] {
			open = append(open, s.atomics[i])
		}
	}
	for _, a := range s.linked(open, func(a *atomic) []*atomic { return a.senders }) {
		if a != of && (a.left == 0 || gets(a, arriving)) {
			return a
		}
	}
	return nil
}

// linked returns some atomics and all that they lead to, the nearest first.
func (s *system) linked(starts []*atomic, next func(*atomic) []*atomic) (all []*atomic) {
	s.ties.searches++
	for open := starts; len(open) > 0; open = open[1:] {
		if a := open[0]; a.searched != s.ties.searches {
			a.searched, all, open = s.ties.searches, append(all, a), append(open, next(a)...)
		}
	}
	return all
}
