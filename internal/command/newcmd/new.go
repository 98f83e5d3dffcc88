// Package newcmd is dxex new and dxex schema, which help to start a model.
package newcmd

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/tool/gallery"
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
	var from string
	cmd := &cobra.Command{
		Use: "new [NAME]", Short: "Write a starter model file, or with --go a Go project", Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			name, next := append(args, "model")[0], ""
			example := gallery.Example{Text: starterFile}
			if cmd.Flags().Changed("from") {
				if example, err = gallery.Find(from); err != nil {
					return err
				}
				name = append(args, path.Base(example.Name))[0]
			}
			if inGo {
				next, err = newProject(name)
			} else {
				if !slices.Contains([]string{".yaml", ".yml"}, filepath.Ext(name)) {
					name += ".yaml"
				}
				next = cmd.Root().Name() + " run " + shellquote.Join(name)
				name, err = copyExample(name, example)
			}
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. To run it:\n  %s\n", name, next)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&inGo, "go", false, "write a Go module in the folder NAME")
	cmd.Flags().StringVar(&from, "from", "", "copy an `EXAMPLE` such as jobs/call-centre, with the files that it reads")
	cmd.MarkFlagsMutuallyExclusive("go", "from")
	return cmd
}

// copyExample writes nothing if any file is in the way, and lists those that it has written.
func copyExample(name string, example gallery.Example) (written string, err error) {
	files := []gallery.File{{Name: name, Text: example.Text}}
	for _, f := range example.Needs {
		f.Name = filepath.Join(filepath.Dir(name), f.Name)
		if _, err := os.Lstat(f.Name); f.Name == filepath.Clean(name) {
			return "", fmt.Errorf("the example reads a file named %s: name another", f.Name)
		} else if err != nil {
			files = append(files, f)
		} else if there, _ := os.ReadFile(f.Name); string(there) != f.Text {
			return "", fmt.Errorf("the example reads %s, and another file of that name is there already: name a model in another folder", f.Name)
		}
	}
	var names []string
	for _, f := range files {
		if err := create(f.Name, f.Text); err != nil {
			return "", err
		}
		names = append(names, f.Name)
	}
	return strings.Join(names, " and "), nil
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
