package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Source makes arrivals. Each is sent on all three ports, so couple the one that is wanted.
type Source struct {
	_ struct{} `dxex:"version=1"`

	ID    core.Out[int64]   `dxex:"name=id" help:"the arrival's number, from 1"`
	Time  core.Out[float64] `dxex:"name=time" help:"when it arrived, to measure its age by later"`
	Value core.Out[float64] `dxex:"name=value" help:"a draw of amount"`

	Every   Distribution `json:"-" help:"time before each arrival"`
	Amount  Distribution `json:"-" help:"what port value carries" signed:"true" topic:"Amounts"`
	Start   core.Time    `json:"-" help:"time that is added before the first" topic:"Start and end"`
	Limit   int64        `json:"-" help:"most arrivals, or 0 for no limit" zero:"bounded" topic:"Start and end"`
	Bounded bool         `json:"-" help:"a limit of 0 means no arrivals" topic:"Start and end"`
	Streams string       `json:"-" help:"separate, so that a change of amount moves no arrival, or shared, which is the default" topic:"Random streams" choices:"shared separate"`

	// With Rates the arrivals are Poisson, and Start is when the first entry begins. There
	// are none from the end of the last entry until the next period.
	Rates   []float64 `json:"-" dxex:"shared" help:"rates of random arrivals, one after the other, in place of every" topic:"Rates by the hour"`
	Per     float64   `json:"-" help:"the time in which a rate counts arrivals, such as 60 for rates by the hour in a model in minutes; by default 1" topic:"Rates by the hour"`
	Lasting []float64 `json:"-" dxex:"shared" help:"how long each entry of rates lasts; one number stands for all" topic:"Rates by the hour"`
	Period  float64   `json:"-" help:"time after which rates starts again, or 0 for never" topic:"Rates by the hour"`

	count int64
	gap   core.Time
	tally int64     `json:"-"` // from the warm-up on
	key   uint64    `json:"-"` // of the amounts' own stream
	slot  slot      `json:"-"` // of Rates, in which the next arrival is
	last  core.Time `json:"-"` // when that is, from Start
}

func notNegative[T int64 | float64](name string, value T) error {
	if value < 0 || math.IsNaN(float64(value)) {
		return fmt.Errorf("%s is %v: it must be 0 or more", name, value)
	}
	return nil
}

func (s *Source) Validate() error {
	if err := s.validateRates(); err != nil {
		return err
	} else if len(s.Rates) == 0 && s.Every == Constant(0) && s.Limit == 0 && !s.Bounded {
		return errors.New("every is 0 and there is no limit, so time would never pass")
	}
	return cmp.Or(oneOf("streams", s.Streams, "separate", "shared"), s.Every.validate("every"), s.Amount.validateAmount("amount"), notNegative("start", s.Start), notNegative("limit", s.Limit))
}

func (s *Source) Init(c *core.Context) {
	if s.Streams == "" && len(s.Rates) == 0 && s.Every.kind != constant && s.Amount.kind != constant {
		kernel.Warn(c, "amount and every draw from one random stream, so a change of amount moves the arrivals: "+
			"write streams: separate, or streams: shared to keep these numbers")
	}
	if d := s.Amount; d.kind == normal && d.a >= 0 && d.a < 2*d.b {
		kernel.Warn(c, "amount is %v, which is drawn again when negative, so its mean is above %v: "+
			"write 0 + %[1]v to keep negative values, or max(0, %[1]v) to have none", d, d.a)
	}
	s.key, s.gap = inner(c).Peek(), core.Infinity
	switch {
	case s.Limit == 0 && s.Bounded:
	case len(s.Rates) > 0:
		s.last = max(c.Now()-s.Start, 0)
		s.slot = s.timetable().at(s.last)
		s.gap = s.rateGap(c)
	default:
		s.gap = s.Start + s.Every.duration(c, "every")
	}
}

func (*Source) Lookahead() core.Time { return core.Infinity }

func (s *Source) TimeAdvance() core.Time { return s.gap }

func (s *Source) Output(c *core.Context) {
	s.ID.Send(c, s.count+1)
	s.Time.Send(c, c.Now())
	s.Value.Send(c, s.amount(c))
}

func (s *Source) amount(c *core.Context) float64 {
	if s.Streams != "separate" || s.Amount.kind == constant {
		return s.Amount.at(c)
	}
	// Output may change nothing, so each arrival has a generator of its own.
	own := rand.NewPCG(s.key, uint64(s.count))
	own.Seed(own.Uint64(), own.Uint64())
	return s.Amount.at(chance{rand.New(own), c.Now()})
}

func (s *Source) Internal(c *core.Context) {
	s.tally += counted(c, int64(1))
	if s.count++; s.count == s.Limit {
		s.gap = core.Infinity
	} else if len(s.Rates) > 0 {
		s.gap = s.rateGap(c)
	} else {
		s.gap = s.Every.duration(c, "every")
	}
}

func (*Source) External(*core.Context, core.Time) {}

// Count returns how many have arrived.
func (s *Source) Count() int64 { return s.tally }
