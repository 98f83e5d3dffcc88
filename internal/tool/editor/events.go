package editor

import (
	"encoding/json"
	"regexp"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/view/gauge"
	"github.com/dxex-sim/dxex/trace"
)

// A transition is an atomic's last, with the last messages of each of its ports.
type transition struct {
	Time  core.Time                  `json:"time"`
	Model string                     `json:"model"`
	Kind  trace.Kind                 `json:"kind"`
	In    map[string]json.RawMessage `json:"in,omitempty"`
	Out   map[string]json.RawMessage `json:"out,omitempty"`
}

// A sample keeps a transition for each atomic, however many events it is given. The zero value is empty.
type sample struct {
	all    []transition
	places map[string]int
}

func (s *sample) add(e *trace.Event) {
	i, known := s.places[e.Model]
	if !known {
		if s.places == nil {
			s.places = map[string]int{}
		}
		i, s.all = len(s.all), append(s.all, transition{Model: e.Model})
		s.places[e.Model] = i
	}
	t := &s.all[i]
	t.Time, t.Kind, t.In, t.Out = e.Time, e.Kind, withBags(t.In, e.In), withBags(t.Out, e.Out)
}

func withBags(ports map[string]json.RawMessage, bags []trace.Bag) map[string]json.RawMessage {
	if ports == nil && len(bags) > 0 {
		ports = map[string]json.RawMessage{}
	}
	for _, bag := range bags {
		ports[bag.Port] = bag.Messages
	}
	return ports
}

var indexes = regexp.MustCompile(`\[\d+\]`)

// shown returns those that are wanted and some more. Of a counted component, each port that has had messages is among them.
func (s *sample) shown(wanted func(path string) bool) []transition {
	shown, seen := []transition{}, map[[3]string]bool{}
	for _, t := range s.all {
		keep, stem := len(shown) < gauge.Spare || wanted(t.Model), indexes.ReplaceAllString(t.Model, "")
		for side, ports := range map[string]map[string]json.RawMessage{"in": t.In, "out": t.Out} {
			for port, bag := range ports {
				key := [3]string{stem, side, port}
				keep, seen[key], ports[port] = keep || !seen[key], true, lastOf(bag)
			}
		}
		if keep {
			shown = append(shown, t)
		}
	}
	return shown
}

// lastOf cuts a large bag down to its last few messages.
func lastOf(bag json.RawMessage) json.RawMessage {
	const large, few = 1000, 8
	var messages []json.RawMessage
	if len(bag) < large || json.Unmarshal(bag, &messages) != nil {
		return bag
	}
	bag, _ = json.Marshal(messages[max(len(messages)-few, 0):]) // they have just been read
	return bag
}
