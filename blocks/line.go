package blocks

import "github.com/dxex-sim/dxex/core"

// A customer is a job in a Server, and when it came in.
type customer[T any] struct {
	job    T
	since  core.Time
	ticket `json:"-"`
}

// A ticket is what else a Server knows of a job.
type ticket struct {
	number, interruptions int64
	priority              float64
	wait, work            core.Time // once it has started: how long it waited, and what its next start has to do
	deadline              int32     // its index among the line's, or -1
	counts                bool      // its wait ended after the warm-up, and is not yet in the sum
}

func (t *ticket) before(other *ticket) bool {
	return t.priority > other.priority || t.priority == other.priority && t.number < other.number
}

// A waitingLine gives up its first job, or the one whose patience ends first, in logarithmic time.
//
// It is two binary heaps whose entries know each other's places. A sorted list is a heap too,
// so while jobs come in order and have no deadlines it stays one, and takes constant time.
type waitingLine[T any] struct {
	line      []customer[T]
	deadlines []deadline `json:"-"`
	mixed     bool       `json:"-"` // it is only a heap
}

type deadline struct {
	at     core.Time
	number int64
	place  int // in the line
}

func (d *deadline) before(other *deadline) bool {
	return d.at < other.at || d.at == other.at && d.number < other.number
}

func (l *waitingLine[T]) nextDeadline() core.Time {
	if len(l.deadlines) == 0 {
		return core.Infinity
	}
	return l.deadlines[0].at
}

func (l *waitingLine[T]) push(j *customer[T], until core.Time) {
	n := len(l.line)
	l.mixed = until < core.Infinity || n > 0 && (l.mixed || j.before(&l.line[n-1].ticket))
	j.deadline = -1
	if l.line = append(l.line, *j); until < core.Infinity {
		l.deadlines = append(l.deadlines, deadline{})
		l.placeDeadline(len(l.deadlines)-1, deadline{until, j.number, n})
	}
	if l.mixed {
		l.place(n, l.line[n])
	}
}

// remove takes out the job at a place, which is 0 for the first.
func (l *waitingLine[T]) remove(i int) customer[T] {
	j := l.line[i]
	if !l.mixed {
		l.line = rest(l.line, 1)
		return j
	}
	if j.deadline >= 0 {
		n := len(l.deadlines) - 1
		last := l.deadlines[n]
		if l.deadlines = l.deadlines[:n]; int(j.deadline) < n {
			l.placeDeadline(int(j.deadline), last)
		}
	}
	n := len(l.line) - 1
	last := l.line[n]
	if l.line[n], l.line = (customer[T]{}), l.line[:n]; i < n {
		l.place(i, last)
	}
	return j
}

// place fills a hole in the line with a job, which moves up or down to where it belongs.
func (l *waitingLine[T]) place(hole int, j customer[T]) {
	for ; hole > 0 && j.before(&l.line[(hole-1)/2].ticket); hole = (hole - 1) / 2 {
		l.put(hole, &l.line[(hole-1)/2])
	}
	for child := 2*hole + 1; child < len(l.line); hole, child = child, 2*child+1 {
		if child+1 < len(l.line) && l.line[child+1].before(&l.line[child].ticket) {
			child++
		}
		if j.before(&l.line[child].ticket) {
			break
		}
		l.put(hole, &l.line[child])
	}
	l.put(hole, &j)
}

func (l *waitingLine[T]) put(i int, j *customer[T]) {
	if l.line[i] = *j; j.deadline >= 0 {
		l.deadlines[j.deadline].place = i
	}
}

// placeDeadline is place for the other heap. Going through container/heap would allocate for each job.
func (l *waitingLine[T]) placeDeadline(hole int, d deadline) {
	put := func(i int, d deadline) { l.deadlines[i], l.line[d.place].deadline = d, int32(i) }
	for ; hole > 0 && d.before(&l.deadlines[(hole-1)/2]); hole = (hole - 1) / 2 {
		put(hole, l.deadlines[(hole-1)/2])
	}
	for child := 2*hole + 1; child < len(l.deadlines); hole, child = child, 2*child+1 {
		if child+1 < len(l.deadlines) && l.deadlines[child+1].before(&l.deadlines[child]) {
			child++
		}
		if d.before(&l.deadlines[child]) {
			break
		}
		put(hole, l.deadlines[child])
	}
	put(hole, d)
}
