package auto

import (
	"sync"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/sim/stats"
)

// A lookout follows one leg, and says when to end it. Any node may call it, and one at a
// time looks. While the leg runs, it only reads the Chooser.
type lookout struct {
	*Chooser
	protocol engine.Protocol
	length   time.Duration // as planned
	loss     time.Duration // the most that a trial may lose; 0 if the leg is none
	began    time.Time
	before   stats.Counts

	mu       sync.Mutex
	meter    meter
	looked   time.Duration
	period   time.Duration // when the current one began
	earlier  stats.Counts  // at that time
	doubtful bool          // in the last period
	hopeless bool
	won      bool          // the trial has, and goes on as the chosen protocol
	warmUp   time.Duration // what it had lost by then, beside its settled speed
}

// watch is a stats.Watcher.
func (l *lookout) watch(int, time.Duration, stats.Counts) (stop bool) {
	if !l.mu.TryLock() {
		return false
	}
	defer l.mu.Unlock()
	now := time.Since(l.began)
	if now-l.looked < min(l.trial/16, time.Millisecond) {
		return false
	}
	l.looked = now
	return l.look(now, l.Engine.Total().Since(l.before))
}

func (l *lookout) look(now time.Duration, total stats.Counts) (stop bool) {
	l.meter.mark(now, total.Transitions())
	if l.loss > 0 && !l.won {
		return l.lookAtTrial(now, float64(total.Transitions()))
	}
	if now-l.period > 2*l.trial {
		// One period can be a hiccup of the machine's, so it takes two unless the nodes hardly work.
		recent := total.Since(l.earlier)
		doubtful := hopeless(l.protocol, recent)
		if l.Only == engine.Conservative && l.protocol == l.Only {
			doubtful = recent.Waiting() > 0.4 // it wastes little of the rest, so with less it still gains
		}
		l.hopeless = doubtful && (l.doubtful || recent.Waiting() > 0.6 && l.period == 0)
		l.doubtful, l.period, l.earlier = doubtful, now, total
	}
	if l.Only != engine.Sequential && l.protocol == l.Only {
		return l.hopeless && l.elapsed+now >= l.contenders[engine.Sequential].due
	}
	return now > l.length+l.length/2 || l.hopeless && l.contenders[l.protocol].rate == 0 && !l.won
}

// lookAtTrial ends one that has lost too much, or has not won in its time. Starting up can
// be slow, so it goes by what is lost and not by how long it has taken.
func (l *lookout) lookAtTrial(now time.Duration, transitions float64) (stop bool) {
	best := l.contenders[l.chosen].rate
	if now.Seconds()-transitions/best > l.loss.Seconds() {
		return true
	}
	if now < l.length {
		return false
	}
	// One that wins is not cut, since starting it again would cost as much again.
	if rate, settled := l.meter.rate(); settled && rate > margin*best {
		l.won, l.warmUp = true, now-time.Duration(transitions/rate*float64(time.Second))
		l.period, l.earlier, l.length = now, l.Engine.Total().Since(l.before), longestStint*l.trial
		return false
	}
	return now > max(l.length, 3*l.loss) || now.Seconds()-transitions/best < l.loss.Seconds()/8
}
