package excerpt

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/format/text"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

func scalar(value string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: value} }

func mapping(style yaml.Style, pairs ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Style: style, Content: pairs}
}

func list(items ...*yaml.Node) *yaml.Node { return &yaml.Node{Kind: yaml.SequenceNode, Content: items} }

// put adds a value to a mapping, unless it is an empty collection.
func put(to *yaml.Node, key string, value *yaml.Node) {
	if value != nil && (value.Kind == yaml.ScalarNode || len(value.Content) > 0) {
		to.Content = append(to.Content, scalar(key), value)
	}
}

// clone copies a value with its aliases written out, so that it can stand anywhere.
func clone(n *yaml.Node) *yaml.Node {
	n = document.Resolve(n)
	made := *n
	if made.Anchor, made.FootComment, made.Content = "", "", nil; n.Kind == yaml.MappingNode {
		made.Content = pick(n, func(string) bool { return true }).Content
		return &made
	}
	for _, item := range n.Content {
		made.Content = append(made.Content, clone(item))
	}
	return &made
}

// pick copies some entries of a mapping.
func pick(from *yaml.Node, wanted func(key string) bool) *yaml.Node {
	made := mapping(0)
	for _, e := range document.Entries(from) {
		if wanted(e.Key.Value) {
			made.Content = append(made.Content, clone(e.Key), clone(e.Value))
		}
	}
	return made
}

func among(names []string) func(string) bool {
	return func(name string) bool { return slices.Contains(names, name) }
}

func keysOf(n *yaml.Node) (keys []string) {
	for _, e := range document.Entries(n) {
		keys = append(keys, e.Key.Value)
	}
	return keys
}

// fresh returns a name that is not taken: the wanted one, or that with a number.
func fresh(wanted string, taken []string) string {
	name := wanted
	for n := 2; slices.Contains(taken, name); n++ {
		name = cmp.Or(strings.TrimRight(wanted, "0123456789"), wanted) + strconv.Itoa(n)
	}
	return name
}

// word matches a quoted text too, so that what is in one is passed over.
var word = text.Pattern(`"[^"]*"|\.?[\pL_][\pL\pN_]*`)

// Words is a set of the names that some values use.
type Words map[string]bool

// Note adds those of a value. A record is named in types and in expressions alike.
func (w Words) Note(n *yaml.Node) Words {
	if n = document.Resolve(n); n == nil {
		return w
	}
	for _, found := range word().FindAllString(strings.ReplaceAll(n.Value, "..", " "), -1) {
		w[found] = true
	}
	for i, child := range n.Content {
		if n.Kind != yaml.MappingNode || i%2 == 1 {
			w.Note(child)
		} else if child.Value == "send" {
			w.Note(scalar(strings.Join(keysOf(n.Content[i+1]), " ")))
		}
	}
	return w
}

func (w Words) has(name string) bool { return w[name] }

// Needed returns some types and all that they contain: the entries of a file's own, and the names of the others.
func Needed(root *yaml.Node, names ...string) (own []document.Entry, foreign []string) {
	types := document.Entries(document.Get(root, "types"))
	for i := 0; i < len(names); i++ {
		at := slices.IndexFunc(types, func(t document.Entry) bool { return t.Key.Value == names[i] })
		if slices.Contains(names[:i], names[i]) {
			continue
		} else if at < 0 {
			foreign = append(foreign, names[i])
			continue
		}
		own, names = append(own, types[at]), append(names, typesIn(types[at].Value)...)
	}
	return own, foreign
}

func typesIn(body *yaml.Node) (names []string) {
	for _, c := range document.Entries(document.Get(body, "components")) {
		names = append(names, cmp.Or(document.Get(c.Value, "type"), c.Value).Value)
	}
	return names
}
