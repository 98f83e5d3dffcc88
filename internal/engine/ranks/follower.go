package ranks

import (
	"cmp"
	"context"
	"errors"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/memory"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A Follower is the part of a rank other than 0 in a run. It implements mesh.Outside.
type Follower struct {
	*member
	protocol engine.Protocol
	nodes    *mesh.Mesh
	cores    []mesh.Core

	// While the nodes run, stop halts them, and stopped then has their error.
	stop    func()
	stopped chan error
	ordered chan struct{} // the inbox has grown

	// Under mu:
	actions           []func()
	firstAction       uint64
	reporting         bool
	complete, through kernel.Stamp // all notes before the first are sent, and the leader knows that of the second
}

// Serve does as rank 0 says, after Follow, until that ends the run. If ctx is done it asks for an
// interrupt. Budget sets the engine's, once its atomics are initialised.
func (w *World) Serve(ctx context.Context, e *engine.Engine, resolution float64, limit int64, budget func() error) (Ending, error) {
	m, err := w.newMember(e, resolution)
	if err != nil {
		return Ending{}, w.Refuse(invalid.Mark(err))
	}
	f := &Follower{member: m, ordered: make(chan struct{}, 1)}
	m.takeNotes, e.Outside = f.takeNotes, f
	defer context.AfterFunc(ctx, func() { w.post(0, plea, nil) })()
	defer f.closeGateway()
	err = f.reply(func(out *codec.Writer) {
		out.Int(len(e.Board.Nodes))
		writeJSON(out, w.Inputs)
		m.courier.WriteIdentity(out)
	})
	for err == nil {
		var l letter
		switch l, err = f.next(); {
		case err != nil:
		case l.kind == end:
			f.quit()
			err = readError(l.Reader)
			return readJSON[Ending](l.Reader), err
		case l.kind == place:
			err = cmp.Or(f.start(l.Reader), budget())
		default:
			err = f.obey(l, limit)
		}
	}
	f.quit()
	return Ending{}, w.Refuse(err)
}

// quit stops the nodes, if they run.
func (f *Follower) quit() {
	if f.stop != nil {
		f.stop()
		<-f.stopped //nolint:errcheck // the run has ended for another reason
		f.stop = nil
	}
}

var orders = []kind{place, begin, drive, halt, act, look, lookAtRest, take, takeRest, finish, end}

// next waits for an order. While the nodes run they do the pumping, so it has no need of a core.
func (f *Follower) next() (letter, error) {
	for f.stop != nil {
		f.mu.Lock()
		l, ok := f.pick(orders...)
		if f.mu.Unlock(); ok {
			return l, nil
		}
		select {
		case <-f.ordered:
		case err := <-f.stopped:
			f.stop()
			if f.stop = nil; err != nil {
				return letter{}, err
			}
		}
	}
	return f.await(orders...)
}

// Relay implements mesh.Outside.
func (f *Follower) Relay() (woken bool) {
	if woken = f.member.Relay(); woken {
		select {
		case f.ordered <- struct{}{}:
		default:
		}
	}
	return woken
}

func (f *Follower) reply(write func(*codec.Writer)) error {
	return f.locked(func() { f.send(0, reply, write) })
}

func (f *Follower) obey(l letter, memoryLimit int64) error {
	if l.kind != halt && l.kind != act && f.stop != nil { // the nodes have replied, and are about to say so here
		err := <-f.stopped
		f.stop()
		if f.stop = nil; err != nil {
			return err
		}
	}
	switch l.kind {
	case begin:
		return f.begin(l.Reader)
	case drive:
		f.drive(l.Stamp(), memoryLimit)
	case halt:
		if f.stop != nil {
			f.stop()
		}
	case act:
		f.act(l.Reader)
	case look, lookAtRest, take, takeRest:
		return f.share(l)
	case finish:
		return f.finish(l.Uint())
	default:
	}
	return nil
}

func (f *Follower) begin(r *codec.Reader) error {
	g := f.g
	g.Time, g.Deepest = r.Float(), r.Stamp()
	if err := f.locked(func() {
		f.reporting, f.complete, f.through = false, kernel.Stamp{}, kernel.Stamp{}
		for r.More() {
			g.Pending = append(g.Pending, kernel.Envelope{})
			f.courier.ReadMail(r, &g.Pending[len(g.Pending)-1])
		}
	}); err != nil {
		return err
	}
	f.nodes, f.cores = f.e.Mesh(f.protocol, g.Time)
	return f.reply(nil)
}

// drive starts the nodes, which reply when they have stopped.
func (f *Follower) drive(limit kernel.Stamp, memoryLimit int64) {
	ctx, halt := context.WithCancel(context.Background())
	g, stopped := f.openGateway(), make(chan error, 1)
	f.stop, f.stopped = halt, stopped
	go func() {
		ctx, stop := memory.Watch(ctx, memoryLimit)
		defer stop()
		reached, err := f.nodes.Follow(ctx, f.cores, limit)
		stopped <- cmp.Or(err, memory.Cause(ctx), f.locked(func() {
			if err != nil {
				return
			}
			g.flush()
			f.sendNotes(nil)
			f.send(0, reply, func(out *codec.Writer) {
				out.Float(reached)
				for _, rank := range f.to {
					out.Int(rank)
					out.Uint(g.peers[rank].sent)
				}
			})
		}))
	}()
}

func (f *Follower) finish(letters uint64) error {
	g, board := f.g, f.e.Board
	f.gateway.drain(letters)
	f.closeGateway()
	f.nodes.Finish(f.cores, true)
	f.nodes, f.cores = nil, nil
	counts := make([]stats.Counts, len(board.Nodes))
	for i := range counts {
		counts[i] = board.Nodes[i].Read()
	}
	defer clear(board.Stragglers)
	return f.reply(func(out *codec.Writer) {
		out.Stamp(g.Deepest)
		writeJSON(out, counts)
		for route, count := range board.Stragglers {
			out.Int(int(route.From))
			out.Int(int(route.To))
			out.Int(int(count))
		}
	})
}

// Ranks implements mesh.Outside.
func (f *Follower) Ranks() (reporting, peers int) { return 0, len(f.to) }

// Commit implements mesh.Outside. The notes stay in the backlog until the leader has committed them.
func (f *Follower) Commit(notes []kernel.Note, complete kernel.Stamp) error {
	return f.locked(func() {
		if f.complete = complete; len(notes) > 0 || f.reporting {
			f.sendNotes(notes)
		}
	})
}

func (f *Follower) sendNotes(list []kernel.Note) {
	if len(list) > 0 || f.through != f.complete {
		f.through = f.complete
		f.send(0, notes, func(out *codec.Writer) {
			out.Uint(f.gateway.number)
			out.Stamp(f.through)
			f.writeNotes(out, list)
		})
	}
}

func (f *Follower) takeNotes(_ int, k kind, r *codec.Reader) {
	if k == taken {
		f.gateway.mesh.Release(int64(r.Uint()))
		return
	}
	f.reporting = true
	f.gateway.mesh.CommitEachRound()
}

// Drive implements mesh.Outside, of which a follower's mesh needs only a part.
func (*Follower) Drive(context.Context, kernel.Stamp, func(context.Context) error) error {
	return errors.ErrUnsupported
}

// Reached implements mesh.Outside.
func (*Follower) Reached() float64 { return 0 }
