package reach

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/lang/build"
)

// A promise is that a goal comes to hold after each state in which a trigger does, or with no trigger after the start.
type promise struct {
	text          string
	trigger, goal *build.Condition
	within        core.Time
	// By state:
	triggered, kept []bool
}

// The verdicts on a promise.
const (
	Holds = "holds"
	// HoldsIfFair is for one that only endless bad luck can break, so that it holds with probability 1.
	HoldsIfFair = "holds_if_fair"
	Fails       = "fails"
	Unknown     = "unknown"
)

// Liveness is the verdict on something that must happen.
type Liveness struct {
	Property string `json:"property"`
	Verdict  string `json:"verdict"`
	// WorstCase is the longest that it can take, or nil if there is no bound.
	WorstCase *core.Time `json:"worst_case"`

	worst core.Time
}

// Outcome words the verdict, to follow the property.
func (l Liveness) Outcome() string {
	bound := "no bound on the time"
	if l.WorstCase != nil {
		bound = fmt.Sprintf("a worst case of %v", *l.WorstCase)
	}
	return map[string]string{
		Holds: "holds, with " + bound, HoldsIfFair: "holds only with probability 1, and with " + bound, Fails: "fails, with " + bound, Unknown: "is not decided",
	}[l.Verdict]
}

// addPromise reads GOAL or TRIGGER -> GOAL, which may end in within TIME.
func (e *explorer) addPromise(text string, triggered bool) (err error) {
	text = strings.TrimSpace(text)
	p := &promise{text: text, within: core.Infinity}
	parts := split(text, " within ")
	if len(parts) > 2 {
		return errors.New("it has within twice")
	} else if len(parts) == 2 {
		within, err := e.Constant(parts[1], expr.Float)
		if err != nil {
			return fmt.Errorf("within %s: %w", parts[1], err)
		} else if p.within = within.(float64); !(p.within >= 0) {
			return fmt.Errorf("within is %v: it must be 0 or more", p.within)
		}
		if !binaryFraction(p.within) {
			p.within = plainly(p.within)
		}
	}
	switch parts = split(parts[0], "->"); {
	case triggered && len(parts) != 2:
		return errors.New(`write two conditions with -> between them, as in a.phase == "asking" -> a.phase == "served"`)
	case triggered:
		p.trigger, err = e.watch(parts[0])
	case len(parts) != 1:
		return errors.New("it takes one condition: for one that follows another, use leads-to")
	default:
		p.text = "eventually " + text
	}
	if err == nil {
		p.goal, err = e.watch(parts[len(parts)-1])
	}
	e.promises = append(e.promises, p)
	return err
}

// test tells of the state that the system is in. A failure is that of a condition with no value.
func (p *promise) test(start bool) (triggered, kept bool, failure string) {
	test := func(c *build.Condition) bool {
		holds, err := c.Holds()
		if err != nil {
			failure = cmp.Or(failure, fmt.Sprintf("%s has no value: %v", c.Text, err))
		}
		return holds
	}
	triggered, kept = p.trigger == nil && start || p.trigger != nil && test(p.trigger), test(p.goal)
	return triggered, kept, failure
}
