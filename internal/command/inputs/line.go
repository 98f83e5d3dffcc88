package inputs

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/engine/feed"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/format/suggest"
)

const example = `{"port": "ask", "value": 41}`

// members are those of a line's object.
type members map[string]json.RawMessage

func parseLine(line []byte) (m members, err error) {
	switch {
	case line[0] == '[':
		return nil, errors.New("it is a list: write one object on each line, as jq -c '.[]' does")
	case line[0] != '{':
		return nil, fmt.Errorf("it starts with %.20q, and is no JSON object such as %s", line, example)
	}
	if err = json.Unmarshal(line, &m); err != nil && !bytes.HasSuffix(line, []byte("}")) {
		return nil, fmt.Errorf("it is no whole JSON object (%w): write each on one line, as jq -c does", err)
	} else if err != nil {
		return nil, fmt.Errorf("it is not JSON: %w", err)
	}
	return m, nil
}

// fill makes an item of a line that is no part of a recording's frame.
func (m members) fill(item *feed.Item) error {
	known := []string{"port", "value", "time"}
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if !slices.Contains(known, key) {
			return suggest.Unknown("key", fmt.Sprintf("%.100s", key), known)
		}
	}
	if m["port"] == nil {
		return errors.New("it names no port: write it as " + example)
	} else if m["port"][0] != '"' {
		return m.mismatch("port", "a name in quotes")
	}
	_ = json.Unmarshal(m["port"], &item.Port) // it is a string
	at, timed, err := m.time("time")
	item.Text, item.Time, item.Timed = m["value"], at, timed
	return err
}

// time reads a member that may be missing or null.
func (m members) time(key string) (at float64, given bool, err error) {
	if m[key] == nil || string(m[key]) == "null" {
		return 0, false, nil
	} else if json.Unmarshal(m[key], &at) != nil || at < 0 {
		return 0, false, m.mismatch(key, "a number from 0 on, in the model's units of time")
	}
	return math.Abs(at), true, nil
}

func (m members) mismatch(key, wanted string) error {
	parsed, _ := jsonvalue.Parse(m[key]) // the line was JSON
	return jsonvalue.Mismatch(key, parsed, wanted)
}

// differences lists what a recording's first line has otherwise than a run's would.
func (m members) differences(run members) string {
	var found []string
	for _, key := range slices.Sorted(maps.Keys(run)) {
		var was, is any
		if json.Unmarshal(m[key], &was) == nil && json.Unmarshal(run[key], &is) == nil && fmt.Sprint(was) != fmt.Sprint(is) {
			found = append(found, fmt.Sprintf("%s %.200s", key, m[key]))
		}
	}
	return strings.Join(found, " and ")
}
