package ranks

import (
	"context"
	"errors"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/mesh"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A Leader is rank 0's part in a run. It implements mesh.Outside and engine.Others.
type Leader struct {
	*member
	led    uint64           // the number of its run
	counts [][]stats.Counts // by follower, of its nodes

	// Of the current mesh:
	unready   bool     // the followers have yet to say that they have theirs
	reporting bool     // they hand over after each round, with or without notes
	letters   []uint64 // by rank: those with mail that it has been sent, when the nodes last stopped
	reached   float64
}

// collect waits for a reply from each follower. Read is called with mu held.
func (l *Leader) collect(read func(from int, r *codec.Reader)) error {
	return l.collectSome(l.Size-1, read)
}

func (l *Leader) collectSome(count int, read func(from int, r *codec.Reader)) error {
	for range count {
		answer, err := l.await(reply)
		if err != nil {
			return err
		} else if err := l.locked(func() { read(answer.from, answer.Reader) }); err != nil {
			return err
		}
	}
	return nil
}

// locked calls f with mu held, and returns its failure.
func (m *member) locked(f func()) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return codec.Try(f)
}

func (l *Leader) mailFor(rank int, mail []kernel.Envelope) (own []kernel.Envelope) {
	for i := range mail {
		if int(l.g.RankOf[l.g.Receivers[mail[i].To]]) == rank {
			own = append(own, mail[i])
		}
	}
	return own
}

// Begin implements engine.Others.
func (l *Leader) Begin(moved bool, entered []kernel.Envelope) error {
	g := l.g
	if l.ending == nil || l.run != l.led {
		return errors.New("the other ranks have gone on to another run, or have left the job")
	}
	if moved {
		if err := l.scatter(); err != nil {
			return err
		}
		entered = nil
	}
	l.unready, l.reporting = true, false
	return l.locked(func() {
		for rank := 1; rank < l.Size; rank++ {
			l.send(rank, begin, func(out *codec.Writer) {
				out.Float(g.Time)
				out.Stamp(g.Deepest)
				for _, e := range l.mailFor(rank, entered) {
					l.courier.WriteMail(out, &e)
				}
			})
		}
	})
}

// Ranks implements mesh.Outside.
func (l *Leader) Ranks() (reporting, peers int) { return l.Size - 1, len(l.to) }

// Drive implements mesh.Outside.
func (l *Leader) Drive(ctx context.Context, limit kernel.Stamp, here func(context.Context) error) error {
	if l.unready {
		if err := l.collect(func(int, *codec.Reader) {}); err != nil {
			return err
		}
		l.unready = false
	}
	g := l.openGateway()
	l.broadcast(drive, func(out *codec.Writer) { out.Stamp(limit) })
	err := here(ctx)
	if err != nil || g.mesh.Halted() {
		l.broadcast(halt, nil)
	}
	if err != nil {
		return err
	}
	l.letters, l.reached = make([]uint64, l.Size), 0
	for _, rank := range l.to {
		l.letters[rank] = g.sent(rank)
	}
	err = l.collect(func(_ int, r *codec.Reader) {
		for l.reached = max(l.reached, r.Float()); r.More(); {
			l.letters[r.Int()] += r.Uint()
		}
	})
	if err != nil {
		return err
	}
	return g.mesh.Commit()
}

func (m *member) openGateway() *gateway {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.gateway.open = true
	return m.gateway
}

// sent counts the letters with mail for a rank, once the nodes have stopped.
func (g *gateway) sent(rank int) uint64 {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.flush()
	return g.peers[rank].sent
}

// Reached implements mesh.Outside.
func (l *Leader) Reached() float64 { return l.reached }

func (l *Leader) takeNotes(from int, _ kind, r *codec.Reader) {
	through := r.Stamp()
	l.gateway.mesh.Hand(from-1, l.readNotes(r, from), through)
}

// Commit implements mesh.Outside.
func (l *Leader) Commit(notes []kernel.Note, _ kernel.Stamp) error {
	g := l.gateway // which only this goroutine changes
	if !l.reporting && g.mesh.Backlogged() {
		l.reporting = true
		l.broadcast(report, func(out *codec.Writer) { out.Uint(g.number) })
	}
	if len(notes) == 0 {
		return nil
	}
	l.batch(notes)
	if err := l.e.Journal.Commit(notes); err != nil {
		return err
	}
	g.mesh.Release(mesh.NoteBytes(notes))
	bytes := map[uint16]int64{}
	for i := range notes {
		bytes[l.g.RankOf[notes[i].Atomic]] += mesh.NoteBytes(notes[i : i+1])
	}
	delete(bytes, 0)
	for rank, n := range bytes {
		l.post(int(rank), taken, func(out *codec.Writer) { out.Uint(g.number); out.Uint(uint64(n)) })
	}
	return nil
}

// End implements engine.Others.
func (l *Leader) End(finishHere func()) error {
	for rank := 1; rank < l.Size; rank++ {
		l.post(rank, finish, func(out *codec.Writer) { out.Uint(l.letters[rank]) })
	}
	l.gateway.drain(l.letters[0])
	l.closeGateway()
	finishHere()
	g, board := l.g, l.e.Board
	err := l.collect(func(from int, r *codec.Reader) {
		g.Deepest, l.counts[from] = kernel.Later(g.Deepest, r.Stamp()), readJSON[[]stats.Counts](r)
		for r.More() {
			stats.Count(&board.Stragglers, stats.Route{From: int32(r.Int()), To: int32(r.Int())}, int64(r.Int()))
		}
	})
	board.SetElsewhere(slices.Concat(l.counts...))
	if err != nil {
		return err
	}
	return l.gather(true, g.Pending)
}

func (m *member) closeGateway() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.gateway = nil
}
