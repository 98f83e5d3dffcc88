package blocks

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
)

// A Sink is the end of a job's way. It summarises a value of each, such as its time in the
// system, over all jobs and for each class of them.
type Sink[T any] struct {
	_ struct{} `dxex:"version=1"`

	In core.In[T] `dxex:"name=in" help:"jobs"`

	Value func(Visit[T]) float64 `json:"-" dxex:"shared" help:"what to summarise; for jobs that are floats, by default now - job" sees:"job,number"`
	By    func(Visit[T]) string  `json:"-" dxex:"shared" help:"the class of a job, for results by class" sees:"job,number"`

	Summary
	number  int64               `json:"-"`
	classes map[string]*Summary `json:"-"`
}

const mostClasses = 10_000

func (s *Sink[T]) Validate() error {
	if s.Value == nil && reflect.TypeFor[T]() != reflect.TypeFor[float64]() {
		return errors.New("its jobs are not times, so it needs a value to summarise: set value, such as to now - job.arrived")
	}
	return nil
}

func (s *Sink[T]) Init(c *core.Context) {
	if s.warmup = c.Warmup(); s.By != nil {
		s.classes = map[string]*Summary{}
	}
}

func (*Sink[T]) TimeAdvance() core.Time { return core.Infinity }

func (*Sink[T]) Output(*core.Context) {}

func (*Sink[T]) Internal(*core.Context) {}

func (s *Sink[T]) External(c *core.Context, _ core.Time) {
	for _, job := range s.In.Bag() {
		if s.number++; c.Now() < s.warmup {
			continue
		}
		v := Visit[T]{Context: c, Job: job, Number: s.number}
		var x float64
		if s.Value != nil {
			x = ask(&v, "value", s.Value)
		} else {
			x = c.Now() - any(job).(float64)
		}
		requireNumber(c, x)
		if s.add(x); s.By != nil {
			s.classFor(c, ask(&v, "by", s.By)).add(x)
		}
	}
}

func (s *Sink[T]) classFor(c *core.Context, key string) *Summary {
	class := s.classes[key]
	if class == nil {
		if len(s.classes) == mostClasses {
			c.Fail(fmt.Errorf("by has given more than %d classes, the latest %q: make it a kind of job, and not an id or a time", mostClasses, key))
		}
		class = &Summary{warmup: s.warmup}
		s.classes[key] = class
	}
	return class
}

// Class returns the summary of one class, which is empty if no job has been of it.
func (s *Sink[T]) Class(key string) *Summary {
	if class := s.classes[key]; class != nil {
		return class
	}
	return &Summary{warmup: s.warmup}
}

// Classes returns those that jobs have been of, sorted.
func (s *Sink[T]) Classes() []string { return slices.Sorted(maps.Keys(s.classes)) }
