package stepper

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/trace"
)

// Help lists the commands of a Console.
const Help = `step [N]          make one step, or N, and show their transitions; an empty line does too
back [N]          undo one step, or N
run [TIME]        run to a time, or to the model's end, or to a breakpoint
break PATH        stop after each transition at or below a path
break CONDITION   stop where it comes to hold, such as server.count >= 10
break             list the breakpoints
delete [N]        remove a breakpoint, or all
print [PATH]      show the states at or below a path
print EXPRESSION  show a value, such as len(server.line)
messages          show what was sent and received in the last step
results           show the model's results so far
help, quit
The first letter of a command is enough, with ba for back and res for results.
`

// A Console carries out typed commands.
type Console struct {
	*Stepper
	Out io.Writer
}

// ErrQuit is the answer to quit.
var ErrQuit = errors.New("quit")

var commands = []string{"step", "run", "break", "back", "delete", "print", "messages", "results", "help", "quit", "continue", "exit"}

// Do carries out a line.
func (c Console) Do(ctx context.Context, line string) error {
	word, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
	i := slices.IndexFunc(commands, func(name string) bool { return strings.HasPrefix(name, word) })
	if i < 0 {
		return suggest.Unknown("command", word, commands[:10])
	}
	switch rest = strings.TrimSpace(rest); commands[i] {
	case "step", "back":
		n, err := strconv.ParseInt(cmp.Or(rest, "1"), 10, 64)
		if err != nil || n < 1 {
			return fmt.Errorf("%s takes a number of steps, 1 or more, and not %q", commands[i], rest)
		} else if commands[i] == "back" {
			return c.back(ctx, n)
		}
		return c.advance(ctx, n, core.Infinity, c.showEvents)
	case "run", "continue":
		return c.run(ctx, rest)
	case "break":
		return c.addBreak(rest)
	case "delete":
		return c.deleteBreak(rest)
	case "print":
		return c.print(rest)
	case "messages":
		c.messages()
	case "results":
		return c.results()
	case "help":
		fmt.Fprint(c.Out, Help)
	default:
		return ErrQuit
	}
	return nil
}

func (c Console) run(ctx context.Context, text string) (err error) {
	until := c.Until
	if text != "" {
		if until, err = strconv.ParseFloat(strings.TrimPrefix(text, "to "), 64); err != nil || !(until >= c.Now()) {
			return fmt.Errorf("run takes a time from now on, which is %v, and not %q", c.Now(), text)
		}
	}
	return c.advance(ctx, math.MaxInt64, until, nil)
}

func (c Console) back(ctx context.Context, steps int64) error {
	if err := c.Back(ctx, steps); err != nil {
		return err
	}
	if c.showEvents(); c.Steps == 0 {
		fmt.Fprintln(c.Out, "back at the start")
	} else {
		fmt.Fprintf(c.Out, "at time %v: back after step %d\n", c.Now(), c.Steps)
	}
	return nil
}

func (c Console) advance(ctx context.Context, steps int64, until core.Time, show func()) error {
	quiet := show == nil
	if quiet {
		show = func() {}
	}
	why, err := c.Advance(ctx, steps, until, show)
	if quiet && strings.HasPrefix(why, "breakpoint") {
		c.showEvents()
	}
	if why != "" && err == nil {
		fmt.Fprintf(c.Out, "at time %v: %s\n", c.Now(), why)
	}
	return err
}

func (c Console) showEvents() {
	w := trace.NewWriter(c.Out, trace.Text)
	for _, e := range c.Events {
		_ = w.Trace(e) // a terminal that is gone ends the input too
	}
	_ = w.Close()
}

func (c Console) addBreak(text string) error {
	if text != "" {
		if err := c.AddBreak(strings.TrimPrefix(text, "when ")); err != nil {
			return err
		}
	} else if len(c.Breaks) == 0 {
		fmt.Fprintln(c.Out, "no breakpoints")
	}
	for i, b := range c.Breaks {
		if text == "" || i == len(c.Breaks)-1 {
			fmt.Fprintf(c.Out, "breakpoint %d: %s\n", i+1, b.Text)
		}
	}
	return nil
}

func (c Console) deleteBreak(text string) error {
	if n, err := strconv.Atoi(text); text == "" {
		c.Breaks = nil
	} else if err != nil || n < 1 || n > len(c.Breaks) {
		return fmt.Errorf("there is no breakpoint %s: break lists them", text)
	} else {
		c.Breaks = slices.Delete(c.Breaks, n-1, n)
	}
	return nil
}

func (c Console) print(text string) error {
	_, notPath := c.Paths(text)
	if notPath == nil {
		var states jsonvalue.Encoder
		for path, atomic := range c.Atomics() {
			if Below(path, text) {
				fmt.Fprintf(c.Out, "%s %s\n", path, states.State(nil, atomic))
			}
		}
		return nil
	} else if text == "" || expr.IsName(text) && !expr.Reserved(text) {
		return notPath
	}
	evaluate, err := c.Compile(text, expr.Invalid)
	if err != nil {
		return err
	}
	value, err := evaluate()
	if err == nil {
		fmt.Fprintf(c.Out, "%s\n", jsonvalue.Of(value))
	}
	return err
}

func (c Console) messages() {
	none := true
	for _, verb := range []string{"sent", "received"} {
		for _, e := range c.Events {
			for _, bag := range map[string][]trace.Bag{"sent": e.Out, "received": e.In}[verb] {
				fmt.Fprintf(c.Out, "%s.%s %s %s\n", e.Model, bag.Port, verb, bag.Messages)
				none = false
			}
		}
	}
	if none {
		fmt.Fprintln(c.Out, "no messages in the last step")
	}
}

func (c Console) results() error {
	result, err := c.Result()
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(result.Results)) {
		fmt.Fprintf(c.Out, "%s %s\n", name, jsonvalue.Shown(jsonvalue.Of(result.Results[name])))
	}
	if len(result.Results) == 0 {
		fmt.Fprintln(c.Out, "the model declares no results")
	}
	return nil
}
