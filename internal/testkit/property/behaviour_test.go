package property

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

// The three types of message: one that fits an envelope, one that needs a box,
// and one that refers to memory.
const (
	wordPort = iota
	textPort
	parcelPort
	portTypes
)

type text struct {
	N int64
	S string
	Z complex128 // NaN, which is not equal to itself
}

type parcel struct {
	Items []int64
	Odd   map[float64]int64 // with a key that cannot be looked up
}

func mix(h uint64, v int64) uint64 {
	h = (h ^ uint64(v)) * 0x9E3779B97F4A7C15
	return h ^ h>>29
}

func toInt(message any) int64 {
	switch m := message.(type) {
	case text:
		return m.N + int64(len(m.S))
	case *parcel:
		h := uint64(m.Odd[1])
		for _, item := range m.Items {
			h = mix(h, item)
		}
		return int64(h % 1000)
	}
	return message.(int64)
}

func fromInt(port int, n int64) any {
	switch port {
	case textPort:
		return text{n, strconv.FormatInt(n, 2), complex(math.NaN(), 1)}
	case parcelPort:
		return &parcel{[]int64{n, n + 1}, map[float64]int64{math.NaN(): 0, 1: n}}
	}
	return n
}

// A world is what a behaviour sees of its simulator.
type world interface {
	now() float64
	rand() *rand.Rand
	bag(port int) []any
	// send goes to one destination, counted round, or to all if that is negative.
	send(port, destination int, message any)
	keep()
	log(line string)
	// careless says that an atomic may keep a pointer to what it has handed over.
	careless() bool
}

type behaviour interface {
	advance() float64
	output(w world)
	internal(w world)
	external(w world, elapsed float64)
	digest() uint64
}

type link struct {
	Value int64
	next  *link
}

// A churner's every decision depends on all that it has seen, in order, and on
// state of every kind that has to be saved.
type churner struct {
	hash     uint64
	sigma    float64
	at       float64
	burst    int // transitions at this time
	poison   uint64
	recent   []int64
	counts   map[int64]*int64
	ring     *link // a cycle
	alias    *link // into the ring
	boxed    any
	batch    *parcel // filled over several transitions, and then sent
	received *parcel
	sent     *parcel
}

func newChurner(seed, poison uint64) *churner {
	c := &churner{hash: seed, poison: poison, counts: map[int64]*int64{}, ring: &link{}, batch: &parcel{}}
	c.ring.next = &link{next: c.ring}
	c.alias, c.sigma = c.ring.next, float64(seed%4)/2
	return c
}

func (c *churner) advance() float64 { return c.sigma }
func (c *churner) digest() uint64   { return c.hash }

func (c *churner) output(w world) {
	h := mix(c.hash, int64(w.rand().IntN(4)))
	if c.poison != 0 && h%c.poison == 1 {
		panic("poisoned output")
	}
	for range h >> 60 % 4 {
		h = mix(h, 1)
		port, destination := int(h>>8%portTypes), int(h>>16%12)-8
		message := fromInt(port, int64(h>>32%100))
		if port == parcelPort && h>>24%2 == 0 && c.received != nil {
			message = c.received
		}
		w.send(port, destination, message)
	}
	if len(c.batch.Items) > 2 {
		w.send(parcelPort, -1, c.batch)
	}
}

func (c *churner) internal(w world) {
	if len(c.batch.Items) > 2 {
		c.sent, c.batch = c.batch, &parcel{Items: make([]int64, 0, 8)}
	}
	if len(c.recent) > 0 {
		c.absorb(c.recent[0])
		c.recent = c.recent[1:]
	}
	c.absorb(w.rand().Int64N(100))
	c.plan(w)
}

func (c *churner) external(w world, elapsed float64) {
	c.absorb(int64(math.Float64bits(elapsed)))
	for port := range portTypes {
		for _, message := range w.bag(port) {
			n := toInt(message)
			c.absorb(n)
			c.recent = append(c.recent[max(len(c.recent)-4, 0):], n)
			if p, ok := message.(*parcel); ok {
				if p == c.sent || p == c.received { // pointers keep their identity
					c.absorb(77)
				}
				c.received = p
			}
		}
	}
	if len(c.batch.Items) <= 2 { // a full one may just have been sent
		c.batch.Items = append(c.batch.Items, int64(c.hash%50))
	}
	if c.hash>>40%3 == 0 {
		w.keep()
		w.log(fmt.Sprint("kept ", c.hash))
		return
	}
	c.plan(w)
}

func (c *churner) absorb(n int64) {
	key := n & 3
	if c.counts[key] == nil {
		c.counts[key] = new(int64)
	}
	*c.counts[key]++
	c.alias.Value += n & 7
	c.ring = c.ring.next
	c.hash = mix(mix(mix(c.hash, n), *c.counts[key]), c.ring.Value)
	switch boxed := c.boxed.(type) {
	case *link:
		boxed.Value++
		c.hash = mix(c.hash, boxed.Value)
	case []int64:
		boxed[0]++
		c.hash = mix(c.hash, boxed[0])
	}
	switch c.hash >> 20 % 16 {
	case 0:
		delete(c.counts, key)
	case 1:
		c.boxed = &link{Value: n}
	case 2:
		c.boxed = []int64{n}
	}
}

func (c *churner) plan(w world) {
	if c.poison != 0 && c.hash%c.poison == 0 {
		panic("poisoned transition")
	}
	if c.burst++; w.now() != c.at {
		c.at, c.burst = w.now(), 0
	}
	advances := []float64{0.25, 0.5, 1, 1, 2, 0.125, math.Inf(1), 0, 0, 1e-20}
	if c.burst > 3 {
		advances = advances[:7]
	}
	c.sigma = advances[c.hash>>48%uint64(len(advances))]
	w.log(fmt.Sprint(c.hash))
}

type token struct {
	leaves float64
	value  int64
}

// A conveyor holds each input for at least its lookahead, and has a beat of its own.
// All times are eighths, so no rounding can move an output that it has promised.
type conveyor struct {
	lookahead float64
	hash      uint64
	held      []token // by time of leaving
	clock     float64
}

func (c *conveyor) digest() uint64 { return c.hash }

func (c *conveyor) advance() float64 { return c.held[0].leaves - c.clock }

func (c *conveyor) output(w world) {
	for _, t := range c.held {
		if t.leaves == c.held[0].leaves {
			port := int(t.value & 1)
			w.send(port, int(t.value%7)-4, fromInt(port, t.value))
		}
	}
}

func (c *conveyor) internal(w world) {
	c.clock = w.now()
	for len(c.held) > 0 && c.held[0].leaves == c.clock {
		beat := c.held[0].value < 0
		if c.held = c.held[1:]; beat {
			c.hold(token{c.clock + 0.75, -1 - w.rand().Int64N(9)})
		}
	}
	w.log(fmt.Sprint(c.hash))
}

func (c *conveyor) external(w world, _ float64) {
	sooner := false
	for port := range portTypes {
		for _, message := range w.bag(port) {
			if c.hash = mix(c.hash, toInt(message)); len(c.held) < 6 {
				leaves := w.now() + c.lookahead + float64(c.hash%3)/4
				sooner = c.hold(token{leaves, int64(c.hash % 100)}) || sooner
			}
		}
	}
	if w.log(fmt.Sprint(c.hash)); !sooner {
		w.keep()
		return
	}
	c.clock = w.now()
}

func (c *conveyor) hold(t token) (first bool) {
	i := len(c.held)
	for i > 0 && c.held[i-1].leaves > t.leaves {
		i--
	}
	c.held = slices.Insert(c.held, i, t)
	return i == 0
}
