package vcd

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
)

// An entry is one change to a Dump, so the entries of a spool make the same dump again.
//
// Checkpoints rely on stored spools. An entry is the byte of its kind and then that kind's
// fields: numbers as varints, and texts after their lengths.
type entry struct {
	kind     entryKind
	name     signalName
	time     float64
	signal   int
	value    []byte
	messages int
}

type entryKind byte

const (
	declared entryKind = 's' // name
	moved    entryKind = 't' // time, as its bits
	changed  entryKind = 'c' // signal, value
	counted  entryKind = 'n' // signal, messages
)

var errDamaged = errors.New("the list of changes is damaged")

func (d *Dump) record(e entry) {
	d.apply(e)
	b := append(d.spool.AvailableBuffer(), byte(e.kind))
	switch e.kind {
	case declared:
		b = appendText(appendText(b, e.name.model), e.name.value)
	case moved:
		b = binary.AppendUvarint(b, math.Float64bits(e.time))
	case changed:
		b = appendText(binary.AppendUvarint(b, uint64(e.signal)), e.value)
	case counted:
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(e.signal)), uint64(e.messages))
	}
	_, _ = d.spool.Write(b) // an error sticks
}

func appendText[T string | []byte](b []byte, text T) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func (d *Dump) apply(e entry) {
	switch e.kind {
	case declared:
		d.signals[e.name] = &signal{signalName: e.name, number: len(d.list)}
		d.list = append(d.list, d.signals[e.name])
	case moved:
		_, fraction, _ := bytes.Cut(strconv.AppendFloat(nil, e.time, 'f', -1, 64), []byte{'.'})
		d.latest, d.decimals = e.time, max(d.decimals, len(fraction))
	case changed:
		s := d.list[e.signal]
		s.last, s.kind = append(s.last[:0], e.value...), s.kind.with(kindOf(string(e.value)))
	case counted:
		d.list[e.signal].messages += e.messages
	}
}

// Flush writes out what is buffered for the spool.
func (d *Dump) Flush() error { return d.spool.Flush() }

// Resume has a new dump carry on from what another has spooled.
func (d *Dump) Resume(spooled io.Reader) error {
	return d.read(spooled, func(e entry) error {
		d.apply(e)
		return nil
	})
}

// read visits the entries of a spool. A value lasts until the next.
func (d *Dump) read(spooled io.Reader, visit func(entry) error) error {
	for r := (reader{in: bufio.NewReaderSize(spooled, 1<<16)}); ; {
		kind, err := r.in.ReadByte()
		if errors.Is(err, io.EOF) {
			return nil
		}
		e := entry{kind: entryKind(kind)}
		switch e.kind {
		case declared:
			e.name.model = string(r.text())
			e.name.value = string(r.text())
		case moved:
			e.time = math.Float64frombits(r.number())
		case changed:
			e.signal, e.value = r.below(len(d.list)), r.text()
		case counted:
			e.signal, e.messages = r.below(len(d.list)), r.below(math.MaxInt)
		default:
			r.err = errDamaged
		}
		if err = cmp.Or(err, r.err); err != nil {
			return err
		} else if err = visit(e); err != nil {
			return err
		}
	}
}

// A reader keeps its first error.
type reader struct {
	in     *bufio.Reader
	buffer bytes.Buffer
	err    error
}

func (r *reader) number() uint64 {
	n, err := binary.ReadUvarint(r.in)
	r.err = cmp.Or(r.err, err)
	return n
}

func (r *reader) below(limit int) int {
	n := r.number()
	if n >= uint64(limit) {
		r.err = cmp.Or(r.err, errDamaged)
		return 0
	}
	return int(n)
}

func (r *reader) text() []byte {
	r.buffer.Reset()
	_, err := io.CopyN(&r.buffer, r.in, int64(r.below(math.MaxInt)))
	r.err = cmp.Or(r.err, err)
	return r.buffer.Bytes()
}
