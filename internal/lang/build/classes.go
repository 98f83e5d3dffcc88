package build

import (
	"fmt"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// A class is one of a block's that a result reads. Which there are, only a run tells.
type class struct {
	block  string
	atomic core.Atomic
	index  any
}

type classes []class

// absent warns of each that no job has been of, since it may be misspelt.
func (all classes) absent() (warnings []string) {
	for _, c := range all {
		lister, ok := c.atomic.(interface{ Classes() []string })
		if !ok {
			continue
		}
		key, _ := expr.AsText(expr.Constant(c.index)).Value.(string)
		if had := lister.Classes(); !slices.Contains(had, key) {
			warnings = append(warnings, fmt.Sprintf("no job that %s counted had the class %q%s", c.block, key, suggest.Hint(key, had)))
		}
	}
	return warnings
}
