// Package stepcmd is dxex step.
package stepcmd

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/tool/reach"
	"github.com/dxex-sim/dxex/internal/tool/stepper"
)

type walker struct {
	request.Flags
	replay string
}

// Step returns the step command.
func Step(models catalogue.List) *cobra.Command {
	var w walker
	cmd := models.Command("step MODEL", "Go through a run a step at a time", w.walk)
	cmd.Long = cmd.Short + ". It reads commands from the terminal, or from a pipe:\n\n" + stepper.Help
	w.AddModelFlags(cmd)
	cmd.Flags().StringVar(&w.replay, "replay", "", "follow the run in a `FILE` that reach --witness wrote, and break at its end")
	return cmd
}

func (w *walker) walk(m catalogue.Model) error {
	signal.Reset(syscall.SIGHUP) // there is no file to finish, and a hang-up must end the wait for a command
	end, err := w.Start()
	if err != nil {
		return err
	}
	defer end()
	s, err := w.stepper(m)
	if _, fault := errors.AsType[*dxex.Fault](err); fault {
		return exit.OfRun(err)
	} else if err != nil {
		return err
	}
	console := stepper.Console{Stepper: s, Out: w.Cmd.OutOrStdout()}
	if in, ok := w.Cmd.InOrStdin().(*os.File); ok && show.IsTerminal(in) {
		w.Cmd.SetContext(context.Background()) // or after one Ctrl-C, going back could not build the model
		return converse(console, in)
	}
	return obey(w.Cmd.Context(), console, w.Cmd.InOrStdin())
}

func (w *walker) stepper(m catalogue.Model) (*stepper.Stepper, error) {
	if w.replay == "" {
		return stepper.Source{Past: new(stepper.Past), Build: func() (stepper.Setup, error) {
			model, until, err := w.Build(m)
			return stepper.Setup{Model: model, Until: until, Options: w.Options}, err
		}}.Open()
	}
	if w.Cmd.Flags().NFlag() > 1 || m.File == nil {
		return nil, errors.New("--replay takes a model file and no other flag: the replay has its own settings")
	}
	text, _, err := document.ReadFile(w.replay)
	if err != nil {
		return nil, err
	}
	replay, err := reach.ParseReplay(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", w.replay, err)
	}
	return replay.Start(m.File, nil)
}

// obey carries out a script, up to its first mistake.
func obey(ctx context.Context, console stepper.Console, script io.Reader) error {
	lines := bufio.NewScanner(script)
	for number := 1; lines.Scan(); number++ {
		line := strings.TrimSpace(strings.TrimPrefix(lines.Text(), "\uFEFF"))
		if line == "" || line[0] == '#' {
			continue
		}
		err := console.Do(ctx, line)
		switch _, fault := errors.AsType[*dxex.Fault](err); {
		case errors.Is(err, stepper.ErrQuit):
			return nil
		case ctx.Err() != nil:
			return exit.ErrInterrupted
		case fault:
			return exit.OfRun(err)
		case err != nil:
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return lines.Err()
}

// converse reads from a terminal, with line editing. Ctrl-C stops the command that is running.
func converse(console stepper.Console, in *os.File) error {
	fmt.Fprintln(console.Out, "Enter makes a step, and help lists the commands.")
	terminal := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{in, show.Raw(console.Out)}, "")
	for {
		terminal.SetPrompt(fmt.Sprintf("(%v) ", console.Now()))
		line, err := readLine(terminal, int(in.Fd()))
		if errors.Is(err, io.EOF) {
			fmt.Fprintln(console.Out)
			return nil
		} else if err != nil {
			return exit.Failure(err)
		}
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
		err = console.Do(ctx, line)
		if stop(); errors.Is(err, stepper.ErrQuit) {
			return nil
		} else if err != nil {
			fmt.Fprintln(console.Out, err)
		}
	}
}

func readLine(terminal *term.Terminal, fd int) (string, error) {
	cooked, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(fd, cooked) }()
	if width, height, err := term.GetSize(fd); err == nil && width > 0 {
		_ = terminal.SetSize(width, height) // it only redraws
	}
	return terminal.ReadLine()
}
