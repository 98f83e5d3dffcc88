// Package catalogue finds the model that a command line names, and sets its parameters.
package catalogue

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A List has the models and blocks of a program.
type List []Model

// Models leaves out the blocks.
func (c List) Models() List {
	return slices.DeleteFunc(slices.Clone(c), func(m Model) bool { return m.block != nil })
}

// Names lists those of the models.
func (c List) Names() []string {
	var names []string
	for _, m := range c.Models() {
		names = append(names, m.Name)
	}
	return names
}

// Find returns the model that args name, and prints a file's warnings. A program with one model needs no name.
func (c List) Find(args []string, warnings io.Writer) (Model, error) {
	switch {
	case len(args) == 0 && len(c.Models()) == 1:
		return c.Models()[0], nil
	case len(args) == 0:
		return Model{}, fmt.Errorf("name a model: %s", strings.Join(append(c.Names(), "or a model file"), ", "))
	case len(args) > 1 && strings.Contains(args[1], "="):
		return Model{}, fmt.Errorf("unexpected argument %q: set a parameter with -p %s", args[1], args[1])
	case len(args) > 1:
		return Model{}, fmt.Errorf("unexpected argument %q: name one model", args[1])
	}
	if i := slices.Index(c.Names(), args[0]); i >= 0 && !isModelFile(args[0]) {
		return c.Models()[i], nil
	}
	if _, err := os.Stat(args[0]); err == nil || strings.ContainsAny(args[0], `./\`) {
		return c.load(args[0], warnings)
	}
	files, _ := filepath.Glob("[^.]*.y*ml") // the pattern is valid, and leaves out the hidden settings of other tools
	if slices.Contains(files, args[0]+".yaml") {
		return Model{}, suggest.Unknown("model", args[0], []string{args[0] + ".yaml"})
	}
	return Model{}, suggest.Unknown("model", args[0], append(c.Names(), files...))
}

// isModelFile lets a user's file win over a built-in model of the same name, which may be newer than it.
func isModelFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	source, _, err := document.ReadFile(path)
	return err == nil && document.Get(document.Parse(path, source, new(document.Log)).Root, "dxex") != nil
}

// Command returns one that takes a model's name, or a model file.
func (c List) Command(use, short string, run func(Model) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short,
		ValidArgsFunction: cobra.FixedCompletions(c.Names(), cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := c.Find(args, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			return run(model)
		},
	}
}
