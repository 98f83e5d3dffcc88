package kernel

import (
	"math/rand/v2"
	"sync/atomic"
)

// A Stream is an atomic's random numbers. Its generator is made when it is first asked
// for and then never moves, so the atomic may keep it.
type Stream struct {
	seed      uint64
	generator *generator
}

type generator struct {
	rand.Rand
	state rand.PCG
}

// NewStream returns the stream of a seed. Stored results depend on it, so it must never change.
func NewStream(seed uint64) Stream { return Stream{seed: seed} }

// Start returns the state before the first draw.
func (s *Stream) Start() rand.PCG { return *rand.NewPCG(s.seed, Scramble(^s.seed)) }

// State returns how far the stream has come.
func (s *Stream) State() rand.PCG {
	if s.generator == nil {
		return s.Start()
	}
	return s.generator.state
}

// Rewind puts the stream back in an earlier state.
func (s *Stream) Rewind(to rand.PCG) {
	if s.generator != nil {
		s.generator.state = to
	}
}

// Rand returns the generator of the atomic that is running.
func (c *Context) Rand() *rand.Rand {
	if c.diverted {
		return c.aside.generator(c)
	}
	return c.Streams[c.Current()].Rand(c.Drawn)
}

// A diversion is the stream of a purpose and a number. Most settings draw nothing, so it is seeded only when it is asked for.
type diversion struct {
	purpose string
	n       int64
	seeded  bool
	state   rand.PCG
}

type aside struct {
	diversion
	rand rand.Rand
}

// WithStream has Rand give the stream of a purpose and a number during draw.
func (c *Context) WithStream(purpose string, n int64, draw func()) {
	if c.aside == nil {
		c.aside = new(aside)
		c.aside.rand = *rand.New(&c.aside.state)
	}
	outer, nested := c.aside.diversion, c.diverted
	defer func() { // a run outlives a panic in speculation
		if c.diverted = nested; nested {
			c.aside.diversion = outer
		}
	}()
	c.aside.purpose, c.aside.n, c.aside.seeded, c.diverted = purpose, n, false, true
	draw()
}

// generator seeds the stream. Stored results depend on how, so that must never change.
func (a *aside) generator(c *Context) *rand.Rand {
	if !a.seeded {
		key := c.Streams[c.Current()].seed
		for i := range len(a.purpose) {
			key = (key ^ uint64(a.purpose[i])) * 0x100000001B3 // FNV-1a
		}
		key = Scramble(key)
		// Both halves of the state are hashed, since PCG's streams from nearby states are alike.
		high := Scramble(key + uint64(a.n)*golden)
		a.state.Seed(high, Scramble(high^key))
		a.seeded = true
	}
	return &a.rand
}

// Rand returns the stream's generator. Drawn is that of a Context.
func (s *Stream) Rand(drawn *atomic.Bool) *rand.Rand {
	if s.generator == nil {
		s.begin(drawn)
	}
	return &s.generator.Rand
}

// Adopt takes over another stream's generator.
func (s *Stream) Adopt(other *Stream) { s.generator = other.generator }

// Begun reports whether the generator has been asked for.
func (s *Stream) Begun() bool { return s.generator != nil }

func (s *Stream) begin(drawn *atomic.Bool) {
	s.generator = &generator{state: s.Start()}
	if s.generator.Rand = *rand.New(&s.generator.state); !drawn.Load() {
		drawn.Store(true)
	}
}

const golden = 0x9E3779B97F4A7C15

// Scramble is one round of SplitMix64.
func Scramble(z uint64) uint64 {
	z += golden
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// Peek returns the running atomic's next random number, and leaves it to be drawn.
func (c *Context) Peek() uint64 {
	state := c.Streams[c.Current()].State()
	return state.Uint64()
}

// Lend makes a context that no core owns give a generator and a time.
func (c *Context) Lend(r *rand.Rand, now float64) {
	if c.Streams == nil {
		c.Active, c.Streams = []int32{0}, []Stream{{generator: new(generator)}}
	}
	c.Streams[0].generator.Rand, c.Now.Time = *r, now
}
