// Package graph holds a flattened model and its state between cuts. Cores come
// and go; the graph is what one hands to the next.
package graph

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/fel"
)

// Flags say what is out of the ordinary about an atomic.
type Flags uint8

// The flags of an atomic.
const (
	Every         Flags = 1 << iota // set on all, so that one mask can pick all or some
	Confluent                       // it is a core.Confluenter
	Promising                       // it is a core.Lookaheader
	Restructuring                   // it is a core.Restructurer
	Giving                          // its messages may refer to memory
	Traced                          // its transitions are
	Spoken                          // the output at which it is due has been sent, and Output is not to be called for it
	Failed                          // it has had a fault, and is passive and deaf from then on
)

// Atomic is what a step touches of an atomic: one cache line, which only the
// atomic's node reads or writes while cores run.
type Atomic struct {
	kernel.Header
	Model core.Atomic
	Last  float64 // the time of its last transition
	Quiet float64 // its lookahead has promised that it sends nothing before this time
	Flags Flags
	Leave uint8 // how many more steps it may make before a sequential.Log is told
	Shape uint16
	Saved int32 // for the optimistic core: where its latest saved state is, or 0
}

// Address returns the pointer that Model holds.
func (a *Atomic) Address() unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(&a.Model))[1] }

// TimeAdvance asks the atomic for it, with its bags hidden.
func (a *Atomic) TimeAdvance() float64 {
	fed := a.HideBags()
	advance := a.Model.TimeAdvance()
	a.ShowBags(fed)
	return advance
}

// DueAfter returns the stamp at which the atomic is due, if its last transition was at a stamp.
func (a *Atomic) DueAfter(last kernel.Stamp) kernel.Stamp {
	if a.Next == last.Time {
		return last.Succ()
	}
	return kernel.Stamp{Time: a.Next}
}

// Lookahead returns what the atomic promises now: 0 if it makes no promise, or one
// that cannot be read. If that is a fault, it shows at the atomic's next input.
func (a *Atomic) Lookahead() (lookahead float64) {
	if a.Flags&Promising == 0 {
		return 0
	}
	defer func() { _ = recover() }()
	if promised := a.Model.(core.Lookaheader).Lookahead(); promised > 0 {
		return promised
	}
	return 0
}

// Promise holds the atomic to its lookahead, for an input that comes before it is due.
func (a *Atomic) Promise(now float64) {
	fed := a.HideBags()
	lookahead := a.Model.(core.Lookaheader).Lookahead()
	if a.ShowBags(fed); !(lookahead >= 0) {
		panic(kernel.Misuse(fmt.Sprintf("lookahead is %v: it must be 0 or more", lookahead)))
	}
	// Left alone it would send nothing before a.Next, and this input may not change that yet.
	a.Quiet = max(a.Quiet, min(a.Next, kernel.Reach(now, lookahead)))
}

// Settings are the choices of a run that every core needs.
type Settings struct {
	Seed         uint64
	MaxSteps     uint32 // at one time
	Grid         kernel.Grid
	Warmup       float64 // 0 for the model's own
	Classic      bool    // Classic DEVS
	RiskFree     bool    // the optimistic protocol sends other nodes only what is certain
	Flat         bool    // the hierarchical protocol has one coordinator
	Traced       bool
	Traces       func(path string) bool                // which atomics are; nil for all
	Observed     bool                                  // what leaves the top model is wanted
	Wrap         func(c *kernel.Component) core.Atomic // if set, gives what runs in an atomic's place
	NewScheduler func(atomics int) fel.List            // nil to let each core choose
	Lean         bool                                  // nobody will look at the couplings once they are routes
	Stepwise     bool                                  // the dynamic protocol calls the atomics in the order of time, even where it need not
	FedFirst     bool                                  // in such steps, receivers make their transitions before senders, as those on other nodes may
	SaveEvery    int                                   // if set, for tests: the optimistic protocol saves a state after any number of steps up to this
	Eager        bool                                  // take the paths for large models wherever they are correct, so that tests of small ones do
}

// Graph is a model that is ready to run. Atomics, inlets and outlets are each
// numbered depth first, in declaration order.
type Graph struct {
	Settings
	Atomics      []Atomic
	Streams      []kernel.Stream     // by atomic
	Drawn        *atomic.Bool        // see kernel.Context
	Components   []*kernel.Component // by atomic
	Shapes       []Shape
	Sent         [][]Sent // by atomic, in a traced run: from its Output until its transition
	Results      []kernel.Result
	Stops        []kernel.Stop
	Warnings     Warnings
	Logs         []*calendar.Log // of the atomics that read tables
	Top          *kernel.Coupled
	Restructurer *kernel.Component // the first, if there is any

	Inlets    []*kernel.Inlet
	Kinds     []*kernel.Kind // by inlet
	Receivers []int32        // by inlet: its atomic
	Outlets   []*kernel.Outlet
	Senders   []int32                         // by outlet: its atomic
	Fans      int32                           // how many there are whose sources share a leg
	Entries   map[*kernel.Port]*kernel.Outlet // by input of the top model
	// Inputs and Outputs, if set, list an atomic's ports, which are then not side by side.
	Inputs  func(atomic int32) []*kernel.Inlet
	Outputs func(atomic int32) []*kernel.Outlet

	// Keyed marks the inlets whose messages must be sorted under any placement:
	// those with a delayed route, or with two routes from one atomic.
	Keyed []bool
	// Merges says that some other inlet has several senders, so that outputs must
	// be computed in the order of the atomics.
	Merges bool
	// HandsOver says that some messages refer to memory, which their receivers may change.
	// No change of structure takes it back.
	HandsOver bool

	// RankOf has each atomic's rank in a run on several, and is otherwise nil. Rank is this one.
	RankOf []uint16
	Rank   uint16

	Placement

	// Time is that of the last cut, and Pending holds the messages then in flight.
	Time    float64
	Pending []kernel.Envelope
	Deepest kernel.Stamp // of the latest transition at a step other than 0
	Gone    float64      // the time of the latest transition of an atomic that has been removed
}

// Sent is a message as a trace shows it.
type Sent struct {
	Port *kernel.Port
	JSON []byte
}

// InletsOf returns an atomic's inlets, in order.
func (g *Graph) InletsOf(atomic int32) []*kernel.Inlet {
	if g.Inputs != nil {
		return g.Inputs(atomic)
	}
	from, _ := slices.BinarySearch(g.Receivers, atomic)
	to := from
	for to < len(g.Receivers) && g.Receivers[to] == atomic {
		to++
	}
	return g.Inlets[from:to]
}

// Here reports whether an atomic runs in this process.
func (g *Graph) Here(atomic int32) bool { return g.RankOf == nil || g.RankOf[atomic] == g.Rank }

// Entry returns the outlet that sends from an input of the top model, which it makes if need be.
func (g *Graph) Entry(p *kernel.Port) *kernel.Outlet {
	if g.Entries[p] == nil {
		g.Entries[p] = kernel.NewEntry(p)
	}
	return g.Entries[p]
}

// Equip gives a context what it needs of the graph.
func (g *Graph) Equip(c *kernel.Context) {
	c.Seed, c.Streams, c.Grid, c.Observed, c.Warmup = g.Seed, g.Streams, g.Grid, g.Observed, g.Warmup
	c.Quanta = g.Top.Quanta
	c.Inlets, c.Kinds, c.InletNode, c.Drawn = g.Inlets, g.Kinds, g.InletNode, g.Drawn
	c.Keyed, c.Delays, c.Receivers, c.Headers = g.keyed, g.Delays, g.Receivers, unsafe.Pointer(unsafe.SliceData(g.Atomics))
}

// UsualMaxSteps returns the default step limit.
func (g *Graph) UsualMaxSteps() uint32 { return UsualMaxSteps(len(g.Atomics)) }

// UsualMaxSteps returns that of a model with so many atomics.
func UsualMaxSteps(atomics int) uint32 { return uint32(min(max(100_000, 10*atomics), math.MaxInt32)) }

// restlessSteps is how many steps before the limit the active atomics are noted,
// so that the error can name all that take part in a loop.
const restlessSteps = 16

// NearStepLimit reports whether a step's transitions are noted as Restless.
func (g *Graph) NearStepLimit(step uint32) bool {
	return uint64(step)+restlessSteps >= uint64(g.MaxSteps)
}

// Path returns an atomic's path below the top model.
func (g *Graph) Path(atomic int32) string { return g.Components[atomic].Path() }

// NextTime returns, at a cut, the time of the next event.
func (g *Graph) NextTime() float64 {
	next := kernel.Infinity
	for i := range g.Atomics {
		next = min(next, g.Atomics[i].Next)
	}
	for i := range g.Pending {
		next = min(next, g.Pending[i].AtTime)
	}
	return next
}

// Exhausted reports whether, at a cut, nothing is left to happen.
func (g *Graph) Exhausted() bool {
	return len(g.Pending) == 0 && !slices.ContainsFunc(g.Atomics, func(a Atomic) bool { return a.Next != kernel.Infinity })
}

// LastTransition returns the time of the latest transition so far.
func (g *Graph) LastTransition() float64 {
	t := g.Gone
	for i := range g.Atomics {
		t = max(t, g.Atomics[i].Last)
	}
	return t
}
