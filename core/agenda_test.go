package core_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/core/optimistic"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

// A diary logs its events and inputs, and does what a test has given for each.
type diary struct {
	core.Agenda[string]
	In  core.In[string]
	Out core.Out[string]
	on  map[string]func(c *core.Context) `dxex:"shared"`
	log []string                         `json:"-"`
}

func newDiary() *diary { return &diary{on: map[string]func(*core.Context){}} }

func (d *diary) Init(c *core.Context) { d.do(c, "init") }

func (d *diary) Fire(c *core.Context, event string) {
	d.log = append(d.log, fmt.Sprint(c.Now(), " ", event))
	d.do(c, event)
}

func (d *diary) Receive(c *core.Context) {
	for _, message := range d.In.Bag() {
		d.Fire(c, message)
	}
}

func (d *diary) do(c *core.Context, event string) {
	if f := d.on[event]; f != nil {
		f(c)
	}
}

func alone(atomic core.Atomic) *core.Coupled {
	model := core.NewCoupled("top")
	core.Add(model, "a", atomic)
	return model
}

func TestOrderWithinAStep(t *testing.T) {
	d := newDiary()
	var doomed, letter core.Timer
	var sent []dxextest.Sent[string]
	d.on["init"] = func(c *core.Context) {
		d.After(c, 2, "first")
		d.After(c, 1, "early")
		doomed, letter = d.After(c, 2, "doomed"), d.Out.SendAfter(c, 2, "letter")
		d.At(c, 2, "second")
	}
	d.on["early"] = func(c *core.Context) { d.After(c, 1, "third") }
	d.on["first"] = func(c *core.Context) {
		_, pending := d.Cancel(c, letter)
		assert.False(t, pending, "it has been sent")
		d.Cancel(c, doomed)
		d.After(c, 0, "next step")
	}
	d.on["input"] = func(c *core.Context) { d.Out.SendAfter(c, 0, "reply") }
	require.NoError(t, dxextest.Drive(d, 9, dxextest.Send(2, &d.In, "input"), dxextest.Record(&d.Out, &sent)))
	assert.Equal(t, []string{"1 early", "2 first", "2 second", "2 third", "2 input", "2 next step"}, d.log)
	assert.Equal(t, []dxextest.Sent[string]{{Time: 2, Message: "letter"}, {Time: 2, Message: "reply"}}, sent)
}

func TestAHandleOutlivesItsTimer(t *testing.T) {
	d := newDiary()
	var fired, cancelled, never core.Timer
	d.on["init"] = func(c *core.Context) {
		fired, cancelled, never = d.After(c, 1, "fired"), d.After(c, 5, "cancelled"), d.After(c, core.Infinity, "never")
	}
	d.on["fired"] = func(c *core.Context) {
		assert.Equal(t, "5 true", fmt.Sprint(d.Due(cancelled)))
		assert.Equal(t, "cancelled true\n", fmt.Sprintln(d.Cancel(c, cancelled)))
		d.After(c, 1, "heir") // these take their places
		d.After(c, 1, "heir")
		for _, timer := range []core.Timer{fired, cancelled, {}} {
			assert.Equal(t, " false\n", fmt.Sprintln(d.Cancel(c, timer)))
			assert.Equal(t, "+Inf false", fmt.Sprint(d.Due(timer)))
		}
	}
	assert.Equal(t, dxex.Exhausted, run(t, alone(d), dxex.Options{}).StopReason)
	assert.Equal(t, []string{"1 fired", "2 heir", "2 heir"}, d.log)
	assert.Equal(t, "+Inf true", fmt.Sprint(d.Due(never)))
}

// A watchmaker's events are the times at which they are to fire.
type watchmaker struct {
	core.Agenda[core.Time]
	start      core.Time
	set, exact int
}

func (w *watchmaker) Init(c *core.Context) { w.At(c, w.start, w.start) }

func (w *watchmaker) Fire(c *core.Context, due core.Time) {
	if due == c.Now() {
		w.exact++
	}
	for i := 0; i < 2 && w.set < 2000; i, w.set = i+1, w.set+1 {
		delay := c.Rand().ExpFloat64() * math.Pow(4, float64(c.Rand().IntN(12)))
		w.After(c, delay, c.Now()+delay)
	}
}

func TestDueTimesAreExact(t *testing.T) {
	for _, start := range []core.Time{0, 1.7e9, 1e17} {
		w := &watchmaker{start: start}
		run(t, alone(w), dxex.Options{})
		assert.Equal(t, 2001, w.exact, start)
	}

	now, then := 0x1p-53, 1+0x1p-52
	_, exact := kernel.AdvanceTo(now, then)
	require.False(t, exact)
	d := newDiary()
	var sent []dxextest.Sent[string]
	d.on["init"] = func(c *core.Context) {
		d.After(c, now, "now")
		d.After(c, then, "then")
		d.Out.SendAfter(c, then, "letter")
	}
	require.NoError(t, dxextest.Drive(d, 2, dxextest.Record(&d.Out, &sent)))
	assert.Equal(t, []string{fmt.Sprint(now, " now"), fmt.Sprint(then, " then")}, d.log)
	assert.Equal(t, []dxextest.Sent[string]{{Time: then, Message: "letter"}}, sent)
}

func TestAResolutionMakesTimersSimultaneous(t *testing.T) {
	d := newDiary()
	d.on["init"] = func(c *core.Context) {
		d.After(c, 0.31, "late")
		d.After(c, 0.1, "tenth")
	}
	d.on["tenth"] = func(c *core.Context) {
		d.After(c, 0.2, "sum")
		d.At(c, 0.29, "soon")
		d.At(c, 0.3-0.2, "now")
	}
	result := run(t, alone(d), dxex.Options{Resolution: 0.1})
	assert.Equal(t, []string{"0.1 tenth", "0.1 now", "0.3 late", "0.3 sum", "0.3 soon"}, d.log)
	assert.EqualValues(t, 3, result.Stats.Internal)
}

func TestAgendaInATrace(t *testing.T) {
	d := newDiary()
	d.on["init"] = func(c *core.Context) {
		d.After(c, 1, "start")
		d.Out.SendToAfter(c, 0, 4, "note")
		d.Out.SendAfter(c, 3, "letter")
		d.After(c, 2, "crowd")
	}
	d.on["crowd"] = func(c *core.Context) {
		for range 23 {
			d.After(c, 9, "one")
		}
	}
	lines := traced(t, alone(d), dxex.Options{Until: 2})
	assert.Contains(t, lines, `state {"agenda":[{"at":2,"timer":4,"event":"crowd"},{"at":3,"timer":3,"port":"Out","message":"letter"},`+
		`{"at":4,"timer":2,"port":"Out","message":"note","to":0}]}`)
	assert.Contains(t, lines, `{"at":11,"timer":22,"event":"one"},{"more":5}]}`)
}

func TestAgendaLeavesAutoFreeToSpeculate(t *testing.T) {
	g, err := flatten.Model(belts(), graph.Settings{})
	require.NoError(t, err)
	assert.True(t, optimistic.Certain(g))
}

type (
	deaf struct {
		core.Reactor
		In core.In[int]
	}
	numb     struct{ core.Agenda[int] }
	hiding   struct{ diary }
	heir     struct{ hiding }
	byValue  struct{ core.Reactor }
	pointing struct{ *core.Reactor }
	merging  struct{ core.Reactor }
	cloning  struct{ core.Reactor }
	named    struct {
		onList[int]
		timers core.Agenda[int]
	}
	bare struct{ onList[int] }
)

func (n *numb) Init(c *core.Context)              { n.After(c, 1, 0) }
func (*numb) Fire(*core.Context, int64)           {}
func (*hiding) External(*core.Context, core.Time) {}
func (byValue) TimeAdvance() core.Time            { return 1 }
func (*merging) Confluent(*core.Context)          {}
func (*cloning) Clone() core.Atomic               { return new(cloning) }
func (n *named) Init(c *core.Context)             { n.timers.After(c, 1, 0) }
func (b *bare) Init(c *core.Context)              { b.Out.SendAfter(c, 1, 0) }

func TestMistakesWithAnAgenda(t *testing.T) {
	doing := func(f func(d *diary, c *core.Context)) *diary {
		d := newDiary()
		d.on["init"] = func(c *core.Context) { d.After(c, 1, "act") }
		d.on["act"] = func(c *core.Context) { f(d, c) }
		return d
	}
	for want, atomic := range map[string]core.Atomic{
		"a at time 1: a timer has delay -1: it must be 0 or more":  doing(func(d *diary, c *core.Context) { d.After(c, -1, "") }),
		"a timer has delay NaN":                                    doing(func(d *diary, c *core.Context) { d.After(c, math.NaN(), "") }),
		"a timer is set for time 0.5: it must be now or later":     doing(func(d *diary, c *core.Context) { d.At(c, 0.5, "") }),
		"a timer is set for time NaN":                              doing(func(d *diary, c *core.Context) { d.At(c, math.NaN(), "") }),
		"a message has delay -1":                                   doing(func(d *diary, c *core.Context) { d.Out.SendAfter(c, -1, "") }),
		"a message is for destination -1":                          doing(func(d *diary, c *core.Context) { d.Out.SendToAfter(c, -1, 0, "") }),
		"port Out has no destination 2":                            doing(func(d *diary, c *core.Context) { d.Out.SendToAfter(c, 2, 0, "") }),
		"a port that is not one of its own":                        doing(func(_ *diary, c *core.Context) { new(core.Out[int]).SendAfter(c, 0, 0) }),
		"needs a method Receive(c *core.Context)":                  new(deaf),
		"no method Fire(c *core.Context, event int)":               new(numb),
		"External is hidden by that of core_test.hiding: write Re": new(heir),
		"TimeAdvance is hidden by that of core_test.byValue":       new(byValue),
		"embeds its agenda through a pointer":                      new(pointing),
		"has an agenda and a Confluent method":                     new(merging),
		"its Clone cannot copy":                                    new(cloning),
		"an agenda that is not embedded":                           new(named),
		"called SendAfter on port Out, and has no agenda":          new(bare),
	} {
		_, err := dxex.Run(t.Context(), alone(atomic), dxex.Options{Until: 5})
		assert.ErrorContains(t, err, want)
	}
}
