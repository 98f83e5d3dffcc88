package listcmd

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/show"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Blocks returns the blocks command.
func Blocks(models catalogue.List) *cobra.Command {
	return &cobra.Command{
		Use:   "blocks [BLOCK...]",
		Short: "List the ready-made types for model files, with their ports, parameters and results",
		RunE: func(cmd *cobra.Command, names []string) error {
			registered, err := models.Blocks()
			if err != nil {
				return err
			}
			listed, err := pickBlocks(library.All(registered), names)
			if err != nil {
				return err
			}
			return show.Table(cmd.OutOrStdout(), func(w io.Writer) {
				for i, b := range listed {
					if i > 0 {
						fmt.Fprintln(w)
					}
					describeBlock(w, b)
				}
			})
		},
	}
}

func pickBlocks(all []*library.Block, names []string) (picked []*library.Block, err error) {
	if len(names) == 0 {
		return all, nil
	}
	var known []string
	for _, b := range all {
		known = append(known, b.Name)
	}
	for _, name := range names {
		i := slices.IndexFunc(known, func(k string) bool { return strings.EqualFold(k, name) })
		if i < 0 {
			return nil, suggest.Unknown("block", name, known)
		}
		picked = append(picked, all[i])
	}
	return picked, nil
}

func describeBlock(w io.Writer, b *library.Block) {
	fmt.Fprintf(w, "%s: %s\n", b.Name, b.Summary)
	v := b.Fullest()
	for _, p := range v.Ports {
		side, name, carried := "out", p.Name, spec.TypeName(p.Message)
		if p.Input {
			side = "in"
		}
		if p.Count != "" {
			name += "[i]"
		}
		if p.Carries {
			carried = "any"
		}
		fmt.Fprintf(w, "  %s\t%s\t%s\t%s\n", side, name, carried, p.Help)
	}
	for _, p := range v.Params {
		declared, help := strings.TrimSuffix(p.TypeName()+" = "+p.DefaultText(), " = "), p.Help
		if p.Sees != nil {
			help += " (sees " + strings.Join(p.Sees, ", ") + ")"
		}
		fmt.Fprintf(w, "  param\t%s\t%s\t%s\n", p.Name, declared, help)
	}
	var results []string
	for _, r := range v.Readings {
		if !slices.ContainsFunc(v.Params, func(p library.Param) bool { return p.Field.Name == r.GoName }) {
			results = append(results, r.Name)
		}
	}
	if results != nil {
		fmt.Fprintf(w, "  results: %s\n", strings.Join(results, ", "))
	}
}
