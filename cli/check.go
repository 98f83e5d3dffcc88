package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/lang/document"
)

type checker struct {
	cmd    *cobra.Command
	models catalogue
	params []string
	json   bool
}

// checked is what check --json prints. Scripts rely on its field names.
type checked struct {
	OK       bool              `json:"ok"`
	Problems document.Problems `json:"problems"`
}

func checkCommand(models catalogue) *cobra.Command {
	c := &checker{models: models}
	c.cmd = &cobra.Command{
		Use: "check FILE...", Short: "Report every problem in model files, without running them",
		RunE: func(_ *cobra.Command, paths []string) error { return c.checkAll(paths) },
	}
	addParamFlag(c.cmd, &c.params)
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
			fmt.Fprintf(c.cmd.OutOrStdout(), "%s: ok: %s, %s\n", path, found, plural(int64(len(problems)), "warning"))
		}
	}
	if c.json {
		if err := printJSON(c.cmd.OutOrStdout(), checked{all.Errors() == 0, all}); err != nil {
			return err
		}
	}
	if all.Errors() > 0 {
		return fmt.Errorf("found %s", plural(int64(all.Errors()), "error"))
	}
	return nil
}

// check builds the model too, since indexes and tables can be wrong only then.
func (c *checker) check(path string) (found string, problems document.Problems, err error) {
	m, problems, err := c.models.inspect(path)
	if err != nil || problems.Errors() > 0 {
		return "", problems, err
	} else if m.file.Top == nil {
		return plural(int64(len(m.file.Types)), "type") + " and no top", problems, nil
	}
	built, err := m.buildFile(c.params)
	if more, placed := errors.AsType[document.Problems](err); placed {
		return "", append(problems, more...), nil
	} else if err != nil {
		return "", nil, err
	}
	return plural(built.Atomics, "atomic") + ", " + plural(built.Couplings, "coupling"), problems, nil
}
