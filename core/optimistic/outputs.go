package optimistic

import "github.com/dxex-sim/dxex/internal/kernel"

// An identity tells a message from all others. Serial numbers tell apart those that are
// sent again after a rollback, but start anew at each cut, so the whole stamp is needed too.
type identity struct {
	time     float64
	step     uint32
	serial   uint32
	from, to int32
}

func identify(e *kernel.Envelope) identity {
	return identity{e.SentTime, e.SentStep, e.Serial, e.From, e.To}
}

// An output is what it takes to cancel a message.
type output struct {
	identity
	atTime float64
	atStep uint32
	sender int32   // negative once it is cancelled
	latest float64 // no output up to this one was sent later
}

// outputs logs the messages that may have to be cancelled, in the order of sending.
// That is nearly the order of time, so a rollback reads only its end.
type outputs struct {
	log    []output
	oldest int // those before it are committed
	kept   int // at the last compaction
}

func (o *outputs) add(e *kernel.Envelope, sender int32) {
	latest := e.SentTime
	if n := len(o.log); n > 0 && o.log[n-1].latest > latest {
		latest = o.log[n-1].latest
	}
	o.log = append(o.log, output{identify(e), e.AtTime, e.AtStep, sender, latest})
}

// commit forgets those at the start that are cancelled, or were sent before a stamp.
func (o *outputs) commit(final kernel.Stamp) {
	for o.oldest < len(o.log) && (o.log[o.oldest].sender < 0 || o.log[o.oldest].sent().Before(final)) {
		o.oldest++
	}
	// One that was sent far ahead must not keep all that follow it.
	if o.oldest > len(o.log)/2 || len(o.log) > 2*o.kept+1024 {
		kept, latest := o.log[:0], 0.0
		for _, out := range o.log[o.oldest:] {
			if out.sender >= 0 && !out.sent().Before(final) {
				latest = max(latest, out.time)
				out.latest, kept = latest, append(kept, out)
			}
		}
		o.log, o.oldest, o.kept = kept, 0, len(kept)
	}
}

func (id *identity) sent() kernel.Stamp { return kernel.Stamp{Time: id.time, Step: id.step} }

// cancelOutputs sends an anti-message for each message that an atomic has sent after a stamp.
func (c *Core) cancelOutputs(atomic int32, after kernel.Stamp) {
	log, i := c.outputs.log[c.outputs.oldest:], 0
	for i = len(log) - 1; i >= 0 && log[i].latest >= after.Time; i-- {
		o := &log[i]
		if o.sender != atomic || !after.Before(o.sent()) {
			continue
		}
		anti := kernel.Envelope{
			AtTime: o.atTime, AtStep: o.atStep, SentTime: o.time, SentStep: o.step, From: o.from, To: o.to, Serial: o.serial, Rank: kernel.Cancels,
		}
		if o.sender = -1; c.IsLocal(o.to) {
			c.cancel(&anti)
		} else {
			c.remote = append(c.remote, anti)
			c.ledger.counts.AntiMessages++
		}
	}
	c.allowance.waste((len(log) - i) / usualStep)
}
