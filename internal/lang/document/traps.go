package document

import (
	"errors"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// syntaxTraps are what is usually behind a syntax error. Each is tried on the lines that the
// parser names, and its first group is the offending text.
var syntaxTraps = []struct {
	pattern func() *regexp.Regexp
	advice  string
}{
	{text.Pattern(`\bfrom:\s+(\*)\s*(?:[,}#]|$)`), `YAML takes * for the start of an alias: put it in quotes, as in "$"`},
	{text.Pattern(`[{,]\s*\w+:\s+([^\s"'\[{,][^"'{},]*\[[^{}]*?\][^,{}]*)`), `inside {...}, YAML takes [ for the start of a list: put the value in quotes, as in "$"`},
	{text.Pattern(`\[(?:[^\]"']*,)?\s*(\w+\[[^\]]*\][^,\]]*)`), `inside [...], YAML takes [ for the start of a list: put the value in quotes, as in "$"`},
	{text.Pattern(`^[\s-]*\w+:\s+(![^#]*)`), `YAML takes ! at the start of a value for a tag: put the value in quotes, as in '$'`},
	{text.Pattern(`^[\s-]*\w+:\s+("[^"]*"\s*[^\s#,}\]][^#]*)`), `YAML ends a value at its closing quote: put all of it in single quotes, as in '$'`},
	{text.Pattern(`^[\s-]*\w+:\s+((?:[%@` + "`" + `]|- |[*&] )[^#]*)`), `a value that starts with this character must be in quotes, as in '$'`},
	{text.Pattern(`^[\s-]*\w+:\s+([^\s"'{\[#][^#]*: [^#]*)`), `YAML takes ": " for the end of a key: put each key on a line of its own, or the value in quotes, as in '$'`},
	{text.Pattern(`:(\x{a0})`), `this is a no-break space, and YAML needs a plain one after a key's colon`},
	{text.Pattern("^(```.*)"), `this fence is Markdown, and no part of the model: remove it`},
	{text.Pattern(`^[\s-]*(\w+:[^\s].*)`), `YAML needs a space after a key's colon`},
	{text.Pattern(`([“”‘’])`), `YAML knows only straight quotes: write " or '`},
}

// explain reports a syntax error, by its cause if that is a usual one.
func (d *Doc) explain(err error, log *Log) {
	at, opened, message := Place{Doc: d, Line: 1, Column: 1}, 0, strings.TrimPrefix(err.Error(), "yaml: ")
	if e, ok := errors.AsType[*yaml.LoadError](err); ok {
		at.Line, at.Column, opened, message = e.Mark.Line, e.Mark.Column, e.ContextMark.Line, strings.TrimSpace(e.ContextMsg+" "+e.Message)
	}
	if strings.Contains(message, "max depth") {
		log.Errorf(at, "the file is nested deeper than the limit of %d levels", MaxDepth)
		return
	}
	if d.badIndents(log) {
		return
	}
	for _, number := range []int{at.Line, opened, at.Line - 1} {
		line := string(d.line(number))
		for _, trap := range syntaxTraps {
			if m := trap.pattern().FindStringSubmatchIndex(line); m != nil && len(line) < 1000 {
				text := strings.TrimSpace(line[m[2]:m[3]])
				log.Errorf(Place{d, number, utf8.RuneCountInString(line[:m[2]]) + 1, utf8.RuneCountInString(text)}, "%s", strings.Replace(trap.advice, "$", text, 1))
				return
			}
		}
	}
	if strings.Contains(message, "block") || strings.Contains(message, "mapping values") {
		message += ": check that the line is indented as far as those that it belongs with"
	} else if opened > 0 && opened != at.Line {
		at.Line, at.Column = opened, 1+len(d.line(opened))-len([]rune(strings.TrimLeft(string(d.line(opened)), " ")))
	}
	log.Errorf(at, "this is not valid YAML: %s", message)
}

// badIndents reports each line that is indented with anything but spaces. JSON may be.
func (d *Doc) badIndents(log *Log) (found bool) {
	for i, line := range d.lines {
		if i == 0 && strings.HasPrefix(line, "{") {
			break
		}
		rest := strings.TrimLeft(line, " ")
		for character, name := range map[string]string{"\t": "a tab", "\u00a0": "a no-break space"} {
			if strings.HasPrefix(rest, character) && strings.TrimSpace(rest) != "" {
				found = true
				log.Errorf(Place{d, i + 1, len(line) - len(rest) + 1, 1}, "this line is indented with %s, which YAML does not allow: use spaces", name)
			}
		}
	}
	return found
}

// findTraps reports valid YAML that does not mean what it seems to, and mends it in the
// tree, so that the rest is checked as it was meant.
func (d *Doc) findTraps(n *yaml.Node, log *Log) {
	if n.Kind == yaml.ScalarNode && n.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(n.Tag, "!!") {
		meant := strings.TrimSpace(n.Tag + " " + n.Value)
		n.Value, n.Tag, n.Style = meant, "!!str", 0
		log.Errorf(d.At(n), "YAML takes ! at the start of a value for a tag: put the value in quotes, as in '%s'", meant)
	} else if n.Kind == yaml.ScalarNode && n.Style == 0 && d.startsWith(n, '!') && !d.startsWith(n, '!', '!') {
		n.Value = "!" + n.Value
		log.Errorf(d.At(n), "YAML takes ! at the start of a value for a tag: put the value in quotes, as in '%s'", n.Value)
	}
	if n.Style&yaml.FlowStyle != 0 {
		d.rejoin(n, log)
	}
	for _, child := range n.Content {
		d.findTraps(child, log)
	}
}

func (d *Doc) startsWith(n *yaml.Node, prefix ...rune) bool {
	line := d.line(n.Line)
	return n.Column >= 1 && n.Column-1+len(prefix) <= len(line) && string(line[n.Column-1:n.Column-1+len(prefix)]) == string(prefix)
}

var digits = text.Pattern(`^-?\d+$`)

// rejoin finds the values of {...} and [...] that a comma has cut in two.
func (d *Doc) rejoin(n *yaml.Node, log *Log) {
	mapping, stride := n.Kind == yaml.MappingNode, 1
	if mapping {
		stride = 2
	}
	plain := func(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Style == 0 }
	// alone reports whether the element at i is a bare piece of text.
	alone := func(i int) bool {
		return i < len(n.Content) && plain(n.Content[i]) && (!mapping || plain(n.Content[i+1]) && n.Content[i+1].Value == "")
	}
	var kept []*yaml.Node
	for i := 0; i < len(n.Content); i += stride {
		key, value := n.Content[i], n.Content[i+stride-1]
		kept = append(kept, n.Content[i:i+stride]...)
		if name, rest, tight := strings.Cut(key.Value, ":"); mapping && alone(i) && tight {
			log.Errorf(d.At(key), "YAML needs a space after a key's colon: write %s: %s", name, rest)
			key.Value, value.Value, value.Tag = name, rest, ""
		}
		if mapping && plain(value) && digits().MatchString(value.Value) && alone(i+2) && digits().MatchString(n.Content[i+2].Value) {
			i += 2
			value.Value, value.Tag = value.Value+"."+n.Content[i].Value, "!!float"
			log.Errorf(Place{d, value.Line, value.Column, len(value.Value)}, "inside {...}, a comma ends a value: write %s with a decimal point", value.Value)
		}
		cut, open := false, strings.Count(value.Value, "(")-strings.Count(value.Value, ")")
		for ; plain(value) && open > 0 && alone(i+stride) && len(value.Value) < 1000; cut = true {
			i += stride
			piece := n.Content[i].Value
			value.Value, open = value.Value+", "+piece, open+strings.Count(piece, "(")-strings.Count(piece, ")")
		}
		if cut {
			log.Errorf(d.At(value), `inside {...} or [...], a comma ends a value: put the value in quotes, as in "%s"`, value.Value)
		}
	}
	n.Content = kept
}
