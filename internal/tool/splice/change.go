// Package splice changes a YAML text, and leaves all lines but those of the change as they were.
package splice

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
)

// A Change is made to the value at a path of keys and indexes.
type Change struct {
	// Do is set, append, delete, rename, first or place. The first two make what is missing of the path.
	// The last has a type as its path, and positions by name as its value.
	Do   string   `json:"do"`
	Path []string `json:"path"`
	// Value is a new value or name, which is written in the plainest way. Source is one that is YAML already.
	Value  json.RawMessage `json:"value"`
	Source string          `json:"source"`
}

var errShared = errors.New("this part is shared through a YAML alias: change it in the source")

// A hop leads from a collection to one of its entries.
type hop struct {
	in    *yaml.Node
	index int
}

func stride(collection *yaml.Node) int {
	if collection.Kind == yaml.MappingNode {
		return 2
	}
	return 1
}

func length(collection *yaml.Node) int { return len(collection.Content) / stride(collection) }

// nodes returns an entry's key and value, or an item.
func (s hop) nodes() []*yaml.Node { return s.in.Content[s.index*stride(s.in):][:stride(s.in)] }

func (s hop) value() *yaml.Node { return s.nodes()[stride(s.in)-1] }

// follow returns as much of a path as there is.
func follow(n *yaml.Node, path []string) (hops []hop, err error) {
	for _, name := range path {
		s := hop{n, -1}
		for i := range length(n) {
			if n.Kind == yaml.MappingNode && n.Content[2*i].Value == name || n.Kind == yaml.SequenceNode && strconv.Itoa(i) == name {
				s.index = i
			}
		}
		if n.Kind == yaml.AliasNode || s.index < 0 && len(hops) < len(path)-1 && document.Get(n, name) != nil {
			return nil, errShared
		} else if s.index < 0 {
			break
		}
		hops, n = append(hops, s), s.value()
	}
	return hops, nil
}

func scalar(text string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if text == "" || text == "~" || text == "<<" || strings.EqualFold(text, "null") {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

func (c Change) value() (*yaml.Node, error) {
	var parsed yaml.Node
	if c.Value == nil {
		// What is no value of its own, such as an expression with a colon, is meant as text.
		if yaml.Unmarshal([]byte(c.Source), &parsed) != nil || len(parsed.Content) == 0 || !simple(parsed.Content[0]) {
			return scalar(c.Source), nil
		}
		return parsed.Content[0], nil
	}
	if err := yaml.Unmarshal(c.Value, &parsed); err != nil || len(parsed.Content) == 0 {
		return nil, errors.Join(errors.New("the change has no value"), err)
	}
	return plain(parsed.Content[0]), nil
}

func simple(n *yaml.Node) bool {
	return n.Anchor+n.LineComment == "" && n.Style&yaml.TaggedStyle == 0 && (n.Kind == yaml.ScalarNode || n.Kind == yaml.SequenceNode && n.Style&yaml.FlowStyle != 0)
}

func plain(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.ScalarNode {
		return scalar(n.Value)
	}
	made := &yaml.Node{Kind: n.Kind}
	for _, child := range n.Content {
		made.Content = append(made.Content, plain(child))
	}
	return made
}

// What a change does to the lines of the entry that it is made at.
type effect int

const (
	replaced effect = iota
	followed        // by new last entries
	removed
)

// apply changes the tree, given the hops that its path has there. It returns the depth of
// the entry that it has affected, which is -1 for the whole document.
func (c Change) apply(root *yaml.Node, hops []hop) (depth int, e effect, err error) {
	depth = len(hops) - 1
	if c.Do == "set" || c.Do == "append" {
		value, err := c.value()
		if err != nil {
			return 0, 0, err
		}
		return c.put(root, hops, value)
	} else if depth < 0 || len(hops) < len(c.Path) {
		return 0, 0, fmt.Errorf("there is no %s of the file's own to change", strings.Join(c.Path, "."))
	}
	at := hops[depth]
	nodes, first := slices.Clone(at.nodes()), at.index*stride(at.in)
	switch c.Do {
	case "delete":
		at.in.Content = slices.Delete(at.in.Content, first, first+len(nodes))
		return depth, removed, nil
	case "first":
		at.in.Content = slices.Concat(nodes, slices.Delete(at.in.Content, first, first+len(nodes)))
		return depth - 1, replaced, nil
	case "rename":
		name, err := c.value()
		if err == nil && document.Get(at.in, name.Value) != nil {
			err = fmt.Errorf("the name %s is taken", name.Value)
		} else if err == nil {
			nodes[0].Value, nodes[0].Style, nodes[0].Tag = name.Value, name.Style, ""
		}
		return depth, replaced, err
	}
	return 0, 0, fmt.Errorf("unknown change %q", c.Do)
}

func (c Change) put(root *yaml.Node, hops []hop, value *yaml.Node) (depth int, e effect, err error) {
	depth, at, missing := len(hops)-1, root, c.Path[len(hops):]
	if depth >= 0 {
		at = hops[depth].value()
	}
	added := &yaml.Node{Kind: yaml.SequenceNode, Content: []*yaml.Node{value}}
	if c.Do != "append" {
		added = value
	}
	for _, key := range slices.Backward(missing) {
		added = &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{scalar(key), added}}
	}
	switch growing := c.Do != "set" || len(missing) > 0; {
	case !growing && len(comments(at.Content, true)) > 0:
		return 0, 0, errors.New("that would lose the comments within the value: change it in the source")
	case !growing || document.IsNull(at) || at.Kind == added.Kind && len(at.Content) == 0:
	case at.Kind == added.Kind:
		at.Content = append(at.Content, added.Content...)
		return depth + 1, followed, nil
	case at.Kind == yaml.ScalarNode && added.Kind == yaml.SequenceNode: // a list of one
		added.Content = slices.Insert(added.Content, 0, scalar(at.Value))
	case at.Kind == yaml.AliasNode:
		return 0, 0, errShared
	default:
		return 0, 0, fmt.Errorf("%s is of another kind than the format wants: mend it in the source", strings.Join(c.Path[:len(hops)], "."))
	}
	added.Anchor, added.HeadComment, added.FootComment, added.LineComment = at.Anchor, at.HeadComment, at.FootComment, at.LineComment
	if len(added.Content) > 0 && added.Style == 0 && added.LineComment != "" && depth >= 0 { // a block has no line of its own
		if first := hops[depth].nodes()[0]; first != at {
			first.LineComment, added.LineComment = added.LineComment, ""
		} else {
			added.Content[1].LineComment, added.LineComment = added.LineComment, ""
		}
	}
	*at = *added // in place, where any alias points
	return depth, replaced, nil
}
