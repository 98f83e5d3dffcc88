package kernel

import (
	"slices"
	"sync/atomic"
	"unsafe"
)

// noKey matches the key of no outlet, bound or not.
const noKey = -1

// Context is what a model's methods reach of the node that runs them. Only that
// node's goroutine touches it.
type Context struct {
	fastKey  int32 // the key of the outlets that may send unchecked
	sender   int32 // the key of the outlets that may send at all
	Keep     bool  // KeepSchedule has been called
	Collect  bool  // every message goes to the Outbox, so that it can be taken back
	Windowed bool  // time does not move in order, so the lanes cannot be used
	Cold     bool  // the node's atomics do not fit in the cache
	Node     uint16
	serial   uint32
	Now      Stamp

	// Active lists the atomics of this step: those that are due, then those that
	// only receive. It has room for all of the node's. Active[Cursor] is running.
	Active []int32
	Cursor int

	Work Work

	Mail      Stamp // the earliest arrival of any envelope that the node holds
	Lanes     []Lane
	Delays    []float64 // of the first lanes
	Outbox    []Envelope
	Remote    []Envelope // sent to other nodes, for the protocol to take
	Inlets    []*Inlet
	InletNode []uint16
	Receivers []int32        // by inlet: its atomic
	Headers   unsafe.Pointer // of the atomics, a cache line apart
	Keyed     []bool         // by inlet: its messages travel in envelopes, and are sorted
	// The node has all inlets from Local to Local+LocalCount-1, and maybe others.
	Local, LocalCount int32
	Kinds             []*Kind // by inlet, since another node's inlet is not to be touched

	Notes []Note
	// OnSend, if set, is shown what a watched atomic sends to one destination, or to
	// Everyone. A message that it takes goes no further.
	OnSend  func(o *Outlet, destination int, message any) (taken bool)
	refusal Misuse

	Seed    uint64
	Streams []Stream     // by atomic
	Drawn   *atomic.Bool // some atomic of the run has asked for its generator
	// aside stands in for the running atomic's generator while diverted is set.
	aside    *aside
	diverted bool

	Warmup float64
	Grid   Grid
	// Router, if set, stands in for the outlets' legs. It returns the route to a
	// destination, or all routes for Everyone, and they are valid until its next call.
	Router   func(o *Outlet, destination int) []Route
	Observed bool   // what leaves the top model is noted
	Deepest  Stamp  // of the latest transition at a step other than 0
	Quanta   Quanta // the model's
}

// Everyone is the destination of a message for all of a port's.
const Everyone = -1

// Progress is what a core has done.
type Progress struct {
	Now, Deepest Stamp // as in a Context
	Work         Work
}

// Progress returns what has been done in this context.
func (c *Context) Progress() Progress { return Progress{c.Now, c.Deepest, c.Work} }

// TakeNotes returns the notes since its last call. They are valid until the next is added.
func (c *Context) TakeNotes() []Note {
	notes := c.Notes
	c.Notes = notes[:0]
	return notes
}

// Current returns the number of the atomic that is running.
func (c *Context) Current() int32 { return c.Active[c.Cursor] }

// Permit lets an atomic send with no further checks. It must not be traced.
func (c *Context) Permit(atomic int32) { c.fastKey = atomic + 1 }

// Watch lets an atomic send, but checks and traces each message. With a refusal,
// sending panics with it.
func (c *Context) Watch(atomic int32, refusal Misuse) {
	c.fastKey, c.sender, c.refusal = noKey, atomic+1, refusal
}

// Forbid lets no atomic send.
func (c *Context) Forbid() { c.fastKey, c.sender = noKey, noKey }

// admit panics unless o may send now, and reports whether OnSend is to see the message.
func (c *Context) admit(o *Outlet) bool {
	switch {
	case o.key == 0 && o.Port != nil && o.Port.Owner != nil:
		panic(Misuse("sent on port " + o.Port.Path() + ", which has been removed"))
	case o.key == 0:
		panic(Misuse("sent on a port that is not a field of an atomic in the model"))
	case o.Owner() != c.Current():
		panic(Misuse("sent on port " + o.Port.Path() + ", which belongs to another atomic"))
	case o.key != c.sender:
		panic(Misuse("sent on port " + o.Port.Name() + " outside Output: an atomic that embeds a core.Agenda or a core.Reactor can use SendAfter there"))
	case c.refusal != "":
		panic(c.refusal)
	}
	return c.OnSend != nil
}

// post returns an addressed envelope, with no message yet, for a route.
func (c *Context) post(o *Outlet, r Route, rank int32) *Envelope {
	at := c.Grid.Arrival(c.Now, r.Delay)
	var e *Envelope
	switch lane := slices.Index(c.Delays, r.Delay); {
	case !c.Collect && !c.Has(r.To):
		e = extend(&c.Remote)
	case lane >= 0 && !c.Collect && !c.Windowed && at.Step == 0 && at != Never:
		e, c.Mail = c.Lanes[lane].Add(), Earlier(c.Mail, at)
	default:
		e = extend(&c.Outbox)
	}
	c.address(e, o, at, r.To, rank)
	return e
}

func extend(mail *[]Envelope) *Envelope {
	*mail = append(*mail, Envelope{})
	return &(*mail)[len(*mail)-1]
}

func (c *Context) address(e *Envelope, o *Outlet, at Stamp, to, rank int32) {
	c.serial++
	e.AtTime, e.AtStep, e.SentTime, e.SentStep = at.Time, at.Step, c.Now.Time, c.Now.Step
	e.From, e.Rank, e.To, e.Serial = o.Number, rank, to, c.serial
	if e.box != nil { // seldom, and a test is cheaper than a write barrier
		e.box = nil
	}
}

// Note adds an entry of the running atomic to the journal.
func (c *Context) Note(n Note) {
	n.At, n.Atomic = c.Now, c.Current()
	c.Notes = append(c.Notes, n)
}
