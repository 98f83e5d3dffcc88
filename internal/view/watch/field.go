package watch

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
)

func object(value []byte) (fields map[string]json.RawMessage) {
	_ = json.Unmarshal(value, &fields) // anything else has none
	return fields
}

func keys(value []byte) []string { return slices.Sorted(maps.Keys(object(value))) }

// field is object(value)[name] for valid JSON. It makes no garbage, since a grid asks at each transition of each cell.
func field(value []byte, name string) (found []byte) {
	if len(value) == 0 || value[0] != '{' {
		return nil
	}
	var key []byte
	depth, start := 0, 1
	for i := 1; i < len(value); i++ {
		switch c := value[i]; {
		case c == '"':
			for i++; i < len(value) && value[i] != '"'; i++ {
				if value[i] == '\\' {
					i++
				}
			}
		case c == '{' || c == '[':
			depth++
		case depth > 0 && (c == '}' || c == ']'):
			depth--
		case depth == 0 && c == ':':
			if key, start = bytes.TrimSpace(value[start:i]), i+1; bytes.IndexByte(key, '\\') >= 0 {
				return object(value)[name]
			}
		case depth == 0 && (c == ',' || c == '}'):
			if len(key) == len(name)+2 && string(key[1:len(key)-1]) == name {
				found = bytes.TrimSpace(value[start:i])
			}
			start = i + 1
		}
	}
	return found
}
