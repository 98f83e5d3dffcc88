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
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/show"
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
				err, next = newProject(name), fmt.Sprintf("cd %s && go mod tidy && go run . run", name)
			} else {
				if !slices.Contains([]string{".yaml", ".yml"}, filepath.Ext(name)) {
					name += ".yaml"
				}
				err, next = create(name, starterFile), cmd.Root().Name()+" run "+name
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

func newProject(folder string) error {
	for _, name := range []string{"go.mod", "main.go"} {
		if _, err := os.Lstat(filepath.Join(folder, name)); err == nil {
			return fmt.Errorf("%s is there already: name another folder", filepath.Join(folder, name))
		}
	}
	whole, _ := filepath.Abs(folder) // at worst the module is named model
	name := regexp.MustCompile(`[^a-z0-9]+`).ReplaceAllString(strings.ToLower(filepath.Base(whole)), "-")
	module := fmt.Sprintf("module example.com/%s\n\ngo 1.26.0\n", cmp.Or(strings.Trim(name, "-"), "model"))
	if regexp.MustCompile(`^v\d+\.\d+\.\d+$`).MatchString(show.Version()) {
		module += "\nrequire github.com/dxex-sim/dxex " + show.Version() + "\n"
	}
	if err := create(filepath.Join(folder, "go.mod"), module); err != nil {
		return err
	}
	return create(filepath.Join(folder, "main.go"), starterProgram)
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
