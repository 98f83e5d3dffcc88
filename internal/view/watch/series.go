package watch

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/internal/view/curve"
	"github.com/dxex-sim/dxex/qss"
)

// maxNames is how many different texts an axis shows. The rest count as one.
const maxNames = 40

// A series is what one name has been over time.
type series struct {
	name  string
	curve curve.Curve
	names *[]string // of its panel's axis
	// fields lead into a message or a state.
	fields []string
}

// add takes a JSON value from a time on.
func (s *series) add(t float64, value []byte) {
	for _, field := range s.fields {
		value = object(value)[field]
	}
	if piece, ok := s.piece(value); ok {
		s.curve.Follow(t, piece)
	}
}

func object(value []byte) (fields map[string]json.RawMessage) {
	_ = json.Unmarshal(value, &fields) // anything else has none
	return fields
}

func keys(value []byte) []string { return slices.Sorted(maps.Keys(object(value))) }

// piece reads a number as itself, a bool as 0 or 1, a list as its length and a text as its place on the axis.
func (s *series) piece(value []byte) (p poly.Poly, ok bool) {
	if len(value) == 0 {
		return p, false
	}
	switch value[0] {
	case 't', 'f':
		return poly.Poly{float64(bytes.Count(value, []byte("true")))}, true
	case '[':
		return poly.Poly{float64(len(elements(value)))}, true
	case '{':
		var signal qss.Signal
		ok = bytes.Contains(value, []byte(`"terms":`)) && json.Unmarshal(value, &signal) == nil
		return poly.Poly{signal.Value, signal.Terms[0], signal.Terms[1], signal.Terms[2]}, ok
	case '"':
		var text string
		if _ = json.Unmarshal(value, &text); text == "NaN" || text == "+Inf" || text == "-Inf" {
			return p, false
		}
		if !slices.Contains(*s.names, text) && len(*s.names) >= maxNames {
			text = "(other)"
		}
		if !slices.Contains(*s.names, text) {
			*s.names = append(*s.names, text)
		}
		return poly.Poly{float64(slices.Index(*s.names, text))}, true
	}
	number, err := strconv.ParseFloat(string(value), 64)
	return poly.Poly{number}, err == nil
}

func elements(array []byte) (all []json.RawMessage) {
	if inner := array[1 : len(array)-1]; len(inner) > 0 && bytes.IndexByte(inner, ',') < 0 {
		return []json.RawMessage{inner} // the usual bag, sooner
	}
	_ = json.Unmarshal(array, &all) // the kernel has written it
	return all
}
