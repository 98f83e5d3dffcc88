// Package command is what the subcommands do, and how they print. This package only lists them.
// Each has a package whose name ends in cmd, and the other packages are what they share.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"syscall"

	"github.com/dustin/go-humanize/english"
	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/checkcmd"
	"github.com/dxex-sim/dxex/internal/command/editcmd"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/gencmd"
	"github.com/dxex-sim/dxex/internal/command/graphcmd"
	"github.com/dxex-sim/dxex/internal/command/listcmd"
	"github.com/dxex-sim/dxex/internal/command/newcmd"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/reachcmd"
	"github.com/dxex-sim/dxex/internal/command/runcmd"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/command/stepcmd"
	"github.com/dxex-sim/dxex/internal/command/sweepcmd"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// Execute runs a command line and returns its exit status.
func Execute(ctx context.Context, name string, args []string, stdin io.Reader, stdout, stderr io.Writer, models catalogue.List) (status int) {
	var job runcmd.Job
	root := &cobra.Command{
		Use:           name,
		Short:         "Simulate Parallel DEVS models: every protocol gives the same result",
		Annotations:   map[string]string{outfile.CommandLine: shellquote.Join(append([]string{name}, args...)...)},
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		runcmd.Run(models, &job), runcmd.Compare(models), sweepcmd.Sweep(models), sweepcmd.Merge(),
		stepcmd.Step(models), graphcmd.Graph(models), listcmd.Models(models),
		checkcmd.Check(models), reachcmd.Reach(models), editcmd.Edit(models),
		gencmd.Gen(models), listcmd.Blocks(models), newcmd.New(), newcmd.Schema(), versionCommand(),
	)
	root.SetIn(stdin)
	root.SetArgs(append([]string{}, args...)) // cobra reads os.Args for nil
	// A failed write to stdout ends the command, and fails it, whether or not the writer looks.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var unwritten error
	stderr = show.Stream{To: stderr}
	root.SetOut(show.Stream{To: stdout, Failed: func(err error) {
		unwritten = err
		cancel()
	}})
	root.SetErr(stderr)
	root.SetFlagErrorFunc(explainFlag)

	err := root.ExecuteContext(ctx)
	defer func() { status = job.Leave(status, err) }()
	if unwritten != nil && (err == nil || errors.Is(err, exit.ErrInterrupted) || errors.Is(err, unwritten)) {
		err = exit.Failure(unwritten)
	}
	if errors.Is(unwritten, syscall.EPIPE) && err.Error() == unwritten.Error() { // the reader has what it wanted, as with head
		return exit.ClosedPipe
	}
	status = exit.Status(err)
	if status == 0 || status == exit.Interrupted || job.Follows() {
		return status
	}
	if problems, ok := errors.AsType[document.Problems](err); ok { // each starts with its place, which editors look for
		fmt.Fprintln(stderr, problems.Error())
		err = fmt.Errorf("found %s", show.Plural(int64(problems.Errors()), "error"))
	}
	fmt.Fprintf(stderr, "%s: %s\n", name, strings.TrimSpace(err.Error()))
	return status
}

func explainFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var others []string
	for _, other := range cmd.Root().Commands() {
		if other.Flags().Lookup(unknown.GetSpecifiedName()) != nil {
			others = append(others, other.Name())
		}
	}
	var known []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
	flag := "--" + unknown.GetSpecifiedName()
	// One edit is a slip, as --protocol is for compare's --protocols.
	if _, edits := suggest.Nearest(flag, known); len(others) > 0 && edits > 1 {
		return fmt.Errorf("%s does not take %s: that is for %s", cmd.Name(), flag, english.WordSeries(others, "and"))
	}
	return suggest.Unknown("flag", flag, known)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version of dxex",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "dxex %s %s %s/%s\n", show.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}
