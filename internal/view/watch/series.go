package watch

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/dxex-sim/dxex/internal/expr/poly"
	"github.com/dxex-sim/dxex/qss"
)

// maxNames is how many different texts an axis shows. The rest count as one.
const maxNames = 40

// A series is what one name has been over time.
type series struct {
	name  string
	track track
	// leads has the tracks that are drawn against it, and it then has none of its own.
	leads []*against
	names *[]string // of its panel's axis
	// fields lead into a message or a state.
	fields []string
}

// add takes a JSON value from a time on, which is now or after a delay.
func (s *series) add(now, t float64, value []byte) {
	value = s.within(value)
	p, ok := piece(value, s.names)
	if !ok {
		return
	}
	// While a model starts up, its signals come one by one, and only the last is meant.
	if o, linear := s.track.(*overTime); linear && t == 0 && value[0] == '{' {
		o.Restart()
	}
	if s.track != nil {
		s.track.follow(now, t, p)
	}
	for _, a := range s.leads {
		a.followOn(0, now, t, p)
	}
}

// within returns the part of a message or a state that is watched.
func (s *series) within(value []byte) []byte {
	for _, name := range s.fields {
		value = field(value, name)
	}
	return value
}

// piece reads a number as itself, a bool as 0 or 1, a list as its length and a text as its place among some names.
func piece(value []byte, names *[]string) (p poly.Poly, ok bool) {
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
		if i := slices.Index(*names, string(value[1:len(value)-1])); i >= 0 && bytes.IndexByte(value, '\\') < 0 {
			return poly.Poly{float64(i)}, true // the usual case, sooner
		}
		var text string
		if _ = json.Unmarshal(value, &text); text == "NaN" || text == "+Inf" || text == "-Inf" {
			return p, false
		}
		if !slices.Contains(*names, text) && len(*names) >= maxNames {
			text = "(other)"
		}
		if !slices.Contains(*names, text) {
			*names = append(*names, text)
		}
		return poly.Poly{float64(slices.Index(*names, text))}, true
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
