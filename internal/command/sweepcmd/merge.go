package sweepcmd

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/outfile"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/sweep"
)

type merger struct {
	cmd            *cobra.Command
	output, report string
	json           bool
	base           []string
	sweep.Merger
}

// Merge returns the merge command.
func Merge() *cobra.Command {
	m := merger{Merger: sweep.Merger{Brief: true}}
	m.cmd = &cobra.Command{
		Use: "merge [FILE.csv...]", Short: "Join the shards of a sweep, and name any that are missing",
		Example: "  dxex merge --output waits.csv   # joins waits.shard-*.csv",
		RunE:    func(_ *cobra.Command, paths []string) error { return m.merge(paths) },
	}
	m.cmd.Flags().StringVar(&m.output, "output", "", "write all the rows to `FILE.csv`")
	m.cmd.Flags().BoolVar(&m.json, "json", false, "print the summary as JSON")
	addBaseFlag(m.cmd, &m.base)
	addCodeFlag(m.cmd, &m.AllowCodeChange)
	outfile.AddReportFlag(m.cmd, &m.report)
	return m.cmd
}

func (m *merger) merge(paths []string) (err error) {
	if err := outfile.CheckCSV(m.output); err != nil {
		return err
	} else if m.Base, err = readBase(m.base); err != nil {
		return err
	}
	if len(paths) == 0 && m.output != "" {
		paths = shardsOf(m.output)
	}
	// A pattern in the shell also finds what lies beside the rows.
	paths = slices.DeleteFunc(paths, func(p string) bool { return slices.Contains([]string{".json", ".lock", ".html"}, filepath.Ext(p)) })
	if len(paths) == 0 {
		return errors.New("name the shards' files, or give the --output that a scheduler's shards had")
	}
	page, err := openReport(m.cmd, new(outfile.Guard), m.report, filepath.Base(cmp.Or(m.output, paths[0])), m.output)
	if err != nil {
		return err
	}
	defer page.Discard()
	outcome, err := m.Merge(m.output, paths...)
	if err != nil {
		return explain(err)
	}
	catalogue.Model{}.Warn(m.cmd.ErrOrStderr(), outcome.Warnings)
	if err = finishSweep(m.cmd, m.json, false, outcome, page); outcome.Missing == 0 {
		return err
	}
	shards := "shard"
	if len(outcome.MissingShards) > 1 {
		shards += "s"
	}
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(outcome.MissingShards), "[]"), " ", ", ")
	return exit.Failure(fmt.Errorf("missing or unfinished: %s %s, with %s to go", shards, list, show.Plural(int64(outcome.Missing), "run")))
}
