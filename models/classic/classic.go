// Package classic is PHOLD as Fujimoto defined it: jobs are held for exponential
// times and hop at once, so there is no lookahead.
package classic

import (
	"cmp"
	"strconv"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/models/internal/workload"
)

// Params shape the model.
type Params struct {
	Atomics int `help:"how many atomics"`
	Jobs    int `help:"jobs that start at each atomic"`
	Remote  int `help:"percent of hops that go to a random atomic"`
	Groups  int `help:"groups of consecutive atomics that each stay on one node, or 0 for none"`
	Work    int `help:"computational load of an event, in rounds of hashing"`
}

// Defaults returns the usual parameters.
func Defaults() Params { return Params{Atomics: 1024, Jobs: 16, Remote: 25} }

// New builds the model. Its results are events and checksum.
func New(p Params) (*core.Coupled, error) {
	if err := cmp.Or(
		workload.Within("atomics", p.Atomics, 2, workload.MaxAtomics),
		workload.Within("jobs", p.Jobs, 0, 1<<28/max(p.Atomics, 1)),
		workload.Within("remote", p.Remote, 0, 100),
		workload.Within("groups", p.Groups, 0, p.Atomics),
		workload.Within("work", p.Work, 0, workload.MaxValue),
	); err != nil {
		return nil, err
	}
	model := core.NewCoupled("classic")
	model.SetUntil(1000)
	stations, inputs, outputs := make([]*station, p.Atomics), make([]*core.In[uint64], p.Atomics), make([]*core.Out[uint64], p.Atomics)
	for i := range stations {
		s := core.Add(model, "s"+strconv.Itoa(i), &station{params: &p, number: i}, workload.Region(i, p.Atomics, p.Groups)...)
		stations[i], inputs[i], outputs[i] = s, &s.In, &s.Out
	}
	core.ConnectAll(outputs, inputs)
	workload.Report(model, stations, func(s *station) workload.Tally { return s.tally })
	return model, nil
}

// A station holds any number of jobs. When the time of one is up, it keeps it or passes it on.
type station struct {
	In     core.In[uint64]
	Out    core.Out[uint64]
	params *Params `dxex:"shared"`
	number int
	now    core.Time
	random workload.Stream
	jobs   workload.Agenda
	tally  workload.Tally
}

func (s *station) hold(job uint64) {
	s.jobs.Push(workload.Entry{Due: s.now + workload.Exponential(job, workload.Unit), Value: job})
}

// hop says where a draw sends a job, and with what value.
func (s *station) hop(draw uint64) (to int, job uint64) {
	if to = s.number; workload.High(draw, 100) < s.params.Remote {
		to = workload.Low(draw, s.params.Atomics)
	}
	return to, workload.Mix(^draw)
}

func (s *station) Init(c *core.Context) {
	s.random = workload.Stream(workload.Start(c.Seed(), s.number))
	for range s.params.Jobs {
		s.hold(s.random.Draw())
	}
}

func (s *station) TimeAdvance() core.Time {
	if len(s.jobs) == 0 {
		return core.Infinity
	}
	return s.jobs[0].Due - s.now
}

func (s *station) Output(c *core.Context) {
	if to, job := s.hop(uint64(s.random)); to != s.number {
		s.Out.SendTo(c, to, job)
	}
}

func (s *station) Internal(c *core.Context) {
	s.now = c.Now()
	s.tally.Note(s.now, s.jobs.Pop(), s.params.Work)
	if to, job := s.hop(s.random.Draw()); to == s.number {
		s.hold(job)
	}
}

func (s *station) External(c *core.Context, _ core.Time) {
	s.now = c.Now()
	for _, job := range s.In.Bag() {
		s.hold(job)
	}
}
