package trace

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/cell"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// This file has the formats with one line for each event. Stored traces depend on them.

func appendJSON(b []byte, e *Event) []byte {
	b = jsonvalue.AppendFloat(append(b, `{"time":`...), e.Time, 64)
	b = strconv.AppendInt(append(b, `,"step":`...), int64(e.Step), 10)
	b = jsonvalue.AppendString(append(b, `,"model":`...), e.Model)
	b = jsonvalue.AppendString(append(b, `,"kind":`...), string(e.Kind))
	if len(e.In) > 0 {
		b = appendBags(append(b, `,"in":`...), e.In)
	}
	if len(e.Out) > 0 {
		b = appendBags(append(b, `,"out":`...), e.Out)
	}
	b = append(append(b, `,"state":`...), e.State...)
	if e.Next == core.Infinity {
		return append(b, ",\"next\":null}\n"...)
	}
	return append(jsonvalue.AppendFloat(append(b, `,"next":`...), e.Next, 64), "}\n"...)
}

func appendBags(b []byte, bags []Bag) []byte {
	if len(bags) == 0 {
		return b
	}
	b = append(b, '{')
	for _, bag := range bags {
		b = append(jsonvalue.AppendString(b, bag.Port), ':')
		b = append(append(b, bag.Messages...), ',')
	}
	return jsonvalue.CloseWith(b, '}')
}

func appendText(b []byte, e *Event) []byte {
	b = strconv.AppendInt(append(jsonvalue.AppendFloat(b, e.Time, 64), " #"...), int64(e.Step), 10)
	b = append(append(appendName(append(b, "  "...), e.Model), "  "...), e.Kind...)
	for _, bag := range e.In {
		b = append(append(appendName(append(b, "  in "...), bag.Port), '='), bag.Messages...)
	}
	for _, bag := range e.Out {
		b = append(append(appendName(append(b, "  out "...), bag.Port), '='), bag.Messages...)
	}
	b = append(append(b, "  state "...), e.State...)
	if e.Next == core.Infinity {
		return append(b, "  passive\n"...)
	}
	return append(jsonvalue.AppendFloat(append(b, "  next "...), e.Next, 64), '\n')
}

// appendName quotes a name that would not read as one word.
func appendName(b []byte, name string) []byte {
	if strings.ContainsFunc(name, func(r rune) bool { return r == ' ' || r == '"' || !unicode.IsPrint(r) }) {
		return strconv.AppendQuote(b, name)
	}
	return append(b, name...)
}

const csvHeader = "time,step,model,kind,in,out,state,next\n"

func appendRow(b []byte, e *Event) []byte {
	next := ""
	if e.Next != core.Infinity {
		next = cell.Number(e.Next)
	}
	return cell.AppendRow(b, cell.Number(e.Time), strconv.Itoa(e.Step), cell.Text(e.Model), string(e.Kind),
		string(appendBags(nil, e.In)), string(appendBags(nil, e.Out)), cell.JSON(e.State), next)
}
