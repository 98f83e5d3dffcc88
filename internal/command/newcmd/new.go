// Package newcmd is dxex new and dxex schema, which help to start a model.
package newcmd

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/modelfile"
)

var (
	//go:embed starter/model.yaml
	starterFile string
	//go:embed starter/main.go
	starterProgram string
)

// New returns the new command.
func New() *cobra.Command {
	var inGo bool
	cmd := &cobra.Command{
		Use: "new [NAME]", Short: "Write a starter model file, or with --go a Go project", Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			name, next := append(args, "model")[0], ""
			if inGo {
				next, err = newProject(name)
			} else {
				if !slices.Contains([]string{".yaml", ".yml"}, filepath.Ext(name)) {
					name += ".yaml"
				}
				err, next = create(name, starterFile), cmd.Root().Name()+" run "+shellquote.Join(name)
			}
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. To run it:\n  %s\n", name, next)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&inGo, "go", false, "write a Go module in the folder NAME")
	return cmd
}

// create writes a file that is not there yet.
func create(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return exit.Failure(err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is there already: name another", path)
	} else if err == nil {
		_, err = file.WriteString(text)
		err = cmp.Or(err, file.Close())
	}
	return exit.Failure(err)
}

// Schema returns the schema command.
func Schema() *cobra.Command {
	return &cobra.Command{
		Use: "schema", Short: "Print the JSON Schema of model files, for an editor", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), modelfile.Schema())
			return exit.Failure(err)
		},
	}
}
