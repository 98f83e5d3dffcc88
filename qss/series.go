package qss

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/expr/spline"
	"github.com/dxex-sim/dxex/internal/format/calendar"
	"github.com/dxex-sim/dxex/internal/kernel"
)

// A Series is a signal through some points in time, which it sends exactly: one piece from each point to the next.
// A time that comes twice is a jump, and points may lie before time 0.
//
// Give it At and Values, or a File and a Column. A file is read as a blocks.Stream reads one, on the
// clock that all the logs of a model share, and is kept in memory.
type Series struct {
	_ struct{} `dxex:"version=1"`

	Out core.Out[Signal] `dxex:"name=out" help:"the signal"`

	At            []core.Time `json:"-" dxex:"shared" help:"the time of each point, in rising order; one that comes twice is a jump"`
	Values        []float64   `json:"-" dxex:"shared" help:"the value at each"`
	Interpolation string      `json:"-" help:"between the points: linear (the default), hold, or smooth, which does not overshoot" choices:"linear hold smooth"`
	Outside       string      `json:"-" help:"before the first and after the last: hold (the default), extend or zero" choices:"hold extend zero"`
	Period        core.Time   `json:"-" help:"the time after which the points repeat, or 0 for never"`

	File    string `json:"-" path:"true" help:"a table with the points, as CSV, JSON Lines or an .xlsx workbook, in place of at and values" topic:"Points from a file"`
	Column  string `json:"-" help:"its column of values" topic:"Points from a file" column:"true"`
	Skip    bool   `json:"-" help:"leave out the rows that have no value there" topic:"Points from a file"`
	Time    string `json:"-" help:"its column of times; this and the rest are as for a Stream" topic:"Points from a file" column:"true"`
	Unit    string `json:"-" help:"the model's unit of time" topic:"Points from a file" choices:"millisecond second minute hour day week"`
	Start   string `json:"-" help:"the number or date that is time 0" topic:"How the file is written"`
	Dates   string `json:"-" help:"dmy, mdy or ymd" topic:"How the file is written" choices:"dmy mdy ymd"`
	Decimal string `json:"-" help:"the decimal mark" topic:"How the file is written" choices:". ,"`
	Sheet   string `json:"-" help:"the sheet of a workbook" topic:"How the file is written"`
	Zone    string `json:"-" help:"the time zone of dates that give none" topic:"How the file is written"`
	Times   string `json:"-" help:"how the file's times are written" topic:"How the file is written" choices:"number date clock overnight unix spreadsheet h:mm mm:ss millisecond second minute hour day week"`
	Gaps    bool   `json:"-" help:"each row gives the time since the one before" topic:"How the file is written"`
	Sort    bool   `json:"-" help:"the rows may be in any order" topic:"How the file is written"`

	source
	sum uint32 `json:"-"` // of the file's rows, by which a checkpoint knows them
	// The curve is made when it is first asked for, since the model's clock is known only once all its logs are read.
	curve     func() (*spline.Curve, error) `dxex:"shared"`
	logKeeper `json:"-" dxex:"shared"`
}

type logKeeper = calendar.Keeper

func (s *Series) Validate() error {
	rules := spline.Rules{Between: s.Interpolation, Outside: s.Outside, Period: s.Period}
	switch err := rules.Check(); {
	case err != nil || calendar.LogOf(s) != nil:
		return err
	case (s.File == "") == (len(s.At) == 0 && len(s.Values) == 0):
		return errors.New("it needs the lists at and values, or else a file and a column")
	case s.File != "":
		return s.load(rules)
	case cmp.Or(s.Column, s.Time, s.Unit, s.Start, s.Dates, s.Decimal, s.Sheet, s.Zone, s.Times) != "" || s.Skip || s.Gaps || s.Sort:
		return errors.New("it has settings for reading a file, but its points are lists: leave out those settings, or give a file")
	}
	curve, err := curveThrough(s.At, s.Values, rules)
	if err == nil {
		s.curve = func() (*spline.Curve, error) { return curve, nil }
	}
	return err
}

// curveThrough checks the points that two lists give.
func curveThrough(at, values []float64, rules spline.Rules) (*spline.Curve, error) {
	if len(at) != len(values) || len(at) == 0 {
		return nil, fmt.Errorf("at has %d numbers and values has %d: they must have the same, and one or more", len(at), len(values))
	} else if err := cmp.Or(finite("its points", at...), finite("its points", values...)); err != nil {
		return nil, err
	}
	for i := 1; i < len(at); i++ {
		if at[i] < at[i-1] {
			return nil, fmt.Errorf("at[%d] is %v, which is less than the %v before it: put the points in rising order", i, at[i], at[i-1])
		}
	}
	return spline.New(at, values, rules)
}

// Calendar implements core.Dated, once the series has been validated.
func (s *Series) Calendar() (start time.Time, unit time.Duration) { return calendar.LogOf(s).Dates() }

func (s *Series) Init(c *core.Context) {
	if _, err := s.curve(); err != nil {
		c.Fail(err)
	}
	if log := calendar.LogOf(s); log != nil {
		for _, doubt := range log.Doubts {
			kernel.Warn(c, "%s", doubt)
		}
	}
}

func (s *Series) Output(c *core.Context)   { s.send(c, &s.Out, s) }
func (s *Series) Internal(c *core.Context) { s.advance(c, s) }

func (s *Series) piece(n int64) (core.Time, Signal) {
	curve, _ := s.curve() // Init has failed on an error
	k := curve.Find(0) + n
	start := max(curve.Knot(k-1), 0)
	if start == core.Infinity {
		return start, Signal{}
	}
	p := curve.Piece(k, start)
	// A cubic that levels off is kept a hair short, or rounding could take it through a level that it only touches.
	if p.Degree() > 1 && curve.Piece(k, curve.Knot(k))[1] == 0 {
		p = poly.Poly{p[0]}.Plus(1-0x1p-46, p.Derivative().Integral(0))
	}
	return start, signal(p)
}

// Value returns the signal's at a time.
func (s *Series) Value(now core.Time) float64 {
	if s.curve == nil {
		return 0
	} else if curve, err := s.curve(); err == nil {
		return curve.At(now)
	}
	return 0
}

// load reads the file.
func (s *Series) load(rules spline.Rules) error {
	log := &calendar.Log{Early: true}
	rows, err := s.read(log)
	if err != nil {
		return err
	}
	calendar.Keep(&s.logKeeper, log)
	s.curve = sync.OnceValues(func() (*spline.Curve, error) {
		at, values := make([]core.Time, len(rows)), make([]float64, len(rows))
		for i, row := range rows {
			at[i], values[i] = log.At(row.Number, row.Time), row.value
		}
		return curveThrough(at, values, rules)
	})
	return nil
}

func (s *Series) corner() corner {
	if s.curve == nil && s.Validate() != nil {
		return nil
	}
	points := s.curve
	return func(t, doubt core.Time, _ float64) bool {
		curve, err := points()
		return err == nil && math.Abs(curve.Knot(curve.Find(t-doubt))-t) <= doubt
	}
}
