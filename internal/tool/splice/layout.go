package splice

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
)

// place gives some boxes of a type their positions, or takes them away where they are null.
// It writes the section so that document.WithoutLayout gives the same text before and after.
func (d *draft) place(c Change) error {
	var positions map[string]*[2]int
	if err := json.Unmarshal(c.Value, &positions); err != nil || len(c.Path) != 1 {
		return errors.Join(errors.New("positions are given for one type, as x and y by name"), err)
	}
	doc, err := d.take()
	if err != nil {
		return err
	}
	root, lines := doc.Content[0], slices.Collect(strings.Lines(d.source))
	first, end := document.LayoutLines(root, lines)
	if first == end && document.Get(root, document.Layout) != nil {
		return errShared
	}
	section := mappingAt(root, document.Layout)
	boxes := mappingAt(section, c.Path[0])
	for _, name := range slices.Sorted(maps.Keys(positions)) {
		setPosition(boxes, name, positions[name])
	}
	if len(boxes.Content) == 0 {
		drop(section, c.Path[0])
	}
	if len(section.Content) == 0 {
		d.source = document.WithoutLayout(d.source)
		return nil
	}
	i := index(root, document.Layout)
	written, err := Format(&yaml.Node{Kind: yaml.MappingNode, Content: bare(root.Content[i:i+2], true, true)})
	if err != nil {
		return err
	}
	margin := strings.Repeat(" ", root.Content[0].Column-1)
	text := insert(lines, first, end, margin+strings.ReplaceAll(strings.TrimSuffix(written, "\n"), "\n", "\n"+margin))
	if read, err := Parse(text); err != nil || !Same(document.Get(read.Content[0], document.Layout), section) {
		return fmt.Errorf("the file's end has no room for a %s section: mend it in the source", document.Layout)
	}
	d.source = text
	return nil
}

// insert puts a section, which has no last line end, in place of some lines. If those are none, it goes at the end.
func insert(lines []string, first, end int, section string) string {
	if first == end {
		for end = len(lines); end > 1 && (strings.HasPrefix(lines[end-1], "...") || strings.HasPrefix(lines[end-1], "---")); {
			end--
		}
		if first, section = end, "\n"+section; !strings.HasSuffix(lines[end-1], "\n") {
			section = "\n" + section
		}
	}
	if strings.HasSuffix(lines[end-1], "\n") {
		section += "\n"
	}
	return strings.Join(lines[:first], "") + section + strings.Join(lines[end:], "")
}

// index returns where a mapping has a key, or -1.
func index(mapping *yaml.Node, key string) int {
	for i := 0; i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return i
		}
	}
	return -1
}

func drop(mapping *yaml.Node, key string) {
	if i := index(mapping, key); i >= 0 {
		mapping.Content = slices.Delete(mapping.Content, i, i+2)
	}
}

// valueAt returns a key's value, which it makes anew if that is missing or of another kind.
func valueAt(mapping *yaml.Node, key string, kind yaml.Kind) *yaml.Node {
	i := index(mapping, key)
	if i < 0 {
		i, mapping.Content = len(mapping.Content), append(mapping.Content, scalar(key), new(yaml.Node))
	}
	if mapping.Content[i+1].Kind != kind {
		mapping.Content[i+1] = &yaml.Node{Kind: kind}
	}
	return mapping.Content[i+1]
}

func mappingAt(mapping *yaml.Node, key string) *yaml.Node {
	return valueAt(mapping, key, yaml.MappingNode)
}

func setPosition(boxes *yaml.Node, name string, at *[2]int) {
	if at == nil {
		drop(boxes, name)
		return
	}
	n := valueAt(boxes, name, yaml.SequenceNode)
	n.Style, n.Content = yaml.FlowStyle, []*yaml.Node{scalar(strconv.Itoa(at[0])), scalar(strconv.Itoa(at[1]))}
}
