package document

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Layout is the key under which a file says where the editor's boxes are.
const Layout = "layout"

// WithoutLayout returns a text as it was before any box was moved. The section goes with the blank
// line above it. If it ends the text with no line end, what is left has none either.
// A section that has no lines of its own, or that the rest may refer to, stays.
func WithoutLayout(source string) string {
	if !strings.Contains(source, Layout) {
		return source
	}
	docs, _, err := Load(source)
	if err != nil || len(docs[0].Content) == 0 {
		return source
	}
	return CutLayout(source, docs[0].Content[0])
}

// CutLayout is WithoutLayout for a text that has been parsed.
func CutLayout(source string, root *yaml.Node) string {
	lines := slices.Collect(strings.Lines(source))
	first, end := LayoutLines(root, lines)
	if first == end {
		return source
	} else if first > 0 && lines[first-1] == "\n" {
		first--
	}
	before := strings.Join(lines[:first], "")
	if !strings.HasSuffix(lines[end-1], "\n") {
		return strings.TrimSuffix(before, "\n")
	}
	return before + strings.Join(lines[end:], "")
}

// LayoutLines returns the lines of the section that WithoutLayout takes away, from 0. They are none if it takes none.
func LayoutLines(root *yaml.Node, lines []string) (first, end int) {
	if root == nil || root.Kind != yaml.MappingNode || root.Style&yaml.FlowStyle != 0 {
		return 0, 0
	}
	for i := 0; i < len(root.Content); i += 2 {
		key := root.Content[i]
		if key.Value != Layout || anchored(key) || anchored(root.Content[i+1]) || key.Line > len(lines) || !strings.Contains(lines[key.Line-1], Layout) {
			continue
		}
		if end = len(lines); i+2 < len(root.Content) {
			end = min(root.Content[i+2].Line-1, end)
		}
		for end > key.Line && trailing(lines[end-1]) {
			end--
		}
		return key.Line - 1, max(end, key.Line)
	}
	return 0, 0
}

// trailing reports whether a line after a value is no part of it.
func trailing(line string) bool {
	return strings.TrimSpace(line) == "" || line[0] == '#' || strings.HasPrefix(line, "...") || strings.HasPrefix(line, "---")
}

func anchored(n *yaml.Node) bool { return n.Anchor != "" || slices.ContainsFunc(n.Content, anchored) }
