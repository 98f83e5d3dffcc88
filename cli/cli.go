// Package cli is the dxex command line. A program gets all of it for its own
// models by calling [Main]:
//
//	func main() {
//		cli.Main(cli.Define("shop", "A shop with one server", Params{Service: 1.5}, newShop))
//	}
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	tables "github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// Exit statuses.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// Main runs the command line for these models, and exits. The first interrupt
// stops a run at a cut, and a second ends the process at once.
func Main(models ...Model) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")
	os.Exit(execute(ctx, name, os.Args[1:], os.Stdin, os.Stdout, os.Stderr, models))
}

// commandLine is the root command's annotation that has what was typed.
const commandLine = "command line"

// failure marks an error that is not the fault of the command line or the model's structure.
type failure struct{ error }

var errInterrupted = errors.New("interrupted")

// runError marks an error of dxex.Run as a failure, unless the run never started or an input file is wrong.
func runError(err error) error {
	if _, badInput := errors.AsType[*tables.Error](err); badInput || errors.Is(err, dxex.ErrInvalid) {
		return err
	}
	return failure{err}
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, name string, args []string, stdin io.Reader, stdout, stderr io.Writer, models catalogue) int {
	root := &cobra.Command{
		Use:           name,
		Short:         "Simulate Parallel DEVS models: every protocol gives the same result",
		Annotations:   map[string]string{commandLine: shellquote.Join(append([]string{name}, args...)...)},
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		runCommand(models), compareCommand(models), sweepCommand(models), mergeCommand(),
		stepCommand(models), graphCommand(models), modelsCommand(models),
		checkCommand(models), reachCommand(models), editCommand(models),
		genCommand(models), blocksCommand(models), newCommand(), schemaCommand(), versionCommand(),
	)
	root.SetIn(stdin)
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args for nil
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(explainFlag)

	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errInterrupted):
		return exitInterrupted
	}
	if problems, ok := errors.AsType[document.Problems](err); ok { // each starts with its place, which editors look for
		fmt.Fprintln(stderr, problems.Error())
		err = fmt.Errorf("found %s", plural(int64(problems.Errors()), "error"))
	}
	fmt.Fprintf(stderr, "%s: %s\n", name, strings.TrimSpace(err.Error()))
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailed
	}
	return exitUsage
}

func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
	return suggest.Unknown("flag", "--"+unknown.GetSpecifiedName(), known)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version of dxex",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "dxex %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}

// version returns that of this module, which may be a dependency of the program.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/dxex-sim/dxex" && module.Version != "" {
				return module.Version
			}
		}
	}
	return "(devel)"
}
