// Package feed runs an engine on inputs that come while it runs: at full speed, or by a clock.
//
// An input only ever enters at a time that has not been simulated. So the run is the one that would
// have come of injecting them all before time 0, and the times at which they entered are all
// that is needed to repeat it.
package feed

import (
	"context"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// Config says how a Driver runs.
type Config struct {
	Engine *engine.Engine
	// Advance is that of the engine. A brief one is not worth starting several nodes for.
	Advance func(ctx context.Context, until float64, brief bool) (early bool, err error)
	Queue   *Queue // or nil

	// Unit is the wall time of a unit of simulated time, or 0 for full speed.
	Unit  time.Duration
	Clock Clock // or nil for the system's
	// Record, if set, is told of each item before it has any effect.
	Record func(*Item) error
}

// A Driver holds a run's inputs and its place on the clock, from call to call.
type Driver struct {
	Config
	Lateness Histogram

	ports   map[string]*kernel.Port
	version int64   // of the structure that has those
	ran     bool    // Run has been called
	lasted  bool    // its latest call was held to an end, by the clock or by the queue
	kept    float64 // the time does not go back before this when the events run out

	ahead ahead
	live  live
}

// New returns a driver, and gives it the queue.
func New(c Config) *Driver {
	d := &Driver{Config: c}
	if d.Queue == nil {
		d.Queue = new(Queue)
		d.Queue.Close(kernel.Infinity)
	}
	if d.Clock == nil && d.Unit > 0 {
		d.Clock = systemClock{}
	}
	d.Queue.attach(d.Clock)
	return d
}

// Run is Engine.Advance with the inputs. It may be called again to go on.
func (d *Driver) Run(ctx context.Context, until float64) (early bool, err error) {
	e := d.Engine
	if e.Stopped, d.lasted = false, false; !d.ran {
		d.ran, d.kept = true, e.Graph.Time
	}
	if d.Unit > 0 {
		early, err = d.follow(ctx, until)
	} else {
		early, err = d.rush(ctx, until)
	}
	if err == nil && !early && !e.Stopped {
		if until == kernel.Infinity && !d.lasted {
			e.Rewind(d.kept) // as one leg would have, wherever these were cut
		}
		d.kept = e.Graph.Time
	}
	return early, err
}

// Exhausted reports whether the latest call ended with the engine's events, if it has no more.
func (d *Driver) Exhausted() bool { return !d.lasted && len(d.ahead.items) == 0 }

// changing reports whether the top model's ports may change, so that an item's is known only at its time.
func (d *Driver) changing() bool { return d.Engine.Graph.Restructurer != nil }

// resolve finds an item's port, and gives it a message of that port's type.
func (d *Driver) resolve(item *Item) (err error) {
	if version := d.Engine.Version(); d.ports == nil || version != d.version {
		d.ports, d.version = map[string]*kernel.Port{}, version
		for _, p := range d.Engine.TopPorts() {
			if p.Input {
				d.ports[p.Name()] = p
			}
		}
	}
	if item.to = d.ports[item.Port]; item.to == nil {
		return suggest.Unknown("input port", fmt.Sprintf("%.100s", item.Port), slices.Sorted(maps.Keys(d.ports)))
	}
	if source := d.Queue.Source; source != nil {
		item.Message, err = source.Decode(item.to, item.Text)
		return err
	}
	want, got := item.to.Kind.Type, reflect.TypeOf(item.Message)
	if got != want && (want.Kind() != reflect.Interface || got != nil && !got.Implements(want)) {
		return fmt.Errorf("its message is of type %v, but the port takes %v", got, want)
	}
	return nil
}

// check returns what is wrong with an item, as far as can be told before its time.
func (d *Driver) check(item *Item) error {
	switch {
	case item.Err != nil:
		return item.Err
	case item.Timed && !(item.Time >= 0 && item.Time < kernel.Infinity):
		return fmt.Errorf("the time is %v: it must be finite, and 0 or more", item.Time)
	case d.changing():
		return nil
	}
	return d.resolve(item)
}

// refuse returns an error if the run is not to go on without the item.
func (d *Driver) refuse(item *Item, cause error) error {
	if d.Queue.release(item); d.Queue.Source != nil {
		return d.Queue.Source.Refuse(item, cause)
	}
	return fmt.Errorf("the input for %s: %w", item.Port, cause)
}

// enter injects an item at its time. If the ports can change, all earlier times must have been simulated.
func (d *Driver) enter(item *Item) (err error) {
	if d.changing() {
		if err := d.resolve(item); err != nil {
			return d.refuse(item, err)
		}
	}
	if d.Queue.release(item); d.Queue.Source != nil {
		err = d.Queue.Source.Enter(item)
	} else if d.Record != nil {
		err = d.Record(item)
	}
	if err != nil {
		return fmt.Errorf("recording the input: %w", err)
	}
	d.Engine.Inject(item.to, item.Time, item.Message)
	d.kept = max(d.kept, item.Time)
	return nil
}

func (d *Driver) rest() {
	if d.Queue.Source != nil {
		d.Queue.Source.Rest()
	}
}

// rounded returns the nearest time that the resolution allows. One that it allows stays as it is.
func (d *Driver) rounded(t float64) float64 {
	if grid := d.Engine.Graph.Grid; grid.Rounds() && grid.From(t) != t {
		return grid.Add(0, t)
	}
	return math.Abs(t) // not -0
}

// free returns the first time from t on that the resolution allows, and that has not been simulated.
func (d *Driver) free(t float64) float64 {
	g := d.Engine.Graph
	if t = max(t, g.Time); d.Engine.Simulated(t) {
		t = after(t)
	}
	if g.Grid.Rounds() {
		return g.Grid.From(t)
	}
	return t
}

func before(t float64) float64 { return math.Nextafter(t, -1) }
func after(t float64) float64  { return math.Nextafter(t, kernel.Infinity) }
