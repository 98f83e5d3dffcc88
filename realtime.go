package dxex

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Clock tells the time to a run in real time. Those that send to its [Feed] call Now too.
type Clock interface {
	Now() time.Time
	// After is as [time.After]. The run may stop listening before then.
	After(d time.Duration) <-chan time.Time
}

// A Feed takes messages from any goroutine to the top model's inputs, during one run. The zero value is ready.
//
// A message must have its port's type. One that has not, or whose port is unknown, fails the run.
// Sending waits, for as long as ctx allows, while 16,384 messages have yet to enter.
type Feed kernel.Sealed[feed.Queue]

func (f *Feed) open() *feed.Queue { return (*kernel.Sealed[feed.Queue])(f).Open() }

// Send gives an input a message at the clock's time. At full speed, it has the time of the one before.
func (f *Feed) Send(ctx context.Context, port string, message any) error {
	return f.open().Put(ctx, &feed.Item{Port: port, Message: message})
}

// SendAt gives an input a message at a time. In real time it is as Send if that time has been simulated.
// At full speed the times must not fall, and the run waits at each until a later one is sent or the feed is closed.
func (f *Feed) SendAt(ctx context.Context, at core.Time, port string, message any) error {
	return f.open().Put(ctx, &feed.Item{Port: port, Message: message, Time: at, Timed: true})
}

// Close says that no more will be sent.
func (f *Feed) Close() { f.open().Close(core.Infinity) }

// An Input is a message that has entered the top model.
type Input struct {
	Time core.Time
	// Port names the top model's input.
	Port    string
	Message any
}

// Lateness says how long after their time on the clock events had been made and committed.
// The median and the 99th percentile are up to 3% too high.
type Lateness struct {
	// Events counts the transitions, and the times at which only a delayed output left.
	Events                 int64
	Mean, Median, P99, Max time.Duration
}

func (o *Options) checkRealTime() error {
	switch live := o.RealTime > 0; {
	case o.RealTime < 0:
		return fmt.Errorf("real time is %v for a unit: it must be above 0", o.RealTime)
	case live && o.Ranks != nil:
		return errors.New("a run in real time cannot be spread over ranks, which keep their processors busy while they wait")
	case !live && o.Clock != nil:
		return errors.New("there is a Clock, but no RealTime to go by it")
	case o.Record != nil && (!live || o.Feed == nil):
		return errors.New("only a run that has RealTime and a Feed has inputs to Record")
	}
	return nil
}

// attachFeed gives the simulation a driver, if it needs one.
func (s *Simulation) attachFeed() {
	o := &s.options
	if o.RealTime == 0 && o.Feed == nil {
		return
	}
	c := feed.Config{Engine: s.engine, Advance: s.advance, Unit: o.RealTime, Clock: o.Clock}
	if o.Feed != nil {
		c.Queue = o.Feed.open()
	}
	if o.Record != nil {
		c.Record = func(item *feed.Item) error { return o.Record(Input{item.Time, item.Port, item.Message}) }
	}
	if s.driver = feed.New(c); o.Monitor != nil {
		o.Monitor.lateness.Store(&s.driver.Lateness)
	}
}
