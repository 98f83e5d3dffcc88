package ranks

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/core/sequential"
	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/engine/checkpoint"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/graph"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// This file has the start of a run:
//
//  1. The leader says how the run is to go, and all make their graphs.
//  2. Each follower replies with which model it has, and the leader compares them.
//  3. The leader places the atomics on ranks. Each rank places its own on its nodes, and initialises them.
//  4. Each follower replies with the notes of that.

// Settings are the options in which the leader's hold for all.
type Settings struct {
	Traced, Observed, RiskFree bool
	TraceOnly                  []string
	MaxSteps                   int
}

// An Ending says how a run has ended.
type Ending struct {
	Protocol, Reason string
	Time             float64
}

func writeJSON(out *codec.Writer, v any) {
	data, _ := json.Marshal(v) // all are plain
	writeBytes(out, data)
}

func readJSON[T any](r *codec.Reader) (v T) {
	_ = json.Unmarshal(readBytes(r), &v) // the same program has written it
	return v
}

// Lead begins a run on rank 0, and ends any earlier one. Call End whatever comes of it.
func (w *World) Lead(settings Settings, ending func() Ending) error {
	w.End(nil)
	w.mu.Lock()
	w.run, w.failure, w.inbox, w.gateway, w.ending = w.run+1, w.misfit, nil, nil, ending
	failure, left := w.failure, w.left
	w.leading = true
	w.mu.Unlock()
	if left {
		return errLeft
	}
	w.broadcast(start, func(out *codec.Writer) { out.Uint(w.run); writeJSON(out, settings) })
	return failure
}

var errLeft = invalid.Errorf("this rank has left the job")

// End ends the run that rank 0 leads, if any, with an error or with none.
func (w *World) End(err error) {
	if w.ending == nil {
		return
	}
	ending := w.ending()
	w.ending = nil
	w.mu.Lock()
	w.pleaded, w.plead = context.WithCancel(context.Background())
	w.leading = false
	w.mu.Unlock()
	w.broadcast(end, func(out *codec.Writer) { writeError(out, err); writeJSON(out, ending) })
}

// Follow waits for rank 0 to begin a run.
func (w *World) Follow() (Settings, error) {
	if w.left {
		return Settings{}, errLeft
	}
	for {
		l, _ := w.await(append([]kind{start, leave}, orders...)...)
		w.mu.Lock()
		switch l.kind {
		case leave:
			w.inbox = append(w.inbox, l)
			w.mu.Unlock()
			return Settings{}, invalid.Errorf("rank 0 has left the job with no run")
		case start:
			w.run, w.gateway = l.Uint(), nil
			w.mu.Unlock()
			return readJSON[Settings](l.Reader), nil
		default:
			w.mu.Unlock()
		}
	}
}

// Refuse fails the run that a follower has been asked to, and returns the error with which rank 0 ends it.
func (w *World) Refuse(err error) error {
	w.post(0, failed, func(out *codec.Writer) { writeError(out, err) })
	l, _ := w.await(end)
	return cmp.Or(readError(l.Reader), err)
}

func (w *World) newMember(e *engine.Engine, resolution float64) (*member, error) {
	g := e.Graph
	if g.Restructurer != nil {
		return nil, fmt.Errorf("%s changes the model's structure, which a run on several ranks cannot: run it on one", g.Restructurer.Path())
	}
	courier, err := checkpoint.NewCourier(g, resolution, w.Rank)
	return &member{World: w, e: e, g: g, courier: courier}, err
}

// settle takes up a placement, and initialises some atomics. With no nodeOf it finds one for this rank's.
func (m *member) settle(rankOf, nodeOf []uint16, all bool) []kernel.Note {
	e, g, nodes := m.e, m.g, len(m.e.Board.Nodes)
	if g.RankOf, g.Rank = rankOf, uint16(m.Rank); nodeOf == nil {
		nodeOf = partition.Within(g, nodes)
	}
	for atomic := range nodeOf {
		if !g.Here(int32(atomic)) {
			nodeOf[atomic] = uint16(nodes) // the gateway
		}
	}
	e.NodeOf = nodeOf
	m.findPeers()
	notes := sequential.StartSome(g, func(atomic int32) bool { return all || g.Here(atomic) })
	return slices.DeleteFunc(notes, func(n kernel.Note) bool { return !g.Here(n.Atomic) })
}

// Setup is what the leader's options say of a run's start.
type Setup struct {
	Protocol   engine.Protocol // Sequential to have one chosen
	Resolution float64
	// Place, if set, returns each atomic's node, counted through the ranks, given how many there are.
	Place func(nodes int) ([]uint16, error)
	// Whole has rank 0 initialise every atomic, as a checkpoint needs.
	Whole bool
}

// Start readies all ranks for time 0, after Lead. It returns the protocol, and the notes of all atomics' Init.
func (w *World) Start(e *engine.Engine, setup Setup) (_ engine.Protocol, _ []kernel.Note, err error) {
	m, err := w.newMember(e, setup.Resolution)
	if err != nil {
		return 0, nil, err
	}
	l := &Leader{member: m, led: w.run, counts: make([][]stats.Counts, w.Size)}
	m.takeNotes, e.Outside, e.Others = l.takeNotes, l, l
	rankOf, nodeOf, err := l.compareAndPlace(setup.Place)
	if err != nil {
		return 0, nil, err
	}
	m.g.RankOf = rankOf
	protocol := cmp.Or(setup.Protocol, choose(m.g))
	l.broadcast(place, func(out *codec.Writer) {
		out.Uint(uint64(protocol))
		writeNumbers(out, rankOf)
		writeNumbers(out, nodeOf)
	})
	notes := m.settle(rankOf, nodeOf, setup.Whole)
	if protocol == engine.Optimistic {
		err = optimistic.Check(m.g)
	}
	err = cmp.Or(err, l.collect(func(from int, r *codec.Reader) { notes = append(notes, l.readNotes(r, from)...) }))
	return protocol, notes, err
}

func (l *Leader) compareAndPlace(byHand func(nodes int) ([]uint16, error)) (rankOf, nodeOf []uint16, err error) {
	if byHand == nil {
		rankOf = partition.New(l.g, l.Size, partition.Usage{}).Solve()
	}
	nodes := slices.Repeat([]int{len(l.e.Board.Nodes)}, l.Size)
	if err := l.collect(func(from int, r *codec.Reader) {
		nodes[from] = r.Int()
		l.counts[from] = make([]stats.Counts, nodes[from])
		if err := codec.Try(func() {
			requireSame(l.Inputs, readJSON[map[string]string](r))
			l.courier.RequireIdentity(r)
		}); err != nil {
			codec.Fail("rank %d does not match rank 0: %w", from, err)
		}
	}); err != nil || byHand == nil {
		return rankOf, nil, err
	}
	var seats [][2]uint16 // by node of all: its rank, and its number there
	for rank, count := range nodes {
		for node := range count {
			seats = append(seats, [2]uint16{uint16(rank), uint16(node)})
		}
	}
	nodeOf, err = byHand(len(seats))
	rankOf = make([]uint16, len(nodeOf))
	for atomic, node := range nodeOf {
		rankOf[atomic], nodeOf[atomic] = seats[node][0], seats[node][1]
	}
	return rankOf, nodeOf, err
}

func requireSame(own, other map[string]string) {
	for _, name := range slices.Sorted(maps.Keys(own)) {
		if own[name] != other[name] {
			codec.Fail("they differ in %s", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(other)) {
		if own[name] != other[name] {
			codec.Fail("they differ in %s", name)
		}
	}
}

// choose speculates only where some route between ranks has no lookahead, and the types show that it can.
func choose(g *graph.Graph) engine.Protocol {
	for sender, leg := range g.Legs() {
		if leg.Delay > 0 || g.Atomics[sender].Flags&graph.Promising != 0 {
			continue
		}
		for route := range leg.Routes() {
			if route.Delay > 0 || g.RankOf[g.Receivers[route.To]] == g.RankOf[sender] {
				continue
			} else if optimistic.CertainByType(g) {
				return engine.Optimistic
			}
			return engine.Conservative
		}
	}
	return engine.Conservative
}

func writeNumbers(out *codec.Writer, numbers []uint16) {
	out.Uint(uint64(len(numbers)))
	for _, n := range numbers {
		out.Uint(uint64(n))
	}
}

// readNumbers returns nil for none.
func readNumbers(r *codec.Reader) (numbers []uint16) {
	count := r.Count(1)
	for numbers = slices.Grow(numbers, count); len(numbers) < count; {
		numbers = append(numbers, uint16(r.Uint()))
	}
	return numbers
}

// start is the follower's part, up to the leader's first order after it.
func (f *Follower) start(r *codec.Reader) error {
	f.protocol = engine.Protocol(r.Uint())
	f.e.Board.Chosen.Store(int64(f.protocol))
	rankOf := append([]uint16{}, readNumbers(r)...)
	notes := f.settle(rankOf, readNumbers(r), false)
	if f.protocol == engine.Optimistic {
		if err := optimistic.Check(f.g); err != nil {
			return invalid.Mark(err)
		}
	}
	kernel.SortNotes(notes)
	return f.reply(func(out *codec.Writer) { f.writeNotes(out, notes) })
}
