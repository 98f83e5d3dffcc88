package kernel

import "math"

// AdvanceTo returns an advance that takes now to then. In the rare case that no float does,
// it returns one that falls just short, and false. From there, one does.
func AdvanceTo(now, then float64) (advance float64, exact bool) {
	advance = max(then-now, 0)
	switch sum := now + advance; {
	case then <= now || sum == then:
		return advance, true
	case sum > then:
		advance = math.Nextafter(advance, 0)
	case now+math.Nextafter(advance, math.Inf(1)) == then:
		advance = math.Nextafter(advance, math.Inf(1))
	}
	return advance, now+advance == then
}
