package ranks

import (
	"fmt"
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
func (l *Leader) Look() error { return l.gather(false, nil) }

// gather renews the copies of the followers' atomics, and may take those of their mail too, beside the leader's own.
func (l *Leader) gather(mail bool, own []kernel.Envelope) error {
	if err := l.locked(func() {
		l.doubt(l.courier.NewCut(true, own))
	}); err != nil {
		return err
	}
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
		l.doubt(readJSON[checkpoint.Doubts](r))
	})
}

func (l *Leader) doubt(d checkpoint.Doubts) {
	if d.Sharing != "" {
		l.g.Warnings.Add(d.Sharing, "a field that is tagged shared has changed on another rank than 0, and results and checkpoints do not see that: "+
			"keep it in an atomic's state, or send it to an output")
	}
	if d.Split != "" {
		l.g.Warnings.Add("", fmt.Sprintf("a message between ranks has pointed to a %s that is part of a slice or a struct made during the run. "+
			"On other ranks, in results and in checkpoints it is a copy, which is not == to that part: give each its own new(%[1]s)", d.Split))
	}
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
			f.courier.NewCut(false, nil) // the leader has only the newest copies
			f.courier.ReadPart(l.Reader, checkpoint.Share{Rank: g.Rank, From: l.Int(), To: l.Int()})
		case takeRest:
			f.courier.NewCut(false, nil)
			g.Pending = f.courier.ReadRest(l.Reader)
			f.e.Disown()
		default:
			var mail []kernel.Envelope
			if l.Bool() {
				mail = g.Pending
			}
			writeJSON(out, f.courier.WriteRest(out, g.Rank, mail))
		}
	})
}
