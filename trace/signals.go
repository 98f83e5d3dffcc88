package trace

import (
	"bufio"
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
)

// A dump turns events into the changes of signals, and keeps those in a temporary
// file until it knows every signal, its type and how fine the times are.
type dump struct {
	signals  map[signalName]*signal
	list     []*signal
	decimals int     // that any time has
	latest   float64 // of the times

	file     *os.File
	spool    *bufio.Writer
	changes  *gob.Encoder
	finished bool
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

// A burst is the changes that one event makes.
type burst struct {
	Time    float64
	Signals []int
	Values  []json.RawMessage
}

func newDump() *dump { return &dump{signals: map[signalName]*signal{}} }

func (d *dump) add(e *Event) (err error) {
	if d.finished {
		return errors.New("the VCD is closed")
	}
	if d.file == nil {
		if d.file, err = os.CreateTemp("", "dxex-vcd-"); err != nil {
			return fmt.Errorf("a VCD needs a temporary file: %w", err)
		}
		_ = os.Remove(d.file.Name()) // where the system allows it, nothing is left even after a kill
		d.spool = bufio.NewWriterSize(d.file, 1<<16)
		d.changes = gob.NewEncoder(d.spool)
	}
	s := burst{Time: e.Time}
	for _, bag := range e.In {
		d.setPort(&s, signalName{e.Model, "in." + bag.Port}, bag.Messages)
	}
	for _, bag := range e.Out {
		d.setPort(&s, signalName{e.Model, "out." + bag.Port}, bag.Messages)
	}
	if d.set(&s, signalName{e.Model, "state"}, e.State); len(s.Signals) == 0 {
		return nil
	}
	if _, fraction, ok := bytes.Cut(strconv.AppendFloat(nil, e.Time, 'f', -1, 64), []byte{'.'}); ok {
		d.decimals = max(d.decimals, len(fraction))
	}
	d.latest = e.Time
	return d.changes.Encode(s)
}

// setPort shows a port's last message, and counts them, since a repeated one changes nothing.
func (d *dump) setPort(s *burst, name signalName, bag json.RawMessage) {
	var messages []json.RawMessage
	if json.Unmarshal(bag, &messages) != nil || len(messages) == 0 {
		return
	}
	d.set(s, name, messages[len(messages)-1])
	name.value += "_count"
	counter := d.signal(name)
	counter.messages += len(messages)
	d.set(s, name, strconv.AppendInt(nil, int64(counter.messages), 10))
}

// set gives each number, bool and string in a value a signal. A list has one for its length.
func (d *dump) set(s *burst, name signalName, value json.RawMessage) {
	var fields map[string]json.RawMessage
	var elements []json.RawMessage
	switch {
	case bytes.HasPrefix(value, []byte{'{'}) && json.Unmarshal(value, &fields) == nil:
		for _, field := range slices.Sorted(maps.Keys(fields)) {
			d.set(s, signalName{name.model, name.value + "." + field}, fields[field])
		}
	case bytes.HasPrefix(value, []byte{'['}) && json.Unmarshal(value, &elements) == nil:
		d.set(s, signalName{name.model, name.value + "_length"}, strconv.AppendInt(nil, int64(len(elements)), 10))
	default:
		if signal := d.signal(name); !bytes.Equal(signal.last, value) {
			signal.last, signal.kind = slices.Clone(value), signal.kind.with(kindOf(string(value)))
			s.Signals, s.Values = append(s.Signals, signal.number), append(s.Values, value)
		}
	}
}

func (d *dump) signal(name signalName) *signal {
	if d.signals[name] == nil {
		d.signals[name] = &signal{signalName: name, number: len(d.list)}
		d.list = append(d.list, d.signals[name])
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
