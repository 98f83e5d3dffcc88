package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/format/suggest"
)

type catalogue []Model

// models leaves out the blocks.
func (c catalogue) models() catalogue {
	return slices.DeleteFunc(slices.Clone(c), func(m Model) bool { return m.block != nil })
}

func (c catalogue) names() []string {
	var names []string
	for _, m := range c.models() {
		names = append(names, m.name)
	}
	return names
}

// find returns the model that args name, and prints a file's warnings. A program with one model needs no name.
func (c catalogue) find(args []string, warnings io.Writer) (Model, error) {
	switch {
	case len(args) == 0 && len(c.models()) == 1:
		return c.models()[0], nil
	case len(args) == 0:
		return Model{}, fmt.Errorf("name a model: %s", strings.Join(append(c.names(), "or a model file"), ", "))
	case len(args) > 1 && strings.Contains(args[1], "="):
		return Model{}, fmt.Errorf("unexpected argument %q: set a parameter with -p %s", args[1], args[1])
	case len(args) > 1:
		return Model{}, fmt.Errorf("unexpected argument %q: name one model", args[1])
	}
	if i := slices.Index(c.names(), args[0]); i >= 0 {
		return c.models()[i], nil
	}
	if _, err := os.Stat(args[0]); err == nil || strings.ContainsAny(args[0], `./\`) {
		return c.load(args[0], warnings)
	}
	files, _ := filepath.Glob("*.y*ml") // the pattern is valid
	if slices.Contains(files, args[0]+".yaml") {
		return Model{}, suggest.Unknown("model", args[0], []string{args[0] + ".yaml"})
	}
	return Model{}, suggest.Unknown("model", args[0], append(c.names(), files...))
}

// command returns one that takes a model's name, or a model file.
func (c catalogue) command(use, short string, run func(Model) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short,
		ValidArgsFunction: cobra.FixedCompletions(c.names(), cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := c.find(args, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			return run(model)
		},
	}
}

func modelsCommand(models catalogue) *cobra.Command {
	return &cobra.Command{
		Use:       "models [MODEL]",
		Short:     "List the models, with their parameters and defaults",
		ValidArgs: models.names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			listed := models.models()
			if len(args) > 0 {
				model, err := models.find(args, cmd.ErrOrStderr())
				if err != nil {
					return err
				}
				listed = catalogue{model}
			}
			return table(cmd.OutOrStdout(), listed.describe)
		},
	}
}

func (c catalogue) describe(w io.Writer) {
	for i, m := range c {
		if i > 0 {
			fmt.Fprintln(w)
		}
		fmt.Fprintf(w, "%s: %s\n", m.name, m.summary)
		for _, p := range parameters(m.defaults) {
			fmt.Fprintf(w, "  %s\t%v\t%s\n", p.name, p.value, p.help)
		}
	}
}

// table aligns the tab-separated columns that rows writes.
func table(out io.Writer, rows func(w io.Writer)) error {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	rows(w)
	_ = w.Flush() // a Builder does not fail
	if _, err := io.WriteString(out, text.String()); err != nil {
		return failure{err}
	}
	return nil
}
