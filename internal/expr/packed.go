package expr

import (
	"encoding/binary"
	"math"
	"strconv"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
)

// Records, and lists that are no variables, are packed into Go strings. A string never changes, so
// it is sent, saved for rollback and shared among atomics without being copied.
//
// Each field or element has a word. That of one which is itself packed says where its bytes lie,
// after all the words. A record's first word is the digest of its type.

// A Record is a value of any declared record.
type Record string

const wordSize = 8

func bytesOf(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

// sealed returns the bytes themselves, which nothing else may hold.
func sealed(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func wordAt(packed string, i int) uint64 {
	return binary.LittleEndian.Uint64(bytesOf(packed)[i*wordSize:])
}

func setWordAt(packed []byte, i int, word uint64) {
	binary.LittleEndian.PutUint64(packed[i*wordSize:], word)
}

func textAt(packed string, i int) string {
	word := wordAt(packed, i)
	return packed[uint32(word):][:word>>32]
}

func appendTextAt(packed []byte, i int, text string) []byte {
	setWordAt(packed, i, uint64(len(text))<<32|uint64(len(packed)))
	return append(packed, text...)
}

// lengthOf counts the elements of a list.
func lengthOf(list string, elem Type) int {
	if elem.Packed() && list != "" {
		return int(uint32(wordAt(list, 0))) / wordSize
	}
	return len(list) / wordSize
}

// inPlace returns the elements of a list of numbers, which must not be changed.
func inPlace[T int64 | float64](list string) []T {
	if binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return unpacked[T](list, TypeOf(T(0)))
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.StringData(list))), len(list)/wordSize)
}

func packWords(words []uint64) string {
	b := make([]byte, len(words)*wordSize)
	for i, word := range words {
		setWordAt(b, i, word)
	}
	return sealed(b)
}

func packTexts(texts []string) string {
	b := make([]byte, len(texts)*wordSize)
	for i, text := range texts {
		b = appendTextAt(b, i, text)
	}
	return sealed(b)
}

func each[S, T any](all []S, convert func(S) T) []T {
	converted := make([]T, len(all))
	for i, x := range all {
		converted[i] = convert(x)
	}
	return converted
}

// Pack returns a string, a record or a list as a frame holds it.
func Pack(value any) string {
	switch v := value.(type) {
	case Record:
		return string(v)
	case []int64:
		return packWords(each(v, func(n int64) uint64 { return uint64(n) }))
	case []float64:
		return packWords(each(v, math.Float64bits))
	case []bool:
		return packWords(each(v, BoolWord))
	case []string:
		return packTexts(v)
	case []Record:
		return packTexts(each(v, func(r Record) string { return string(r) }))
	case [][]int64:
		return packLists(v)
	case [][]float64:
		return packLists(v)
	case [][]string:
		return packLists(v)
	}
	return value.(string)
}

func packLists[T any](lists [][]T) string {
	return packTexts(each(lists, func(list []T) string { return Pack(list) }))
}

func unpack(packed string, t Type) any {
	switch elem := t.Elem(); {
	case t == String:
		return packed
	case t.IsRecord():
		return Record(packed)
	case elem == Int:
		return unpacked[int64](packed, elem)
	case elem == Float:
		return unpacked[float64](packed, elem)
	case elem == Bool:
		return unpacked[bool](packed, elem)
	case elem == String:
		return unpacked[string](packed, elem)
	case elem.IsRecord():
		return unpacked[Record](packed, elem)
	default:
		return unpacked[any](packed, elem)
	}
}

func unpacked[T any](list string, elem Type) []T {
	values := make([]T, lengthOf(list, elem))
	for i := range values {
		values[i] = valueAt(list, i, elem).(T)
	}
	return values
}

func valueAt(packed string, i int, t Type) any {
	if t.Packed() {
		return unpack(textAt(packed, i), t)
	}
	return ofWord(wordAt(packed, i), t)
}

func ofWord(word uint64, t Type) any {
	switch t {
	case Int:
		return int64(word)
	case Float:
		return math.Float64frombits(word)
	}
	return word != 0
}

// Zero returns the value that a field has unless it is given one.
func (t Type) Zero() any {
	if t.IsRecord() {
		return t.Record().Zero
	} else if t.Packed() {
		return unpack("", t)
	}
	return ofWord(0, t)
}

func (r *RecordType) prepare(digest uint64) {
	b := make([]byte, (1+len(r.Fields))*wordSize)
	setWordAt(b, 0, digest)
	for i, f := range r.Fields {
		if r.keys = append(r.keys, append(jsonvalue.AppendString(nil, f.Name), ':')); f.Type.Packed() {
			b = appendTextAt(b, i+1, "")
		}
	}
	r.Zero = Record(b)
}

// withText returns a copy with one packed field changed. Equal records have equal bytes.
func (r *RecordType) withText(record string, field int, text string) []byte {
	b := append(make([]byte, 0, len(record)+len(text)), record[:len(r.Zero)]...)
	for i, f := range r.Fields {
		if i == field {
			b = appendTextAt(b, i+1, text)
		} else if f.Type.Packed() {
			b = appendTextAt(b, i+1, textAt(record, i+1))
		}
	}
	return b
}

// New returns a record, given the value of each field or nil.
func (r *RecordType) New(values []any) Record {
	b, f := []byte(r.Zero), Frame{Words: make([]uint64, 1)}
	for i, value := range values {
		if value != nil && r.Fields[i].Type.Packed() {
			b = r.withText(sealed(b), i, Pack(value))
		} else if value != nil {
			f.Set(&Ref{Type: r.Fields[i].Type}, value)
			setWordAt(b, i+1, f.Words[0])
		}
	}
	return Record(sealed(b))
}

// declared returns the record's type, which is empty for the zero of the Go type.
func (r Record) declared() *RecordType {
	if len(r) >= wordSize {
		if t, ok := records.byDigest.Load(wordAt(string(r), 0)); ok {
			return t.(*RecordType)
		}
	}
	return new(RecordType)
}

// AppendJSON writes an object with the fields in their order.
func (r Record) AppendJSON(b jsonvalue.Text) jsonvalue.Text {
	t := r.declared()
	b = append(b, '{')
	for i, f := range t.Fields {
		b = append(appendAt(append(b, t.keys[i]...), string(r), i+1, f.Type), ',')
	}
	return jsonvalue.CloseWith(b, '}')
}

// MarshalJSON implements json.Marshaler.
func (r Record) MarshalJSON() ([]byte, error) { return r.AppendJSON(nil), nil }

func (r Record) String() string { return string(r.AppendJSON(nil)) }

func appendAt(b []byte, packed string, i int, t Type) []byte {
	if t.Packed() {
		return appendPacked(b, textAt(packed, i), t)
	}
	return appendWord(b, wordAt(packed, i), t)
}

func appendPacked(b []byte, packed string, t Type) []byte {
	if t == String {
		return jsonvalue.AppendString(b, packed)
	} else if t.IsRecord() {
		return Record(packed).AppendJSON(b)
	}
	b = append(b, '[')
	for i := range lengthOf(packed, t.Elem()) {
		b = append(appendAt(b, packed, i, t.Elem()), ',')
	}
	return jsonvalue.CloseWith(b, ']')
}

func appendWord(b []byte, word uint64, t Type) []byte {
	switch t {
	case Int:
		return strconv.AppendInt(b, int64(word), 10)
	case Float:
		return jsonvalue.AppendFloat(b, math.Float64frombits(word), 64)
	}
	return strconv.AppendBool(b, word != 0)
}
