// Package document reads YAML files, and reports problems at their places in them.
package document

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// Limits on one file.
const (
	MaxSize  = 16 << 20
	MaxDepth = 100
	// MaxAliased is how many values aliases may add.
	MaxAliased = 1_000_000
)

// A Doc is a parsed file.
type Doc struct {
	Path string
	// Root is nil if the text is no YAML, or is past a limit.
	Root  *yaml.Node
	lines []string
	runes map[int][]rune
	// trails let a search in a long value start near its goal.
	trails map[*yaml.Node][]mark
}

// ReadFile returns the text of a file, and how it was saved.
func ReadFile(path string) (string, text.Form, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", text.Form{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxSize+1))
	if err != nil {
		return "", text.Form{}, err
	}
	if len(data) > MaxSize {
		return "", text.Form{}, fmt.Errorf("%s is larger than the limit of %d MiB for a model file: use count and for, or split it with import", path, MaxSize>>20)
	}
	source, form, err := text.Decode(data)
	if err != nil {
		return "", form, fmt.Errorf("%s is no model file: %w", path, err)
	}
	return source, form, nil
}

// Parse reads one YAML document.
func Parse(path, source string, log *Log) *Doc {
	docs, source, err := Load(source)
	d := &Doc{Path: path, lines: strings.Split(source, "\n"), runes: map[int][]rune{}, trails: map[*yaml.Node][]mark{}}
	empty := func(doc *yaml.Node) bool { return len(doc.Content) == 0 || IsNull(doc.Content[0]) }
	switch {
	case err != nil:
		d.explain(err, log)
		return d
	case empty(&docs[0]):
		log.Errorf(Place{Doc: d, Line: 1, Column: 1}, "the file is empty: a model file starts with dxex: 1")
		return d
	case !empty(&docs[1]):
		log.Errorf(d.At(&docs[1]), "a second document starts here, but a model file has one: remove the ---")
	}
	if m := (measurer{d: d, log: log, sizes: map[*yaml.Node]extent{}}); m.measure(docs[0].Content[0], 0).values > 0 {
		d.Root = docs[0].Content[0]
		simplify(d.Root)
		d.findTraps(d.Root, log)
	}
	return d
}

// Bounded reports whether a value is within the limits, with its aliases expanded.
func Bounded(n *yaml.Node) bool {
	d := &Doc{trails: map[*yaml.Node][]mark{}}
	return (&measurer{d: d, log: new(Log), sizes: map[*yaml.Node]extent{}}).measure(n, 0).values > 0
}

// A measurer finds what a document would be with its aliases expanded.
type measurer struct {
	d       *Doc
	log     *Log
	sizes   map[*yaml.Node]extent // of the anchors that are complete
	aliased int
}

// An extent has no values if it is past a limit.
type extent struct{ values, depth int }

func (m *measurer) measure(n *yaml.Node, above int) extent {
	size := extent{values: 1}
	if n.Kind == yaml.AliasNode {
		if size = m.sizes[n.Alias]; size.values == 0 {
			m.log.Errorf(m.d.At(n), "alias *%s is inside what it stands for", n.Value)
			return extent{}
		}
		if m.aliased += size.values; m.aliased > MaxAliased {
			m.log.Errorf(m.d.At(n), "aliases expand to more than the limit of %d values", MaxAliased)
			return extent{}
		}
	}
	if above+size.depth > MaxDepth {
		m.log.Errorf(m.d.At(n), "the file is nested deeper than the limit of %d levels", MaxDepth)
		return extent{}
	}
	for _, child := range n.Content {
		inner := m.measure(child, above+1)
		if inner.values == 0 {
			return inner
		}
		size = extent{size.values + inner.values, max(size.depth, inner.depth+1)}
	}
	if n.Anchor != "" {
		m.sizes[n] = size
	}
	return size
}

func (d *Doc) line(number int) []rune {
	if number < 1 || number > len(d.lines) {
		return nil
	}
	if d.runes[number] == nil { // a JSON file may be one long line
		d.runes[number] = []rune(d.lines[number-1])
	}
	return d.runes[number]
}

// At returns the place of a node.
func (d *Doc) At(n *yaml.Node) Place {
	if n.Kind == yaml.ScalarNode && n.Value != "" {
		return d.Within(n, 0, len(n.Value))
	}
	return Place{Doc: d, Line: n.Line, Column: n.Column}
}

// Within returns the place of some bytes of a scalar's value. The value is the source
// without its quotes, escapes and indentation, so each character is looked for in turn.
func (d *Doc) Within(n *yaml.Node, from, to int) Place {
	from, to = min(from, len(n.Value)), min(to, len(n.Value))
	at := Place{Doc: d, Line: n.Line, Column: n.Column, Length: utf8.RuneCountInString(n.Value[from:to])}
	switch {
	case n.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		at.Line, at.Column = at.Line+1, 1
	case Quoted(n):
		at.Column++
	}
	trail := d.trails[n]
	m := mark{0, at.Line, at.Column}
	if len(trail) > 0 && from >= stride {
		m = trail[min(from/stride, len(trail))-1]
	}
	for offset, line := m.offset, d.line(m.line); offset < len(n.Value) && m.line > 0; {
		r, size := utf8.DecodeRuneInString(n.Value[offset:])
		if r != ' ' && r != '\n' && r != '\t' {
			if line = d.seek(&m, line, r); offset >= from {
				break
			}
			m.column++
		}
		// No mark may lie beyond the bytes that it serves.
		if offset += size; offset+utf8.UTFMax > (len(trail)+1)*stride {
			trail = append(trail, mark{offset, m.line, m.column})
			d.trails[n] = trail
		}
	}
	if m.line > 0 {
		at.Line, at.Column = m.line, m.column
	}
	return at
}

// A mark is how far the search has come at some byte of a value. It has no line once it is lost.
type mark struct{ offset, line, column int }

// stride is about how many bytes of a value lie between two marks that are kept.
const stride = 128

// seek moves a mark on to a character, and returns the line that it is then in.
func (d *Doc) seek(m *mark, line []rune, r rune) []rune {
	for skipped := 0; m.column > len(line) || m.column < 1 || line[m.column-1] != r; skipped++ {
		if skipped > 1000 || m.line > len(d.lines) { // an escape, which stands for another character
			m.line = 0
			break
		}
		if m.column++; m.column > len(line) {
			m.line, m.column = m.line+1, 1
			line = d.line(m.line)
		}
	}
	return line
}

// Quoted reports whether a scalar is written in quotes.
func Quoted(n *yaml.Node) bool { return n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 }

// IsNull reports whether a value is missing.
func IsNull(n *yaml.Node) bool {
	return n == nil || n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null"
}

// Resolve returns what an alias stands for, or the node itself.
func Resolve(n *yaml.Node) *yaml.Node {
	if n != nil && n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// An Entry is a key of a mapping and its value.
type Entry struct{ Key, Value *yaml.Node }

// Entries lists a mapping, with its aliases resolved and what it merges with << taken in.
// A key that is repeated is listed each time.
func Entries(n *yaml.Node) (all []Entry) {
	if n = Resolve(n); n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	own := map[string]bool{}
	for i := 0; i < len(n.Content); i += 2 {
		own[n.Content[i].Value] = true
	}
	for i := 0; i < len(n.Content); i += 2 {
		key, value := Resolve(n.Content[i]), Resolve(n.Content[i+1])
		if key.Value != "<<" || Quoted(key) || value.Kind == yaml.ScalarNode {
			all = append(all, Entry{key, value})
			continue
		}
		for _, merged := range Items(value) {
			for _, e := range Entries(merged) {
				if !own[e.Key.Value] {
					all, own[e.Key.Value] = append(all, e), true
				}
			}
		}
	}
	return all
}

// Items lists a sequence, with its aliases resolved. Any other value is a list of one.
func Items(n *yaml.Node) (all []*yaml.Node) {
	if n = Resolve(n); IsNull(n) {
		return nil
	} else if n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	for _, item := range n.Content {
		all = append(all, Resolve(item))
	}
	return all
}

// Get returns the value of a mapping's key, or nil.
func Get(n *yaml.Node, key string) *yaml.Node {
	for _, e := range Entries(n) {
		if e.Key.Value == key {
			return e.Value
		}
	}
	return nil
}
