package vcd

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A VCD counts time in whole ticks. A unit of simulated time is shown as a second.
const (
	maxDecimals = 12
	maxTicks    = 1 << 62
)

// Write writes the whole VCD. It reads all that has been spooled, so flush that first.
func (d *Dump) Write(to io.Writer, spooled io.Reader) error {
	out := bufio.NewWriterSize(to, 1<<16) // its first error sticks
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
	return cmp.Or(d.replay(out, spooled, math.Pow10(decimals)), out.Flush())
}

// declare lists the signals, with a scope for each part of their paths.
func (d *Dump) declare(out *bufio.Writer) {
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

func (d *Dump) replay(out *bufio.Writer, spooled io.Reader, ticksPerUnit float64) error {
	var now int64
	return d.read(spooled, func(e entry) (err error) {
		if ticks := int64(math.Round(e.time * ticksPerUnit)); e.kind == moved && ticks != now {
			now = ticks
			_, err = fmt.Fprintf(out, "#%d\n", now)
		} else if e.kind == changed {
			_, err = fmt.Fprintf(out, "%s%s\n", d.list[e.signal].kind.show(string(e.value)), code(e.signal))
		}
		return err
	})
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
