package fmu

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/dxex-sim/dxex/internal/kernel"
)

var log struct {
	sync.Mutex
	to io.Writer
}

// SetLog has what all units log written to w, a line for each message, once its step is committed. By default that
// goes nowhere, and on the command line to stderr. Warnings are in a run's result, and errors in its error.
func SetLog(w io.Writer) {
	log.Lock()
	defer log.Unlock()
	log.to = w
}

func write(lines string) {
	log.Lock()
	defer log.Unlock()
	if log.to != nil && lines != "" {
		_, _ = io.WriteString(log.to, lines) // a run is worth more than its log
	}
}

// mostWarnings keeps a unit that warns at each step from crowding out all else.
const mostWarnings = 10

// tell returns what the user is to learn of a leg.
func (u *Unit) tell(made *leg) (warnings []string, lines string) {
	var b strings.Builder
	for _, m := range made.log {
		if u.Log || !m.Serious {
			fmt.Fprintf(&b, "%s at time %v: %s\n", kernel.TieOf(u).Path(), made.reached, m.Text)
		}
		if !m.Serious || u.warned > mostWarnings {
			continue
		} else if u.warned++; u.warned <= mostWarnings {
			warnings = append(warnings, "the unit warns: "+m.Text)
		} else if !u.Log {
			warnings = append(warnings, fmt.Sprintf("the unit gave more than %d warnings: log: true shows them all", mostWarnings))
		}
	}
	if made.ended {
		warnings = append(warnings, fmt.Sprintf("the unit asked to end the simulation at time %v, and keeps its values from then on: "+
			"its port ended tells the rest of the model", made.reached))
	}
	return warnings, b.String()
}
