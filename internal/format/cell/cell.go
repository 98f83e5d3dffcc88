// Package cell writes the cells of CSV files so that text stays text in a spreadsheet.
package cell

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// Text puts an apostrophe before text that would be read as a formula, a number, a date or a
// truth value. Text that starts with an apostrophe gets one too, so that a reader can always take one off.
func Text(text string) string {
	rest := strings.TrimLeft(text, " ")
	if rest == "" {
		return text
	}
	numeric := strings.Trim(rest, "0123456789.,:/+-eE% ") == "" && strings.IndexByte("0123456789.", rest[0]) >= 0
	first, _ := utf8.DecodeRuneInString(rest)
	if numeric || unicode.IsControl(first) || strings.ContainsRune("=+-@'＝＋－＠", first) || converted(rest) || strings.EqualFold(rest, "true") || strings.EqualFold(rest, "false") || rest == "null" {
		return "'" + text
	}
	return text
}

const month = `(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)`

// spelt matches the dates, times and amounts that have more in them than figures.
var spelt = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(\d{4}-\d\d-\d\d[T ][\d:.+-]+Z?|(\d[\d/. -]* )?\d[\d:.]* ?[AP]M|\d+[ ./-]*` + month + `[\d ,.:/-]*|` +
		month + `[ ./-]*\d[\d ,.:/-]*|[$€£] ?\d[\d.,]*|\(\d[\d.,]*\)) *$`)
})

func converted(text string) bool {
	return len(text) < 40 && text[len(text)-1] != ']' && strings.ContainsAny(text, "0123456789") && spelt().MatchString(text)
}

// Renew returns a cell as it is written today. An earlier release marked fewer kinds of text.
func Renew(cell string) string {
	if text, ok := Value(cell).(string); ok && text == cell {
		return Text(text)
	}
	return cell
}

// Value reads a cell that JSON wrote: an int64, a uint64, a float64, a bool, nil, or else text.
func Value(cell string) any {
	switch cell {
	case "true", "false":
		return cell == "true"
	case "null":
		return nil
	case "Inf", "'-Inf", "NaN":
		cell = strings.TrimPrefix(cell, "'")
	default:
		if cell == "" || strings.IndexByte("-0123456789", cell[0]) < 0 || !json.Valid([]byte(cell)) {
			return strings.TrimPrefix(cell, "'")
		}
	}
	if n, err := strconv.ParseInt(cell, 10, 64); err == nil {
		return n
	} else if n, err := strconv.ParseUint(cell, 10, 64); err == nil {
		return n
	}
	f, _ := strconv.ParseFloat(cell, 64) // one out of range is infinite
	return f
}

// Number writes a number as JSON does. What is not finite is text.
func Number(f float64) string { return JSON(jsonvalue.AppendFloat(nil, f, 64)) }

// JSON writes a string as its text, and any other value as it is.
func JSON(value []byte) string {
	var text string
	if !bytes.HasPrefix(value, []byte{'"'}) || json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	if text == "+Inf" {
		return "Inf" // which needs no apostrophe, and which programs read as a number
	}
	return Text(text)
}

type rowWriter struct {
	bytes.Buffer
	csv *csv.Writer
}

// rowWriters saves making a 4 KiB buffer for each row.
var rowWriters = sync.Pool{New: func() any {
	w := new(rowWriter)
	w.csv = csv.NewWriter(&w.Buffer)
	return w
}}

// AppendRow appends a line of cells, each quoted if it must be.
func AppendRow(b []byte, cells ...string) []byte {
	w := rowWriters.Get().(*rowWriter)
	defer rowWriters.Put(w)
	w.Reset()
	_ = w.csv.Write(cells) // a Buffer does not fail
	w.csv.Flush()
	return append(b, w.Bytes()...)
}
