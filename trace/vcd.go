package trace

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

// A VCD counts time in whole ticks. A unit of simulated time is shown as a second.
const (
	maxDecimals = 12
	maxTicks    = 1 << 62
)

// finish writes the whole VCD. Errors of out stick to it.
func (d *dump) finish(out *bufio.Writer) error {
	if d.finished {
		return nil
	}
	if d.finished = true; d.file != nil {
		defer os.Remove(d.file.Name())
		defer d.file.Close()
	}
	decimals := min(d.decimals, maxDecimals)
	for ; d.latest*math.Pow10(decimals) > maxTicks; decimals-- {
		if decimals == 0 {
			return fmt.Errorf("time %v is too large for a VCD", d.latest)
		}
	}
	unit := (decimals + 2) / 3
	fmt.Fprintf(out, "$version dxex $end\n$timescale %v %s $end\n", math.Pow10(3*unit-decimals), []string{"s", "ms", "us", "ns", "ps"}[unit])
	d.declare(out)
	fmt.Fprint(out, "$enddefinitions $end\n#0\n")
	if d.file == nil {
		return nil
	}
	if err := d.spool.Flush(); err != nil {
		return err
	}
	return d.replay(out, math.Pow10(decimals))
}

// declare lists the signals, with a scope for each part of their paths.
func (d *dump) declare(out *bufio.Writer) {
	paths := make([][]string, len(d.list))
	for i, s := range d.list {
		paths[i] = strings.Split(s.model+"."+s.value, ".")
	}
	var open []string
	enter := func(scopes []string) {
		for len(open) > len(scopes) || !slices.Equal(open, scopes[:len(open)]) {
			open = open[:len(open)-1]
			fmt.Fprintln(out, "$upscope $end")
		}
		for _, scope := range scopes[len(open):] {
			fmt.Fprintf(out, "$scope module %s $end\n", identifier(scope))
		}
		open = scopes
	}
	for _, s := range slices.SortedFunc(slices.Values(d.list), func(a, b *signal) int { return slices.Compare(paths[a.number], paths[b.number]) }) {
		path := paths[s.number]
		enter(path[:len(path)-1])
		kind := [...]string{unknown: "wire 1", boolean: "wire 1", integer: "integer 64", floating: "real 64", text: "string 1"}[s.kind]
		fmt.Fprintf(out, "$var %s %s %s $end\n", kind, code(s.number), identifier(path[len(path)-1]))
	}
	enter(nil)
}

func (d *dump) replay(out *bufio.Writer, ticksPerUnit float64) error {
	changes := gob.NewDecoder(io.NewSectionReader(d.file, 0, math.MaxInt64))
	for now := int64(0); ; {
		var s burst
		if err := changes.Decode(&s); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if ticks := int64(math.Round(s.Time * ticksPerUnit)); ticks != now {
			now = ticks
			fmt.Fprintf(out, "#%d\n", now)
		}
		for i, number := range s.Signals {
			if _, err := fmt.Fprintf(out, "%s%s\n", d.list[number].kind.show(string(s.Values[i])), code(number)); err != nil {
				return err
			}
		}
	}
}

// show returns a change to a JSON value, up to the signal's code.
func (k signalKind) show(value string) string {
	switch k {
	case integer:
		if bits, ok := wholeNumber(value); ok {
			return "b" + strconv.FormatUint(bits, 2) + " "
		}
		return "bx "
	case floating:
		return "r" + cmp.Or(map[string]string{`"+Inf"`: "inf", `"-Inf"`: "-inf", `"NaN"`: "nan", "null": "nan"}[value], value) + " "
	case text:
		_ = json.Unmarshal([]byte(value), &value) // what is no string stays as it is
		var escaped strings.Builder
		for _, b := range []byte(cmp.Or(value, " ")) {
			if b <= ' ' || b == 0x7f || b == '\\' {
				fmt.Fprintf(&escaped, "\\%03o", b)
			} else {
				escaped.WriteByte(b)
			}
		}
		return "s" + escaped.String() + " "
	default:
		return cmp.Or(map[string]string{"true": "1", "false": "0"}[value], "x")
	}
}

// code returns a signal's short name. It has no $, which starts a keyword.
func code(number int) string {
	const first, digits = '%', '~' - '%' + 1
	name := []byte{byte(first + number%digits)}
	for number /= digits; number > 0; number /= digits {
		name = append(name, byte(first+number%digits))
	}
	return string(name)
}

// identifier makes a name one word, with nothing that reads as a keyword or a range of bits.
func identifier(name string) string {
	return cmp.Or(strings.Map(func(r rune) rune {
		switch {
		case r <= ' ' || r == 0x7f || r == '$' || r == '\\':
			return '_'
		case r == '[':
			return '('
		case r == ']':
			return ')'
		}
		return r
	}, name), "_")
}
