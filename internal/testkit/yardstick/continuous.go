package yardstick

import "math/bits"

// unit is how many ticks make one unit of continuous time.
const unit = 1 << 40

// wait is mean times -ln(r / 2^64), in whole numbers and at least 1.
func wait(r, mean uint64) uint64 {
	zeros := bits.LeadingZeros64(r | 1)
	y := -((r | 1) << zeros)
	square, _ := bits.Mul64(y, y)
	terms, _ := bits.Mul64(y, 0x6C76D4D2724CF011)
	terms, _ = bits.Mul64(y, 0x5555555555555555+terms)
	terms, _ = bits.Mul64(square, 1<<63+terms)
	ticks, _ := bits.Mul64(uint64(zeros)*0xB17217F7D1CF79+(y+terms)>>8, mean<<8)
	return 1 + ticks
}

// A site is an atomic's random stream, and its part of the checksum.
type site struct{ r, sum uint64 }

func (s *site) draw() (r uint64) {
	r, s.r = s.r, mix(s.r)
	return r
}

func (s *site) note(time, value, work uint64) { s.sum = next(s.sum^time^value, work) }
