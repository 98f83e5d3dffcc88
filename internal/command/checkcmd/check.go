// Package checkcmd is dxex check.
package checkcmd

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/request"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

type checker struct {
	cmd    *cobra.Command
	models catalogue.List
	params []string
	json   bool
}

// checked is what check --json prints. Scripts rely on its field names.
type checked struct {
	OK       bool              `json:"ok"`
	Problems document.Problems `json:"problems"`
}

// Check returns the check command.
func Check(models catalogue.List) *cobra.Command {
	c := &checker{models: models}
	c.cmd = &cobra.Command{
		Use: "check FILE...", Short: "Report every problem in model files, without running them",
		RunE: func(_ *cobra.Command, paths []string) error { return c.checkAll(paths) },
	}
	request.AddParamFlag(c.cmd, &c.params)
	c.cmd.Flags().BoolVar(&c.json, "json", false, "print the problems as JSON")
	return c.cmd
}

func (c *checker) checkAll(paths []string) error {
	if len(paths) == 0 {
		return errors.New("name a model file to check")
	}
	all := document.Problems{}
	for _, path := range paths {
		found, problems, err := c.check(path)
		if err != nil {
			return err
		}
		if all = append(all, problems...); c.json {
			continue
		}
		if len(problems) > 0 {
			fmt.Fprintln(c.cmd.ErrOrStderr(), problems.Error())
		}
		if problems.Errors() == 0 {
			fmt.Fprintf(c.cmd.OutOrStdout(), "%s: ok: %s, %s\n", path, found, show.Plural(int64(len(problems)), "warning"))
		}
	}
	if c.json {
		if err := show.JSON(c.cmd.OutOrStdout(), checked{all.Errors() == 0, all}); err != nil {
			return err
		}
	}
	if all.Errors() > 0 {
		return fmt.Errorf("found %s", show.Plural(int64(all.Errors()), "error"))
	}
	return nil
}

// check builds the model too, since indexes and tables can be wrong only then.
func (c *checker) check(path string) (found string, problems document.Problems, err error) {
	m, problems, err := c.models.Inspect(path)
	if err != nil || problems.Errors() > 0 {
		return "", problems, err
	} else if m.File.Top == nil {
		return show.Plural(int64(len(m.File.Types)), "type") + " and no top", problems, nil
	}
	built, err := m.BuildFile(c.params)
	if more, placed := errors.AsType[document.Problems](err); placed {
		return "", append(problems, more...), nil
	} else if err != nil {
		return "", nil, err
	}
	return show.Plural(built.Atomics, "atomic") + ", " + show.Plural(built.Couplings, "coupling"), append(problems, built.Warnings...), nil
}
