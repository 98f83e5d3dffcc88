// Package listcmd is dxex models and dxex blocks.
package listcmd

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/show"
)

// Models returns the models command.
func Models(models catalogue.List) *cobra.Command {
	return &cobra.Command{
		Use:       "models [MODEL]",
		Short:     "List the models, with their parameters and defaults",
		ValidArgs: models.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			listed := models.Models()
			if len(args) > 0 {
				model, err := models.Find(args, cmd.ErrOrStderr())
				if err != nil {
					return err
				}
				listed = catalogue.List{model}
			}
			return show.Table(cmd.OutOrStdout(), func(w io.Writer) { describeModels(w, listed) })
		},
	}
}

func describeModels(w io.Writer, models catalogue.List) {
	for i, m := range models {
		if i > 0 {
			fmt.Fprintln(w)
		}
		fmt.Fprintf(w, "%s: %s\n", m.Name, m.Summary)
		for _, p := range m.Parameters() {
			show.Rows(w, [][]string{{"  " + p.Name, p.Text(), p.Help}})
		}
	}
}
