package sweep

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"maps"
	"os"
	"slices"
)

// A row is a run that has ended, as its cells.
type row struct {
	results map[string]string
	failure string
}

// An entry is all that memory holds of a run: where its row lies, and its marks. It is 0 if there is no row.
type entry uint64

const (
	present entry = 1 << iota
	failed
	// aside marks a row that stays in the file, but does not count: one of another shard's, or
	// a failure that is to be tried again.
	aside
	markBits = iota
)

func (e entry) counts() bool { return e&(present|aside) == present }
func (e entry) sound() bool  { return e&(present|failed) == present }

const (
	pageSize = 64
	// mostBuffered is how many bytes of rows wait in memory.
	mostBuffered = 256 << 10
)

// A store keeps rows in a temporary file, so that memory does not grow with them. Its first error sticks.
type store struct {
	folder string // of the file; "" for the system's
	stride int    // the most replications of a point
	pages  map[int]*[pageSize]entry
	file   *os.File
	size   int64  // of the file
	tail   []byte // what comes after that
	err    error

	inMemory bool // it makes no file
}

func (s *store) entry(k key) entry {
	n := k.point*s.stride + k.replication
	if page := s.pages[n/pageSize]; page != nil {
		return page[n%pageSize]
	}
	return 0
}

// entries yields those that are present, in order.
func (s *store) entries() iter.Seq2[key, entry] {
	return func(yield func(key, entry) bool) {
		for _, number := range slices.Sorted(maps.Keys(s.pages)) {
			for i, e := range s.pages[number] {
				if n := number*pageSize + i; e != 0 && !yield(key{n / s.stride, n % s.stride}, e) {
					return
				}
			}
		}
	}
}

func (s *store) put(k key, r row, marks entry) {
	if r.failure != "" {
		marks |= failed
	}
	n, start := k.point*s.stride+k.replication, len(s.tail)
	if s.pages[n/pageSize] == nil {
		s.pages[n/pageSize] = new([pageSize]entry)
	}
	s.pages[n/pageSize][n%pageSize] = entry(s.size+int64(start))<<markBits | marks | present
	s.tail = appendText(append(s.tail, 0, 0, 0, 0), r.failure)
	for name, value := range r.results {
		s.tail = appendText(appendText(s.tail, name), value)
	}
	binary.LittleEndian.PutUint32(s.tail[start:], uint32(len(s.tail)-start-4))
	if len(s.tail) > mostBuffered && !s.inMemory && s.err == nil {
		s.fail(s.spill())
	}
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func (s *store) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.folder, ".dxex-sweep-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // where the system allows it, nothing is left even after a kill
	}
	if _, err = s.file.Write(s.tail); err == nil {
		s.size, s.tail = s.size+int64(len(s.tail)), s.tail[:0]
	}
	return err
}

func (s *store) fail(err error) {
	if err != nil {
		s.err = cmp.Or(s.err, fmt.Errorf("keeping the sweep's rows: %w", err))
	}
}

func (s *store) row(e entry) (r row) {
	at := int64(e >> markBits)
	record := s.bytes(at+4, int(binary.LittleEndian.Uint32(s.bytes(at, 4))))
	if s.err != nil {
		return r
	}
	next := func() string {
		length, n := binary.Uvarint(record)
		text := record[n : n+int(length)]
		record = record[n+len(text):]
		return string(text)
	}
	for r = (row{map[string]string{}, next()}); len(record) > 0; {
		name := next()
		r.results[name] = next()
	}
	return r
}

func (s *store) bytes(at int64, n int) []byte {
	if at >= s.size {
		return s.tail[at-s.size:][:n]
	}
	b := make([]byte, n)
	_, err := s.file.ReadAt(b, at)
	s.fail(err)
	return b
}

func (s *store) close() {
	if s.file != nil {
		_ = s.file.Close() // nothing in it is needed any more
		_ = os.Remove(s.file.Name())
	}
}
