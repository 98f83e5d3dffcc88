package blocks

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dxex-sim/dxex/core"
)

// A Source makes arrivals. Each is sent on all three ports, so couple the one that is wanted.
type Source struct {
	ID    core.Out[int64]   `dxex:"name=id" help:"the arrival's number, from 1"`
	Time  core.Out[float64] `dxex:"name=time" help:"when it arrived, to measure its age by later"`
	Value core.Out[float64] `dxex:"name=value" help:"a draw of amount"`

	Every  Distribution `json:"-" help:"time before each arrival"`
	Amount Distribution `json:"-" help:"what port value carries"`
	Start  core.Time    `json:"-" help:"time that is added before the first"`
	Limit  int64        `json:"-" help:"most arrivals, or 0 for no limit"`

	count int64
	gap   core.Time
}

func notNegative[T int64 | float64](name string, value T) error {
	if value < 0 || math.IsNaN(float64(value)) {
		return fmt.Errorf("%s is %v: it must be 0 or more", name, value)
	}
	return nil
}

func (s *Source) Validate() error {
	if s.Every == Constant(0) && s.Limit == 0 {
		return errors.New("every is 0 and there is no limit, so time would never pass")
	}
	return cmp.Or(s.Every.validate("every"), s.Amount.validate("amount"), notNegative("start", s.Start), notNegative("limit", s.Limit))
}

func (s *Source) Init(c *core.Context) { s.gap = s.Start + s.Every.Draw(c.Rand()) }

func (*Source) Lookahead() core.Time { return core.Infinity }

func (s *Source) TimeAdvance() core.Time { return s.gap }

func (s *Source) Output(c *core.Context) {
	s.ID.Send(c, s.count+1)
	s.Time.Send(c, c.Now())
	s.Value.Send(c, s.Amount.Draw(c.Rand()))
}

func (s *Source) Internal(c *core.Context) {
	if s.count++; s.count == s.Limit {
		s.gap = core.Infinity
	} else {
		s.gap = s.Every.Draw(c.Rand())
	}
}

func (*Source) External(*core.Context, core.Time) {}

// Count returns how many have arrived.
func (s *Source) Count() int64 { return s.count }
