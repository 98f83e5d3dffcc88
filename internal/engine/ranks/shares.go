package ranks

import (
	"slices"

	"github.com/dxex-sim/dxex/internal/engine/checkpoint"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
)

// This file moves the followers' atomics to the leader and back, at a cut. They go in parts, and
// the leader asks for each, so no rank holds more than a few of them at once.

const (
	firstPart = 256     // atomics
	partSize  = 2 << 20 // bytes
)

// inParts calls move for each part of each follower's share. That returns about how many bytes it was.
func (l *Leader) inParts(move func(checkpoint.Share) (int, error)) error {
	rankOf := l.g.RankOf
	for from, count := 0, firstPart; from < len(rankOf); {
		to, largest := min(from+count, len(rankOf)), 0
		for _, rank := range slices.Compact(slices.Sorted(slices.Values(rankOf[from:to]))) {
			if rank == 0 {
				continue
			}
			size, err := move(checkpoint.Share{Rank: rank, From: from, To: to})
			if largest = max(largest, size); err != nil {
				return err
			}
		}
		if from = to; largest > 0 {
			count = min(max(count*partSize/largest, 1), 4*count)
		}
	}
	return nil
}

// Look implements engine.Others.
func (l *Leader) Look() error { return l.gather(false) }

// gather renews the copies of the followers' atomics, and may take those of their mail too.
func (l *Leader) gather(mail bool) error {
	if err := l.inParts(func(s checkpoint.Share) (size int, err error) {
		l.post(int(s.Rank), look, func(out *codec.Writer) { out.Int(s.From); out.Int(s.To) })
		err = l.collectSome(1, func(_ int, r *codec.Reader) {
			size = r.Len()
			l.courier.ReadPart(r, s)
		})
		return size, err
	}); err != nil {
		return err
	}
	l.broadcast(lookAtRest, func(out *codec.Writer) { out.Bool(mail) })
	return l.collect(func(_ int, r *codec.Reader) {
		l.g.Pending = append(l.g.Pending, l.courier.ReadRest(r)...)
		if path := r.Text(); path != "" {
			l.g.Warnings.Add(path, "a field that is tagged shared has changed on another rank than 0, and results and checkpoints do not see that: "+
				"keep it in an atomic's state, or send it to an output")
		}
	})
}

// scatter replaces the followers' atomics and mail by the leader's copies.
func (l *Leader) scatter() error {
	for rank := 1; rank < l.Size; rank++ {
		err := l.inParts(func(s checkpoint.Share) (size int, err error) {
			if int(s.Rank) != rank { // the courier takes one share at a time
				return 0, nil
			}
			err = l.hand(rank, take, func(out *codec.Writer) {
				out.Int(s.From)
				out.Int(s.To)
				l.courier.WritePart(out, s)
				size = out.Len()
			})
			return size, err
		})
		if err == nil {
			err = l.hand(rank, takeRest, func(out *codec.Writer) { l.courier.WriteRest(out, uint16(rank), l.mailFor(rank, l.g.Pending)) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// hand sends an order, and waits until it has been carried out.
func (l *Leader) hand(rank int, k kind, write func(*codec.Writer)) error {
	if err := l.locked(func() { l.send(rank, k, write) }); err != nil {
		return err
	}
	return l.collectSome(1, func(int, *codec.Reader) {})
}

// share carries out those orders.
func (f *Follower) share(l letter) error {
	g := f.g
	return f.reply(func(out *codec.Writer) {
		switch l.kind {
		case look:
			f.courier.WritePart(out, checkpoint.Share{Rank: g.Rank, From: l.Int(), To: l.Int()})
		case take:
			f.courier.ReadPart(l.Reader, checkpoint.Share{Rank: g.Rank, From: l.Int(), To: l.Int()})
		case takeRest:
			g.Pending = f.courier.ReadRest(l.Reader)
			f.e.Disown()
		default:
			var mail []kernel.Envelope
			if l.Bool() {
				mail = g.Pending
			}
			out.Text(f.courier.WriteRest(out, g.Rank, mail))
		}
	})
}
