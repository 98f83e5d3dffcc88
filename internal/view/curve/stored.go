package curve

import (
	"encoding/binary"
	"errors"
	"math"
)

// Checkpoints store a curve in little-endian words of 64 bits: its width, its count, the start
// and the six terms of its piece, and 1 if that is open. Each column that has points follows, as
// its number and then x, y and the order of each of its four.
const headWords, columnWords = 10, 13

// Bytes returns the curve in its stored form.
func (c *Curve) Bytes() (b []byte) {
	float := func(values ...float64) {
		for _, v := range values {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
		}
	}
	whole := func(n int64) { b = binary.LittleEndian.AppendUint64(b, uint64(n)) }
	float(c.width)
	whole(c.count)
	float(c.since)
	float(c.piece[:6]...)
	whole(map[bool]int64{true: 1}[c.open])
	for i := range c.columns {
		if column := &c.columns[i]; column.order[0] != 0 {
			whole(int64(i))
			for j, p := range column.points {
				float(p.X, p.Y)
				whole(column.order[j])
			}
		}
	}
	return b
}

// FromBytes is the reverse of Bytes.
func FromBytes(b []byte) (c Curve, err error) {
	damaged := errors.New("a curve is damaged")
	if len(b) < 8*headWords || (len(b)-8*headWords)%(8*columnWords) != 0 {
		return c, damaged
	}
	whole := func() (n uint64) {
		n, b = binary.LittleEndian.Uint64(b), b[8:]
		return n
	}
	float := func() float64 { return math.Float64frombits(whole()) }
	c.width, c.count, c.since = float(), int64(whole()), float()
	for i := range c.piece[:6] {
		c.piece[i] = float()
	}
	if c.open = whole() == 1; !(c.width >= 0) {
		return c, damaged
	}
	for c.reach(0); len(b) > 0; {
		i := whole()
		if i >= columns {
			return c, damaged
		}
		for j := range 4 {
			c.columns[i].points[j], c.columns[i].order[j] = Point{float(), float()}, int64(whole())
		}
	}
	return c, nil
}
