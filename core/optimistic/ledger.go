package optimistic

import (
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// batchSize is about how many transitions are committed together.
const batchSize = 32

// A ledger counts speculative work by the batch, since a step leaves no entry of its own.
//
// Each transition of a batch before the final stamp is committed or has been undone. So
// those, less all that were ever undone, are at most the committed ones, and at a cut just those.
type ledger struct {
	work    kernel.Work  // of the current batch
	batches []batch      // not yet final
	latest  kernel.Stamp // of any batch
	live    int          // about how many transitions are neither committed nor undone
	total   int          // transitions made

	passed, undone kernel.Work
	counts         stats.Counts // its Work never falls
}

type batch struct {
	at    kernel.Stamp // its latest
	work  kernel.Work
	alive int // its share of live
}

// seal ends the current batch at a stamp, and counts its transitions.
func (l *ledger) seal(at kernel.Stamp) (made int) {
	if made = int(l.work.Transitions()); made > 0 {
		l.batches, l.work = append(l.batches, batch{at, l.work, made}), kernel.Work{}
		l.latest, l.live, l.total = kernel.Later(l.latest, at), l.live+made, l.total+made
	}
	return made
}

func (l *ledger) undo(work kernel.Work) {
	l.undone.Add(work)
	l.counts.RolledBack = l.undone.Transitions()
}

// redo counts again what was undone only to be coasted through.
func (l *ledger) redo(work kernel.Work) { l.undo(kernel.Work{}.Minus(work)) }

// commit counts the batches before a stamp.
func (l *ledger) commit(final kernel.Stamp) {
	kept := l.batches[:0]
	for _, b := range l.batches {
		if b.at.Before(final) {
			l.passed.Add(b.work)
			l.live -= b.alive
		} else {
			kept = append(kept, b)
		}
	}
	l.batches = kept
	w, least := &l.counts.Work, l.passed.Minus(l.undone)
	w.Internal, w.External = max(w.Internal, least.Internal), max(w.External, least.External)
	w.Confluent, w.Messages = max(w.Confluent, least.Confluent), max(w.Messages, least.Messages)
}

// forget takes transitions that are undone off the live ones. They were most likely the last.
func (l *ledger) forget(transitions int) {
	for i := len(l.batches) - 1; i >= 0 && transitions > 0; i-- {
		n := min(transitions, l.batches[i].alive)
		l.batches[i].alive, l.live, transitions = l.batches[i].alive-n, l.live-n, transitions-n
	}
}
