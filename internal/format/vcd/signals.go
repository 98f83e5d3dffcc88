// Package vcd turns transitions into a value change dump, for waveform viewers.
package vcd

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strconv"
)

// A Dump turns transitions into the changes of signals, and keeps those in a spool
// until it knows every signal, its type and how fine the times are.
type Dump struct {
	signals  map[signalName]*signal
	list     []*signal
	decimals int     // that any time has
	latest   float64 // of the times at which a signal changed
	now      float64 // of the transition that is being added

	spool *bufio.Writer // its first error sticks
}

// A signalName is the path of an atomic, and that of a value in its events.
type signalName struct{ model, value string }

type signal struct {
	signalName
	number   int
	kind     signalKind
	last     json.RawMessage
	messages int // so far, for the signal that counts a port's
}

// A signalKind is the narrowest type that holds all of a signal's values.
type signalKind uint8

const (
	unknown signalKind = iota
	boolean
	integer
	floating
	text
)

// A bag is the messages on one port, as a JSON array.
type bag = struct {
	Port     string
	Messages json.RawMessage
}

// New returns a dump with no signals.
func New(spool io.Writer) *Dump {
	return &Dump{signals: map[signalName]*signal{}, spool: bufio.NewWriterSize(spool, 1<<16)}
}

// Add takes a transition. It cannot take a trace.Event, as that package imports this one.
func Add[Bag ~bag](d *Dump, time float64, model string, in, out []Bag, state json.RawMessage) error {
	d.now = time
	for _, b := range in {
		d.setPort(signalName{model, "in." + bag(b).Port}, bag(b).Messages)
	}
	for _, b := range out {
		d.setPort(signalName{model, "out." + bag(b).Port}, bag(b).Messages)
	}
	d.set(signalName{model, "state"}, state)
	_, err := d.spool.Write(nil)
	return err
}

// setPort shows a port's last message, and counts them, since a repeated one changes nothing.
func (d *Dump) setPort(name signalName, bag json.RawMessage) {
	var messages []json.RawMessage
	if json.Unmarshal(bag, &messages) != nil || len(messages) == 0 {
		return
	}
	d.set(name, messages[len(messages)-1])
	name.value += "_count"
	counter := d.signal(name)
	d.record(entry{kind: counted, signal: counter.number, messages: len(messages)})
	d.set(name, strconv.AppendInt(nil, int64(counter.messages), 10))
}

// set gives each number, bool and string in a value a signal. A list has one for its length.
func (d *Dump) set(name signalName, value json.RawMessage) {
	var fields map[string]json.RawMessage
	var elements []json.RawMessage
	switch {
	case bytes.HasPrefix(value, []byte{'{'}) && json.Unmarshal(value, &fields) == nil:
		for _, field := range slices.Sorted(maps.Keys(fields)) {
			d.set(signalName{name.model, name.value + "." + field}, fields[field])
		}
	case bytes.HasPrefix(value, []byte{'['}) && json.Unmarshal(value, &elements) == nil:
		d.set(signalName{name.model, name.value + "_length"}, strconv.AppendInt(nil, int64(len(elements)), 10))
	default:
		if signal := d.signal(name); !bytes.Equal(signal.last, value) {
			if d.now != d.latest {
				d.record(entry{kind: moved, time: d.now})
			}
			d.record(entry{kind: changed, signal: signal.number, value: value})
		}
	}
}

func (d *Dump) signal(name signalName) *signal {
	if d.signals[name] == nil {
		d.record(entry{kind: declared, name: name})
	}
	return d.signals[name]
}

func kindOf(value string) signalKind {
	if _, whole := wholeNumber(value); whole {
		return integer
	}
	switch value {
	case "null":
		return unknown
	case "true", "false":
		return boolean
	case `"+Inf"`, `"-Inf"`, `"NaN"`:
		return floating
	}
	if _, err := strconv.ParseFloat(value, 64); err == nil {
		return floating
	}
	return text
}

func (k signalKind) with(o signalKind) signalKind {
	if k != o && min(k, o) == boolean {
		return text
	}
	return max(k, o)
}

// wholeNumber returns the 64 bits of a number, signed or not.
func wholeNumber(value string) (bits uint64, ok bool) {
	if n, err := strconv.ParseInt(value, 10, 64); err == nil {
		return uint64(n), true
	}
	bits, err := strconv.ParseUint(value, 10, 64)
	return bits, err == nil
}
