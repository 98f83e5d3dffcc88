package excerpt

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A coupling is one as it is written.
type coupling struct {
	node *yaml.Node
	// path leads to it from its type, and around has the groups on the way, and then itself.
	path   []string
	around []*yaml.Node
	ends   [2]string
}

var sides = [2]string{"from", "to"}

// sift copies the couplings of a type or a group that are wanted, within what is left of their groups.
func sift(owner *yaml.Node, above coupling, wanted func(coupling) bool) *yaml.Node {
	kept := list()
	for i, n := range document.Items(document.Get(owner, "couplings")) {
		c := coupling{node: n, path: slices.Concat(above.path, []string{"couplings", strconv.Itoa(i)}), around: append(slices.Clip(above.around), n), ends: endsOf(n)}
		if document.Get(n, "couplings") == nil {
			if wanted(c) {
				kept.Content = append(kept.Content, clone(n))
			}
		} else if inner := sift(n, c, wanted); len(inner.Content) > 0 {
			group := pick(n, func(key string) bool { return key != "couplings" })
			put(group, "couplings", inner)
			kept.Content = append(kept.Content, group)
		}
	}
	return kept
}

func endsOf(n *yaml.Node) (ends [2]string) {
	ends[0], ends[1], _ = strings.Cut(n.Value, "->")
	for i, side := range sides {
		if end := document.Get(n, side); end != nil {
			ends[i] = end.Value
		}
		ends[i] = strings.TrimSpace(ends[i])
	}
	return ends
}

// owner returns the component of an end, or "" if it is a port of the type.
func owner(end string) string {
	depth := 0
	for _, r := range end {
		if depth += strings.Count(string(r), "[") - strings.Count(string(r), "]"); r == '.' && depth == 0 {
			return strings.TrimSpace(end[:strings.IndexAny(end, ".[")])
		}
	}
	return ""
}

func (c coupling) within(names []string) [2]bool {
	return [2]bool{slices.Contains(names, owner(c.ends[0])), slices.Contains(names, owner(c.ends[1]))}
}

// rewire renames the components in some couplings that have no aliases.
func rewire(owning *yaml.Node, renamed map[string]string) {
	sift(owning, coupling{}, func(c coupling) bool {
		for i, end := range c.ends {
			if name, ok := renamed[owner(end)]; ok {
				c.ends[i] = name + end[len(owner(end)):]
			}
			if n := document.Get(c.node, sides[i]); n != nil {
				n.Value = c.ends[i]
			}
		}
		if c.node.Kind == yaml.ScalarNode {
			c.node.Value = c.ends[0] + " -> " + c.ends[1]
		}
		return false
	})
}
