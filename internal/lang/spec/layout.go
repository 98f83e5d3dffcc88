package spec

import (
	"math"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
)

// farthest bounds a position, so that a slip of the keys cannot put a box out of all sight.
const farthest = 1e6

// layout checks the positions of the editor's boxes. Those of boxes that have gone do no harm.
func (r reader) layout(n *yaml.Node) {
	unfit := func(n *yaml.Node) bool {
		v, err := strconv.ParseFloat(n.Value, 64)
		return err != nil || !(math.Abs(v) <= farthest)
	}
	for _, t := range r.entries(n, document.Layout) {
		for _, box := range r.entries(t.Value, "the layout of "+t.Key.Value) {
			if items := document.Items(box.Value); len(items) != 2 || slices.ContainsFunc(items, unfit) {
				r.log.Warnf(r.doc.At(box.Key), "the position of %s is ignored: write [x, y], with numbers of at most a million", box.Key.Value)
			}
		}
	}
}
