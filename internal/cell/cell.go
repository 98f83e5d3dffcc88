// Package cell writes the cells of CSV files so that a spreadsheet takes none for a formula.
package cell

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"strings"
	"sync"

	"github.com/dxex-sim/dxex/internal/jsonvalue"
)

// Text puts an apostrophe before text that starts as a formula does. Text that
// starts with an apostrophe gets one too, so that a reader can always take one off.
func Text(text string) string {
	if rest := strings.TrimLeft(text, " "); rest != "" && strings.IndexByte("=+-@'\t\r\n", rest[0]) >= 0 {
		return "'" + text
	}
	return text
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
