package jsonvalue

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/dxex-sim/dxex/internal/kernel"
)

func marshal(b []byte, value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(kernel.Misuse("cannot be traced: " + err.Error()))
	}
	return append(b, text...)
}

// CloseWith ends a list whose elements are each followed by a comma.
func CloseWith(b []byte, bracket byte) []byte {
	if b[len(b)-1] == ',' {
		b = b[:len(b)-1]
	}
	return append(b, bracket)
}

// AppendFloat writes the shortest form that reads back the same. JSON has no
// infinities or NaN, so those become strings.
func AppendFloat(b []byte, f float64, bits int) []byte {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		return AppendString(b, strconv.FormatFloat(f, 'g', -1, bits))
	}
	if whole := int64(f); float64(whole) == f && whole != 0 && math.Abs(f) < 1<<24 {
		return strconv.AppendInt(b, whole, 10) // the same digits, sooner
	}
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(b, f, 'f', -1, bits)
}

// AppendString writes a JSON string.
func AppendString(b []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return marshal(b, s)
	}
	return append(append(append(b, '"'), s...), '"')
}
