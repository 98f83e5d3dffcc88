package splice

import (
	"errors"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/lang/document"
)

// Parse returns the document node of a text that is a mapping, within the limits of a model file.
func Parse(source string) (*yaml.Node, error) {
	docs, _, err := document.Load(source)
	doc := docs[0]
	if err != nil || docs[1].Kind != 0 || len(doc.Content) == 0 || doc.Content[0].Kind != yaml.MappingNode || !document.Bounded(doc.Content[0]) {
		return nil, errors.New("the file is not valid YAML: mend it in the source")
	}
	return &doc, nil
}

// A draft is a text, and its tree if that is at hand. Parsing is most of what a change costs.
type draft struct {
	source string
	doc    *yaml.Node
}

// take returns the tree, for the caller to change.
func (d *draft) take() (doc *yaml.Node, err error) {
	if doc, d.doc = d.doc, nil; doc == nil {
		doc, err = Parse(d.source)
	}
	if err == nil && doc.Content[0].Style&yaml.FlowStyle != 0 {
		err = errors.New("the file is written as JSON, whose layout a change would lose: change it in the source")
	}
	return doc, err
}

func (d *draft) lines() []string {
	return slices.Collect(strings.Lines(strings.TrimSuffix(d.source, "\n") + "\n"))
}

// accept takes a text if it reads as a tree, and has all its comments.
func (d *draft) accept(text string, doc *yaml.Node) bool {
	read, err := Parse(text)
	if err != nil || !Same(read, doc) || slices.ContainsFunc(comments([]*yaml.Node{doc}, true), func(c string) bool { return !strings.Contains(text, c) }) {
		return false
	}
	d.source, d.doc = text, read
	return true
}

// Format writes a node.
func Format(n *yaml.Node) (string, error) {
	text, err := yaml.Dump(n, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
	return string(text), err
}

// Apply returns a text with some changes, made in turn.
func Apply(source string, changes ...Change) (_ string, err error) {
	const many = 8
	d := &draft{source: source}
	for len(changes) > 0 {
		deletions := len(changes)
		if i := slices.IndexFunc(changes, func(c Change) bool { return c.Do != "delete" }); i >= 0 {
			deletions = i
		}
		run := changes[:max(deletions, 1)]
		if changes = changes[len(run):]; deletions >= many && d.deleteAll(run) {
			continue
		}
		for _, c := range run {
			if c.Do == "place" {
				err = d.place(c)
			} else {
				err = d.make(c.Path, c.apply)
			}
			if err != nil {
				return "", err
			}
		}
	}
	return d.source, nil
}

// Add returns a text with an entry of another document added to the mapping at a path, with its comments.
func Add(source string, path []string, entry document.Entry) (string, error) {
	return Extend(source, path, &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{scalar(entry.Key.Value), entry.Value}})
}

// Extend returns a text in which the mapping or the list at a path has the entries of another too.
func Extend(source string, path []string, more *yaml.Node) (string, error) {
	d := &draft{source: source}
	err := d.make(path, func(root *yaml.Node, hops []hop) (int, effect, error) {
		return Change{Do: "extend", Path: path}.put(root, hops, more)
	})
	return d.source, err
}

// make tries to write only the entry that has changed, and then each that contains it.
func (d *draft) make(path []string, apply func(*yaml.Node, []hop) (int, effect, error)) error {
	doc, err := d.take()
	if err != nil {
		return err
	}
	root := doc.Content[0]
	hops, err := follow(root, path)
	if err != nil {
		return err
	}
	lines := d.lines()
	spans := locate(lines, root, hops)
	depth, e, err := apply(root, hops)
	if err != nil {
		return err
	}
	for ; depth >= 0; depth, e = depth-1, replaced {
		if text, ok := spans[depth].rewrite(lines, e); ok && d.accept(text, doc) {
			return nil
		}
	}
	if text, err := Format(doc); err == nil && d.accept(text, doc) {
		return nil
	}
	return errors.New("that change would break an alias or lose a comment: make it in the source")
}

// deleteAll tries to make many deletions at the cost of one, which it can if each has lines of its own.
func (d *draft) deleteAll(changes []Change) bool {
	doc, err := d.take()
	if err != nil {
		return false
	}
	lines := d.lines()
	for _, c := range changes {
		hops, err := follow(doc.Content[0], c.Path)
		if err != nil {
			return false
		}
		spans := locate(lines, doc.Content[0], hops)
		depth, _, err := c.apply(doc.Content[0], hops)
		if err != nil {
			return false
		}
		clear(lines[spans[depth].first:spans[depth].end]) // so the others keep their numbers
	}
	return d.accept(strings.Join(lines, ""), doc)
}

// A span is the lines of an entry, from 0, without the comments and blank lines after it.
type span struct {
	hop
	first, end int
	indent     int
	comment    string // at the end of its only line, with the spaces before it
}

// locate returns the span of each hop, and then that of the last entry of where they lead.
func locate(lines []string, root *yaml.Node, hops []hop) (spans []span) {
	if len(hops) > 0 {
		root = hops[len(hops)-1].value()
	}
	if len(root.Content) > 0 {
		hops = append(slices.Clip(hops), hop{root, length(root) - 1})
	}
	end := len(lines)
	for _, s := range hops {
		if s.index+1 < length(s.in) {
			end = hop{s.in, s.index + 1}.nodes()[0].Line - 1
		}
		at := span{hop: s, first: min(s.nodes()[0].Line, len(lines)) - 1, indent: s.nodes()[0].Column - 1}
		for end > at.first+1 && strings.HasPrefix(strings.TrimSpace(lines[end-1])+"#", "#") {
			end--
		}
		line := lines[at.first]
		if at.end = max(end, at.first+1); s.in.Kind == yaml.SequenceNode {
			at.indent = strings.LastIndexByte(line[:min(at.indent, len(line))], '-')
		}
		if remarks := comments(s.nodes(), false); at.end == at.first+1 && len(remarks) == 1 && strings.HasSuffix(line, remarks[0]+"\n") {
			at.comment = line[len(strings.TrimRight(strings.TrimSuffix(line, remarks[0]+"\n"), " \t")):]
		}
		spans = append(spans, at)
	}
	return spans
}

func (s span) rewrite(lines []string, e effect) (string, bool) {
	if s.in.Style&yaml.FlowStyle != 0 || s.indent < 0 || s.indent > len(lines[s.first]) {
		return "", false
	}
	margin := strings.Repeat(" ", s.indent)
	before, lead, after := strings.Join(lines[:s.first], ""), lines[s.first][:s.indent], strings.Join(lines[s.end:], "")
	count := 1
	switch e {
	case removed:
		if strings.HasSuffix(before, "\n\n") && (after == "" || after[0] == '\n') {
			before = before[:len(before)-1]
		}
		return before + after, true
	case followed:
		spaced := s.index > 0 && strings.HasSuffix(before, "\n\n")
		if before, lead, s.index, s.comment = strings.Join(lines[:s.end], ""), margin, s.index+1, ""; spaced {
			before += "\n"
		}
		count = length(s.in) - s.index
	}
	text, err := Format(&yaml.Node{Kind: s.in.Kind, Content: bare(s.in.Content[s.index*stride(s.in):][:count*stride(s.in)], e != followed, true)})
	if remark := strings.TrimLeft(s.comment, " \t"); remark != "" && strings.HasSuffix(text, " "+remark) {
		text = strings.TrimSuffix(text, " "+remark) + s.comment
	}
	for line := range strings.Lines(text) {
		if line != "\n" {
			line = lead + line
		}
		before, lead = before+line, margin
	}
	return before + after, err == nil
}

// bare copies an entry without the comments above and below it, which stay where they are.
func bare(nodes []*yaml.Node, head, foot bool) []*yaml.Node {
	copies := slices.Clone(nodes)
	for i, n := range nodes {
		c, first, last := *n, head && i == 0, foot && i >= len(nodes)-2 // a mapping's last key holds the comment below it
		if first {
			c.HeadComment = ""
		}
		if last {
			c.FootComment = ""
		}
		c.Content, copies[i] = bare(c.Content, first, foot && i == len(nodes)-1), &c
	}
	return copies
}

// comments lists those at the ends of lines, and with all the others too.
func comments(nodes []*yaml.Node, all bool) (found []string) {
	for _, n := range nodes {
		text := n.LineComment
		if all {
			text += "\n" + n.HeadComment + "\n" + n.FootComment
		}
		for line := range strings.Lines(text) {
			if line = strings.TrimSpace(line); line != "" {
				found = append(found, line)
			}
		}
		found = append(found, comments(n.Content, all)...)
	}
	return found
}

// Same reports whether two trees have the same values, however those are written.
func Same(a, b *yaml.Node) bool {
	return a.Kind == b.Kind && a.Value == b.Value && a.Anchor == b.Anchor && slices.EqualFunc(a.Content, b.Content, Same)
}
