package kernel

// A Timetable keeps entries in order of time, and those of one time in the order of adding.
// The zero value is empty.
//
// It is a treap. A change writes to a few entries on average, where a heap would write to a whole
// path, and Output can read it in order without changing it.
type Timetable struct {
	entries     Pool[Entry]
	root, first int32
	count       int32
	serial      uint64 // the latest given
}

// An Entry stands for something that its owner keeps elsewhere, as an Item of a Shelf.
type Entry struct {
	Due         float64
	Serial      uint64 // from 1, and never reused
	Shelf, Item int32

	parent   int32
	children [2]int32 // the earlier, and the later
}

// Len returns how many entries there are.
func (t *Timetable) Len() int { return int(t.count) }

// Serial returns that of the latest entry to have been added.
func (t *Timetable) Serial() uint64 { return t.serial }

// At returns the entry that has a number, until the next change.
func (t *Timetable) At(number int32) *Entry { return t.entries.At(number) }

// Holds reports whether a number still belongs to the entry with a serial.
func (t *Timetable) Holds(number int32, serial uint64) bool {
	return t.entries.Has(number) && t.At(number).Serial == serial
}

// First returns the number of the soonest entry, or 0.
func (t *Timetable) First() int32 { return t.first }

// Soonest returns its time.
func (t *Timetable) Soonest() float64 {
	if t.first == 0 {
		return Infinity
	}
	return t.At(t.first).Due
}

// Next returns the number of the entry that follows one, or 0.
func (t *Timetable) Next(number int32) int32 {
	e := t.At(number)
	if next := e.children[1]; next != 0 {
		for t.At(next).children[0] != 0 {
			next = t.At(next).children[0]
		}
		return next
	}
	for e.parent != 0 && t.At(e.parent).children[1] == number {
		number, e = e.parent, t.At(e.parent)
	}
	return e.parent
}

// Add returns the number of a new entry.
func (t *Timetable) Add(due float64, shelf, item int32) int32 {
	var parent int32
	side := 0
	for below := t.root; below != 0; below = t.At(parent).children[side] {
		if parent, side = below, 0; due >= t.At(below).Due {
			side = 1
		}
	}
	t.serial, t.count = t.serial+1, t.count+1
	number := t.entries.Put(Entry{Due: due, Serial: t.serial, Shelf: shelf, Item: item})
	t.hang(number, parent, side)
	if t.first == 0 || due < t.Soonest() {
		t.first = number
	}
	for rank := t.rank(number); parent != 0 && rank > t.rank(parent); parent = t.At(number).parent {
		t.raise(number)
	}
	return number
}

// Remove takes an entry out.
func (t *Timetable) Remove(number int32) Entry {
	if number == t.first {
		t.first = t.Next(number)
	}
	e := t.At(number)
	for e.children[0] != 0 && e.children[1] != 0 {
		higher := e.children[0]
		if t.rank(e.children[1]) > t.rank(higher) {
			higher = e.children[1]
		}
		t.raise(higher)
	}
	t.hang(max(e.children[0], e.children[1]), e.parent, t.side(number))
	t.count--
	return t.entries.Take(number)
}

// rank is as good as random, and a parent's is above its children's.
func (t *Timetable) rank(number int32) uint64 { return Scramble(t.At(number).Serial) }

// side returns which child of its parent an entry is.
func (t *Timetable) side(number int32) int {
	if parent := t.At(number).parent; parent != 0 && t.At(parent).children[1] == number {
		return 1
	}
	return 0
}

// hang puts a child, if any, below a parent, or at the root.
func (t *Timetable) hang(child, parent int32, side int) {
	if parent == 0 {
		t.root = child
	} else {
		t.entries.Edit(parent).children[side] = child
	}
	if child != 0 {
		t.entries.Edit(child).parent = parent
	}
}

// raise rotates an entry above its parent.
func (t *Timetable) raise(number int32) {
	parent, side := t.At(number).parent, t.side(number)
	t.hang(number, t.At(parent).parent, t.side(parent))
	t.hang(t.At(number).children[1-side], parent, side)
	t.hang(parent, number, 1-side)
}
