//go:build linux && !race

package mpi_test

import (
	"cmp"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/dxex-sim/dxex/cli"
	"github.com/dxex-sim/dxex/core"
)

// With this variable set, the test binary is a program on cli.Main.
const asProgram = "DXEX_TEST_AS_PROGRAM"

// With this one, a ring takes its time, so that an endless run writes little. It is no parameter, as the events are the same.
const slowly = "DXEX_TEST_SLOWLY"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		cli.Main(cli.Define("ring", "Stations pass counts on", ringParams{}, newRing), cli.Define("callbacks", "A message is a channel", struct{}{}, newCallbacks))
	}
	defer removeBuilds()
	m.Run()
}

type ringParams struct {
	Fault string `help:"what the last station does at time 5: fail or nil"`
}

type station struct {
	In    core.In[int]
	Out   core.Out[int]
	name  string
	fault string
	sum   int
	none  *int
}

func (*station) TimeAdvance() core.Time   { return 1 }
func (s *station) Output(c *core.Context) { s.Out.Send(c, s.sum%7+c.Rand().IntN(9)) }

func (s *station) External(c *core.Context, _ core.Time) {
	s.sum += s.In.Bag()[0]
	c.KeepSchedule()
}

func (s *station) Internal(c *core.Context) {
	if os.Getenv(slowly) != "" {
		time.Sleep(time.Millisecond)
	}
	switch name := s.name; {
	case c.Now() == 2:
		c.Defer(func() { sign(name) })
	case c.Now() == 5 && s.fault == "fail":
		c.Fail(fmt.Errorf("the sum is %d", s.sum))
	case c.Now() == 5 && s.fault == "nil":
		s.sum += *s.none
	}
}

// sign tells the test which rank has a station, and which process that is.
func sign(name string) {
	rank := cmp.Or(os.Getenv("OMPI_COMM_WORLD_RANK"), os.Getenv("PMI_RANK"), "0")
	if err := os.WriteFile(name, fmt.Appendln(nil, rank, os.Getpid()), 0o600); err != nil {
		panic(err)
	}
}

func newRing(p ringParams) (*core.Coupled, error) {
	model := core.NewCoupled("ring")
	model.SetUntil(20)
	var stations []*station
	for i, name := range []string{"first", "middle", "last"} {
		stations = append(stations, core.Add(model, name, &station{name: name}, core.Group(i)))
	}
	for i, s := range stations {
		core.Connect(&s.Out, &stations[(i+1)%len(stations)].In, core.Delay(0.5))
	}
	stations[2].fault = p.Fault
	core.Connect(&stations[2].Out, core.Output[int](model, "count"))
	model.Result("sum", func() any { return stations[2].sum })
	return model, nil
}

type caller struct {
	In      core.In[chan int]
	Replies core.Out[chan int]
}

func (*caller) TimeAdvance() core.Time            { return 1 }
func (s *caller) Output(c *core.Context)          { s.Replies.Send(c, make(chan int)) }
func (*caller) Internal(*core.Context)            {}
func (*caller) External(*core.Context, core.Time) {}

func newCallbacks(struct{}) (*core.Coupled, error) {
	model := core.NewCoupled("callbacks")
	model.SetUntil(3)
	a, b := core.Add(model, "a", new(caller), core.Group(0)), core.Add(model, "b", new(caller), core.Group(1))
	core.Connect(&a.Replies, &b.In, core.Delay(1))
	return model, nil
}
