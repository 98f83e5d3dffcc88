package curve

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Checkpoints store a curve in little-endian words of 64 bits: its width, its count, the start
// and the six terms of its piece, and 1 if that is open. Each column that has points follows, as
// its number and then x, y and the order of each of its four.
const headWords, columnWords = 10, 13

var errDamaged = errors.New("a curve is damaged")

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
	if len(b) < 8*headWords || (len(b)-8*headWords)%(8*columnWords) != 0 {
		return c, errDamaged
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
		return c, errDamaged
	}
	for c.reach(0); len(b) > 0; {
		i := whole()
		if i >= columns {
			return c, errDamaged
		}
		for j := range 4 {
			c.columns[i].points[j], c.columns[i].order[j] = Point{float(), float()}, int64(whole())
		}
	}
	return c, nil
}

// A LogCurve and a Portrait start with this byte. Their parts follow as encoding/binary writes them, little-endian.
const version = 1

func pack(parts ...any) []byte {
	b := []byte{version}
	for _, part := range parts {
		b, _ = binary.Append(b, binary.LittleEndian, part) // each has a fixed size
	}
	return b
}

// unpack is the reverse of pack. It returns what is left.
func unpack(b []byte, parts ...any) ([]byte, error) {
	if len(b) > 0 && b[0] > version {
		return nil, fmt.Errorf("a curve has format version %d, but this dxex reads up to %d", b[0], version)
	} else if len(b) == 0 {
		return nil, errDamaged
	}
	return unpackMore(b[1:], parts...)
}

func unpackMore(b []byte, parts ...any) ([]byte, error) {
	for _, part := range parts {
		n, err := binary.Decode(b, binary.LittleEndian, part)
		if err != nil {
			return nil, errDamaged
		}
		b = b[n:]
	}
	return b, nil
}

// Bytes returns the curve in its stored form.
func (c *LogCurve) Bytes() []byte { return append(pack(&c.logHead), c.rest.Bytes()...) }

// Load is the reverse of Bytes.
func (c *LogCurve) Load(b []byte) (err error) {
	if b, err = unpack(b, &c.logHead); err == nil {
		c.rest, err = FromBytes(b)
		c.rest.log, c.rest.origin = true, math.Log2(c.First)
	}
	return err
}

// Bytes returns the portrait in its stored form: its head, how many changes are to come, how many spots it has, those, and any raster.
func (p *Portrait) Bytes() []byte {
	parts := []any{&p.portraitHead, [2]uint32{uint32(len(p.coming)), uint32(len(p.line))}, p.coming, p.line}
	if p.raster != nil {
		parts = append(parts, p.raster)
	}
	return pack(parts...)
}

// Load is the reverse of Bytes.
func (p *Portrait) Load(b []byte) (err error) {
	var counts [2]uint32
	if b, err = unpack(b, &p.portraitHead, &counts); err != nil {
		return err
	} else if int64(counts[0]) > int64(len(b)/binary.Size(change{})) || counts[1] > mostSpots+batch || p.Thinned < 0 || p.Thinned > int64(counts[1]) {
		return errDamaged
	}
	p.coming, p.line, p.raster = make([]change, counts[0]), make([]spot, counts[1]), nil
	if b, err = unpackMore(b, p.coming, p.line); len(b) > 0 {
		p.raster = new(Raster)
		b, err = unpackMore(b, p.raster)
	}
	if len(b) > 0 || slices.ContainsFunc(p.coming, func(c change) bool { return c.Axis != 0 && c.Axis != 1 }) {
		return errDamaged
	}
	return err
}
