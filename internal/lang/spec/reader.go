package spec

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/dxex-sim/dxex/internal/expr"
	"github.com/dxex-sim/dxex/internal/format/suggest"
	"github.com/dxex-sim/dxex/internal/lang/document"
)

var infinity = math.Inf(1)

// A reader takes the values of one file apart. It reports what is wrong, and goes on.
type reader struct {
	*loader
	doc *document.Doc
}

func (r reader) errorf(n *yaml.Node, format string, args ...any) {
	r.log.Errorf(r.doc.At(n), format, args...)
}

func (r reader) unknown(at document.Place, kind, name string, known []string) {
	if !r.log.Full() { // the search is slow among many names
		r.log.Errorf(at, "%s", unknown(kind, name, known))
	}
}

func unknown(kind, name string, known []string) string {
	return suggest.Unknown(kind, name, known).Error()
}

// entries lists a mapping, whose keys are each given once. A missing value is an empty one.
func (r reader) entries(n *yaml.Node, what string) (all []document.Entry) {
	if document.IsNull(n) {
		return nil
	} else if n.Kind != yaml.MappingNode {
		hint := ""
		if n.Kind == yaml.SequenceNode {
			hint = ", with no - before them"
		} else if strings.Contains(n.Value, ":") {
			hint = ", with a space after each colon"
		}
		r.errorf(n, "%s must be a mapping: write name: value pairs%s", what, hint)
		return nil
	}
	lines := map[string]int{}
	for _, e := range document.Entries(n) {
		if line, twice := lines[e.Key.Value]; e.Key.Kind != yaml.ScalarNode || e.Key.Value == "" {
			r.errorf(e.Key, "a key of %s must be a name", what)
		} else if twice {
			r.errorf(e.Key, "%s is given twice: it is on line %d too", e.Key.Value, line)
		} else {
			all, lines[e.Key.Value] = append(all, e), e.Key.Line
		}
	}
	return all
}

// named is entries for keys that expressions use.
func (r reader) named(n *yaml.Node, what string) []document.Entry {
	return slices.DeleteFunc(r.entries(n, what), func(e document.Entry) bool {
		if !expr.IsName(e.Key.Value) {
			r.errorf(e.Key, "%q cannot be a name: use letters, digits and _, and start with a letter", e.Key.Value)
		}
		return !expr.IsName(e.Key.Value)
	})
}

// fields is a mapping whose keys are the format's.
type fields map[string]document.Entry

func (f fields) value(key string) *yaml.Node { return f[key].Value }

// synonyms are what people write for a key, and that no spelling would lead to.
var synonyms = map[string]string{
	"guard": "when", "if": "when", "condition": "when", "action": "do", "actions": "do", "on": "receive", "trigger": "receive",
	"output": "send", "emit": "send", "states": "phases", "variables": "vars", "parameters": "params", "inputs": "in", "outputs": "out",
	"connections": "couplings", "links": "couplings", "imports": "import", "version": "dxex", "next": "to", "main": "top",
	"neighbors": "neighbours", "neighborhood": "neighbours", "neighbourhood": "neighbours", "where": "when", "warm_up": "warmup", "path": "file",
	"transitions": "events", "tolerance": "quantum", "rtol": "quantum", "atol": "absolute", "solver": "method", "initial": "states",
}

func (r reader) fields(n *yaml.Node, what string, known ...string) fields {
	found := fields{}
	entries := r.entries(n, what)
	for _, e := range entries {
		if slices.Contains(known, e.Key.Value) {
			found[e.Key.Value] = e
		}
	}
	for _, e := range entries {
		if slices.Contains(known, e.Key.Value) {
			continue
		}
		meant, edits := suggest.Nearest(e.Key.Value, known)
		if synonym := synonyms[e.Key.Value]; slices.Contains(known, synonym) {
			meant, edits = synonym, 0
			r.errorf(e.Key, "unknown key %q: did you mean %q?", e.Key.Value, meant)
		} else {
			r.unknown(r.doc.At(e.Key), "key", e.Key.Value, known)
		}
		// Reading it as it was meant keeps one slip from causing a page of errors.
		if edits <= 2 && edits < len(meant)/2+1 && found[meant].Key == nil {
			found[meant] = e
		}
	}
	return found
}

// list returns the items of a sequence.
func (r reader) list(n *yaml.Node, what string) []*yaml.Node {
	if !document.IsNull(n) && n.Kind != yaml.SequenceNode {
		r.errorf(n, "%s must be a list: put a - before each", what)
	}
	return document.Items(n)
}

// text returns a scalar that is not empty.
func (r reader) text(n *yaml.Node, what string) (string, bool) {
	switch {
	case n.Kind != yaml.ScalarNode:
		r.errorf(n, "%s must be one value, and not a list or a mapping", what)
	case strings.TrimSpace(n.Value) == "":
		r.errorf(n, "%s has no value", what)
	default:
		return n.Value, true
	}
	return "", false
}

func (r reader) description(keys fields) (text string) {
	if n := keys.value("description"); !document.IsNull(n) {
		text, _ = r.text(n, "description")
	}
	return strings.TrimSpace(text)
}

// oneOf reports whether a key has the second of its two values.
func (r reader) oneOf(keys fields, key, usual, other string) bool {
	if keys[key].Key == nil {
		return false
	}
	value, ok := r.text(keys.value(key), key)
	if ok && value != usual && value != other {
		r.unknown(r.doc.At(keys.value(key)), "value of "+key, value, []string{usual, other})
	}
	return value == other
}

// plain returns the value that YAML 1.2 gives a scalar, but inf is a float too.
func plain(n *yaml.Node) any {
	if n.Style&^yaml.TaggedStyle != 0 || n.Style != 0 && n.ShortTag() == "!!str" {
		return n.Value
	}
	if value, ok := Number(n.Value); ok {
		if whole, isInt := value.(int64); isInt && n.Style != 0 && n.ShortTag() == "!!float" {
			return float64(whole)
		}
		return value
	} else if strings.EqualFold(n.Value, "true") || strings.EqualFold(n.Value, "false") {
		return strings.EqualFold(n.Value, "true")
	}
	return n.Value
}

// Number reads an int64 or a float64.
func Number(text string) (any, bool) {
	unsigned, base := strings.TrimLeft(text, "+-"), 10
	if strings.HasPrefix(unsigned, "0x") || strings.HasPrefix(unsigned, "0o") || strings.Contains(text, "_") {
		base = 0
	}
	if n, err := strconv.ParseInt(text, base, 64); err == nil {
		return n, true
	}
	if strings.EqualFold(unsigned, ".inf") {
		text = strings.Replace(text, ".", "", 1)
	}
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil && !math.IsNaN(f) && !strings.EqualFold(unsigned, "infinity")
}

// A scalar is the expr.Reporter for some of a value's text.
type scalar struct {
	reader
	node   *yaml.Node
	offset int
}

func (s scalar) place(at expr.Span) document.Place {
	return s.doc.Within(s.node, s.offset+at.From, s.offset+at.To)
}

func (s scalar) Error(at expr.Span, message string)   { s.log.Errorf(s.place(at), "%s", message) }
func (s scalar) Warning(at expr.Span, message string) { s.log.Warnf(s.place(at), "%s", message) }

func (s scalar) Site(at expr.Span) string {
	return s.place(expr.Span{From: at.From, To: at.From}).Site()
}

// value checks an expression. After a mistake, its type is Invalid.
func (r reader) value(n *yaml.Node, what string, scope expr.Scope, want expr.Type) *Value {
	if _, ok := r.text(n, what); !ok || r.log.Full() {
		return &Value{new(expr.Expr), r.doc.At(n)}
	}
	switch v := plain(n).(type) { // YAML has spellings of its own
	case bool:
		if want == expr.Bool || want == expr.Invalid {
			return &Value{expr.Constant(v), r.doc.At(n)}
		}
	case float64:
		if math.IsInf(v, 0) && (want == expr.Float || want == expr.Invalid) {
			return &Value{expr.Constant(v), r.doc.At(n)}
		}
	}
	return r.part(n, 0, len(n.Value), scope, want)
}

// part checks an expression that is some of a scalar's text.
func (r reader) part(n *yaml.Node, from, to int, scope expr.Scope, want expr.Type) *Value {
	return &Value{scope.Value(n.Value[from:to], want, scalar{r, n, from}), r.doc.Within(n, from, to)}
}
