package expr

import (
	"math"
	"slices"
)

// A Role says what a name stands for.
type Role uint8

// The roles.
const (
	Parameter Role = iota
	Variable
	Message // the value that a transition receives, or that a coupling maps
	Draw    // a random number that is drawn ahead of its use
	Visit   // what a block tells a setting of a job
)

// A Ref is a named place in a Frame.
type Ref struct {
	Name string
	Type Type
	Role Role
	// Columns has those of a table, which has no Type. An Int with columns is a row's number.
	Columns []*Ref
	slot    int
	list    int // which of the layout's lists it is
	of      *Layout
}

// As returns the same place under another name.
func (r *Ref) As(name string) *Ref {
	alias := *r
	alias.Name = name
	return &alias
}

// Aliases reports whether two refs are one place.
func (r *Ref) Aliases(other *Ref) bool {
	return other != nil && r.of == other.of && r.slot == other.slot && r.Type == other.Type && r.Role == other.Role
}

// changes reports whether it is a list that can be pushed to. Any other is packed.
func (r *Ref) changes() bool { return r.Role == Variable && r.Type.IsList() }

// A Layout gives each name of a type its place.
type Layout struct {
	words, texts, lines int
	lists               []int
}

// A list's four words hold indexes into the frame: its room is from start to end, and
// it has length elements from first on.
const (
	listStart = iota
	listEnd
	listFirst
	listLength
	listWords
)

// Declare makes room for a value.
func (l *Layout) Declare(name string, t Type, role Role) *Ref {
	ref := &Ref{Name: name, Type: t, Role: role, slot: l.words, list: len(l.lists), of: l}
	switch {
	case ref.changes() && t.Elem().Packed():
		ref.slot = l.lines
		l.lines++
	case ref.changes():
		l.lists, l.words = append(l.lists, l.words), l.words+listWords
	case t.Packed():
		ref.slot = l.texts
		l.texts++
	default:
		l.words++
	}
	return ref
}

// A Frame holds the values of a Layout. All that is not packed is in one flat slice, the
// elements of lists too, so that saving a state is mostly one copy.
type Frame struct {
	Words []uint64
	Texts []string
	Lines [][]string // the variables that are lists of what is packed
	Last  float64    // the time from which elapsed counts
}

// NewFrame returns a frame of zeros and empty lists.
func (l *Layout) NewFrame() Frame {
	f := Frame{Words: make([]uint64, l.words), Texts: make([]string, l.texts)}
	if l.lines > 0 {
		f.Lines = make([][]string, l.lines)
	}
	for _, slot := range l.lists {
		end := uint64(l.words)
		f.Words[slot+listStart], f.Words[slot+listEnd], f.Words[slot+listFirst] = end, end, end
	}
	return f
}

// SetWord sets an int, a float or a bool, by its bits.
func (f *Frame) SetWord(ref *Ref, word uint64) { f.Words[ref.slot] = word }

// Word returns the bits of an int, a float or a bool.
func (f *Frame) Word(ref *Ref) uint64 { return f.Words[ref.slot] }

// SetText sets what is packed.
func (f *Frame) SetText(ref *Ref, text string) { f.Texts[ref.slot] = text }

// Text returns what is packed, or packs a list.
func (f *Frame) Text(ref *Ref) string {
	switch {
	case !ref.changes():
		return f.Texts[ref.slot]
	case ref.Type.Elem().Packed():
		return packTexts(f.Lines[ref.slot])
	}
	return packWords(f.Elements(ref))
}

// Refill gives a list that is a variable the elements of a packed one.
func (f *Frame) Refill(list *Ref, packed string) {
	if list.Type.Elem().Packed() {
		f.Lines[list.slot] = unpacked[string](packed, String)
		return
	}
	f.Drop(list, len(f.Elements(list)))
	for i := range len(packed) / wordSize {
		f.Push(list, wordAt(packed, i))
	}
}

// Duplicate returns a copy of a frame that has no variables.
func (f *Frame) Duplicate() *Frame {
	return &Frame{Words: slices.Clone(f.Words), Texts: slices.Clone(f.Texts)}
}

// Set sets a value that is of ref's type, but for a list that is a variable.
func (f *Frame) Set(ref *Ref, value any) {
	switch v := value.(type) {
	case int64:
		f.SetWord(ref, uint64(v))
	case float64:
		f.SetWord(ref, math.Float64bits(v))
	case bool:
		f.SetWord(ref, BoolWord(v))
	default:
		f.SetText(ref, Pack(v))
	}
}

// BoolWord returns the bits of a bool.
func BoolWord(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Get returns a value. A list is copied.
func (f *Frame) Get(ref *Ref) any {
	if ref.Type.Packed() {
		return unpack(f.Text(ref), ref.Type)
	}
	return ofWord(f.Word(ref), ref.Type)
}

// AppendValue writes one as JSON.
func (f *Frame) AppendValue(b []byte, ref *Ref) []byte {
	if ref.Type.Packed() {
		return appendPacked(b, f.Text(ref), ref.Type)
	}
	return appendWord(b, f.Word(ref), ref.Type)
}

// Elements returns the bits of a list's elements, in place.
func (f *Frame) Elements(list *Ref) []uint64 {
	first := f.Words[list.slot+listFirst]
	return f.Words[first : first+f.Words[list.slot+listLength]]
}

// Push adds an element to the end of a list.
func (f *Frame) Push(list *Ref, word uint64) {
	h := f.Words[list.slot : list.slot+listWords]
	if h[listFirst]+h[listLength] == h[listEnd] {
		f.repack(list)
		h = f.Words[list.slot : list.slot+listWords]
	}
	f.Words[h[listFirst]+h[listLength]] = word
	h[listLength]++
}

// Drop takes n elements off the front of a list that has them.
func (f *Frame) Drop(list *Ref, n int) {
	h := f.Words[list.slot : list.slot+listWords]
	h[listFirst] += uint64(n)
	if h[listLength] -= uint64(n); h[listLength] == 0 {
		h[listFirst] = h[listStart]
	}
	if h[listEnd]-h[listStart] > 8*h[listLength]+32 {
		f.repack(list) // what is saved for rollback follows the list's length, and not its peak
	}
}

// repack gives a list room for as much again as it holds. It allocates only when the
// frame outgrows all that it has ever been.
func (f *Frame) repack(list *Ref) {
	h := f.Words[list.slot : list.slot+listWords]
	copy(f.Words[h[listStart]:], f.Elements(list))
	end, wanted := int(h[listEnd]), int(h[listStart]+2*h[listLength]+4)
	h[listFirst], h[listEnd] = h[listStart], uint64(wanted)

	old := len(f.Words)
	resized := slices.Grow(f.Words, max(wanted-end, 0))[:old+wanted-end]
	copy(resized[wanted:], f.Words[end:old])
	f.Words = resized
	for _, slot := range list.of.lists[list.list+1:] {
		for _, index := range [...]int{listStart, listEnd, listFirst} {
			f.Words[slot+index] += uint64(wanted - end)
		}
	}
}
