package property

import (
	"fmt"
	"math"
)

// A courier changes the parcels that it is given, and hands each on to one receiver.
type courier struct {
	hash  uint64
	sigma float64
	burst int // transitions since time last passed
	line  []*parcel
	gone  stale
}

// stale is a parcel that belongs to another by now, so a trace cannot show it.
type stale struct{ parcel *parcel }

func (stale) MarshalJSON() ([]byte, error) { return []byte("null"), nil }

func newCourier(seed uint64) *courier {
	return &courier{hash: seed, sigma: float64(seed%4) / 4, line: []*parcel{fromInt(parcelPort, int64(seed%50)).(*parcel)}}
}

func (c *courier) advance() float64 { return c.sigma }
func (c *courier) digest() uint64   { return c.hash }

func (c *courier) output(w world) {
	h := mix(c.hash, w.rand().Int64N(4))
	if len(c.line) > 0 {
		w.send(parcelPort, int(mix(h, toInt(c.line[0]))>>40), c.line[0])
	}
	w.send(wordPort, int(h>>8%6)-2, int64(h>>32%100))
}

func (c *courier) internal(w world) {
	if len(c.line) > 0 {
		if w.careless() {
			c.gone.parcel = c.line[0]
		}
		c.line = c.line[1:]
	}
	if c.hash = mix(c.hash, w.rand().Int64N(100)); len(c.line) == 0 {
		c.line = append(c.line, fromInt(parcelPort, int64(c.hash%100)).(*parcel))
	}
	c.plan(w)
}

func (c *courier) external(w world, elapsed float64) {
	if elapsed > 0 {
		c.burst = 0
	}
	for port := range portTypes {
		for _, message := range w.bag(port) {
			c.hash = mix(c.hash, toInt(message))
			if p, ok := message.(*parcel); ok {
				c.mark(p)
				c.line = append(c.line[max(len(c.line)-3, 0):], p)
			}
		}
	}
	if c.hash>>40%3 == 0 {
		w.keep()
		return
	}
	c.plan(w)
}

func (c *courier) mark(p *parcel) {
	p.Items[0]++
	p.Items = append(p.Items[max(len(p.Items)-3, 0):], int64(c.hash%9))
	p.Odd[1]++
}

func (c *courier) plan(w world) {
	for _, p := range c.line {
		c.hash = mix(c.hash, toInt(p))
		c.mark(p)
	}
	advances := []float64{0.25, 0.5, 0.125, 0.25, 1, math.Inf(1), 0}
	if c.burst++; c.burst > 3 {
		advances = advances[:6]
	}
	c.sigma = advances[c.hash>>48%uint64(len(advances))]
	w.log(fmt.Sprint(c.hash))
}
