package core

import (
	"math/rand/v2"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// Context is an atomic's view of the run. It is valid only during the call that
// it is passed to.
type Context kernel.Sealed[kernel.Context]

func (c *Context) open() *kernel.Context { return (*kernel.Sealed[kernel.Context])(c).Open() }

// Now returns the simulated time.
func (c *Context) Now() Time { return c.open().Now.Time }

// Seed returns the run's seed, for a model that has a generator of its own.
func (c *Context) Seed() uint64 { return c.open().Seed }

// Rand returns the atomic's random stream. The stream depends only on the run's
// seed and the atomic's path, and is rolled back with the state. The atomic may
// keep the generator, but must not give it to another.
func (c *Context) Rand() *rand.Rand { return c.open().Rand() }

// WithStream calls draw, during which Rand is a stream that depends only on the run's seed,
// the atomic's path, a purpose and a number, such as "patience" and that of a customer. So
// each customer has the same patience in every scenario, whatever else has been drawn.
//
// The atomic's own stream stays where it was. Calls may nest, and Output may make them.
// The generator is valid only until draw returns.
func (c *Context) WithStream(purpose string, n int64, draw func()) {
	c.open().WithStream(purpose, n, draw)
}

// Warmup returns the time from which results are to count: see [Coupled.SetWarmup].
func (c *Context) Warmup() Time { return c.open().Warmup }

// KeepSchedule in External leaves the atomic due exactly when it was,
// and TimeAdvance is not asked. In the default confluent transition it keeps what
// Internal has just scheduled. It has no effect in Init, in Internal or in a
// Confluent method, where there is no schedule to keep.
func (c *Context) KeepSchedule() { c.open().Keep = true }

// Defer runs an action that cannot be undone, such as printing, once the current
// transition is committed. Actions run one at a time in the order of the trace,
// on the goroutine that started the run. By then the atomic may have moved on, so
// an action must capture values and not read the atomic.
func (c *Context) Defer(action func()) {
	c.open().Note(kernel.Note{Kind: kernel.Deferred, Action: action})
}

// Fail ends the run with an error that names the atomic and the time, unless the call
// turns out to be speculation that is undone. It does not return.
func (c *Context) Fail(err error) { panic(kernel.Failure{Err: err}) }
