package document

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"

	"github.com/dxex-sim/dxex/internal/format/text"
)

// The parser knows YAML 1.1, of which JSON is not quite a part. What it would refuse of
// YAML 1.2 and of JSON is respelt for it, with each line kept in its place.
var (
	directive    = text.Pattern(`\A((?:(?:[ \t]*(?:#.*)?|%TAG.*)\n)*%YAML[ \t]+1\.)\d+`)
	escape       = text.Pattern(`(?:\\u[dD][89a-fA-F][[:xdigit:]]{2})+|\\.`)
	unprintable  = text.Pattern(`[\x7f-\x9f\x{2028}\x{2029}\x{feff}\x{fffe}\x{ffff}]`)
	strayedColon = text.Pattern(`"( *\n\s*):`)
)

// Load returns the first two documents of a text, either of which may be empty, and the text as it was parsed.
func Load(source string) (docs [2]yaml.Node, parsed string, err error) {
	if at := directive().FindStringSubmatchIndex(source); at != nil {
		source = source[:at[3]] + "1" + source[at[1]:]
	}
	if strings.HasPrefix(strings.TrimSpace(source), "{") && json.Valid([]byte(source)) {
		source = strayedColon().ReplaceAllString(strings.ReplaceAll(source, "\t", " "), `":$1`)
		source = unprintable().ReplaceAllStringFunc(source, func(r string) string { return fmt.Sprintf(`\u%04x`, []rune(r)[0]) })
	}
	// A backslash escapes only within double quotes, so the parser has to say that there is need.
	if docs, err = decode(source); err != nil && strings.Contains(err.Error(), "escape") {
		source = escape().ReplaceAllStringFunc(source, respell)
		docs, err = decode(source)
	}
	return docs, source, err
}

// respell turns the escapes that only JSON has, \/ and UTF-16's surrogates, into their characters.
func respell(escaped string) (plain string) {
	if len(escaped) == 2 && escaped != `\/` || json.Unmarshal([]byte(`"`+escaped+`"`), &plain) != nil {
		return escaped
	}
	return plain
}

func decode(source string) (docs [2]yaml.Node, err error) {
	loader, err := yaml.NewLoader(strings.NewReader(source), yaml.WithV3Defaults(),
		yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(MaxDepth+1))))
	for i := 0; i < len(docs) && err == nil; i++ {
		err = loader.Load(&docs[i])
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return docs, err
}

// simplify puts what programs write for a value in the form that people do.
func simplify(n *yaml.Node) {
	for i, child := range n.Content {
		simplify(child)
		// Python writes this in JSON, which has no word for it.
		if n.Kind == yaml.MappingNode && n.Style&yaml.FlowStyle != 0 && i%2 == 1 && n.Content[i-1].Style == yaml.DoubleQuotedStyle &&
			child.Kind == yaml.ScalarNode && child.Style == 0 && strings.TrimPrefix(child.Value, "-") == "Infinity" {
			child.Value = strings.TrimSuffix(child.Value, "Infinity") + ".inf"
		}
	}
	switch {
	case n.Style&yaml.TaggedStyle == 0:
	case n.Tag == "!!int" || n.Tag == "!!float" || n.Tag == "!!bool": // the tag says more than any quotes
		n.Style = yaml.TaggedStyle
	case n.Tag == "!!omap" && n.Kind == yaml.SequenceNode:
		var pairs []*yaml.Node
		for _, item := range n.Content {
			if item.Kind != yaml.MappingNode {
				return
			}
			pairs = append(pairs, item.Content...)
		}
		n.Kind, n.Tag, n.Content = yaml.MappingNode, "!!map", pairs
	}
}
