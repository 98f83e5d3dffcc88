package kernel

// A StandIn is embedded in an atomic that has taken the place of another, to drive it.
type StandIn struct{ For any }

func (s StandIn) standsFor() any { return s.For }

// Behind returns the atomic whose state is to be read: the one that is stood in for, or else itself.
func Behind(atomic any) any {
	if s, ok := atomic.(interface{ standsFor() any }); ok {
		return s.standsFor()
	}
	return atomic
}
