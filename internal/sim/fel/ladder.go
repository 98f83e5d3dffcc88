package fel

import (
	"cmp"
	"math"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel/unchecked"
)

// Ladder is a List for models that outgrow the cache, after Tang and others (2005). It never
// waits for memory, and it knows who comes next, so that their memory can be fetched early.
//
// A time is only appended to its rung, which is sorted when its turn comes. An entry is not
// looked for when its id gets another time: it goes stale, and is dropped when it is met.
type Ladder struct {
	times []float64 // by id

	near   []entry // the current rung, sorted, from head on
	head   int
	peeked int     // Peek has given near up to here
	late   []entry // a heap of what has come for the current rung, or for an earlier time

	// A time t is on rung (t-base)*scale, rounded down, or in top if there is none that high.
	base, scale float64
	rungs       []rung
	next        int // the first rung after the current one
	top         []entry

	entries int // stale ones included
	strain  int // what better rungs would have saved since they were made
	spare   *block
	scratch []entry
	counts  []int32
	_       [128]byte // the next may be another node's
}

type rung struct {
	last *block
	used int // of last
}

type block struct {
	before  *block
	entries [15]entry
}

// NewLadder returns an empty Ladder for n ids.
func NewLadder(n int) *Ladder { return &Ladder{times: slices.Repeat([]float64{infinity}, n)} }

// perRung is about how many entries a rung should have: enough to fetch memory for together,
// and few beside all, or most times would fall on the current one.
func perRung(entries int) int { return min(max(entries/32, 8), 128) }

func (l *Ladder) stale(e entry) bool { return *unchecked.At(l.times, int(e.id)) != e.at }

// Schedule implements List.
func (l *Ladder) Schedule(id int32, at float64) {
	if *unchecked.At(l.times, int(id)) = at; at != infinity {
		l.entries++
		l.add(entry{at, id})
	}
}

func (l *Ladder) add(e entry) {
	switch height := (e.at - l.base) * l.scale; {
	case height < float64(l.next):
		l.pushLate(e)
	case height < float64(len(l.rungs)):
		r := unchecked.At(l.rungs, int(height))
		if r.last == nil || r.used == len(r.last.entries) {
			l.extend(r)
		}
		*unchecked.At(r.last.entries[:], r.used) = e
		r.used++
	default:
		l.top = append(l.top, e)
	}
}

func (l *Ladder) extend(r *rung) {
	b := l.spare
	if b == nil {
		b = new(block)
	}
	l.spare, b.before, r.last, r.used = b.before, r.last, b, 0
}

// Next implements List.
func (l *Ladder) Next() float64 {
	for {
		for l.head < len(l.near) && l.stale(l.near[l.head]) {
			l.head++
			l.entries--
		}
		for len(l.late) > 0 && l.stale(l.late[0]) {
			l.popLate()
		}
		switch {
		case l.strain > 2*l.entries+256 || l.entries > 3*len(l.times)+256:
			l.rebuild()
		case l.head < len(l.near):
			if at := l.near[l.head].at; len(l.late) == 0 || at < l.late[0].at {
				return at
			}
			return l.late[0].at
		case len(l.late) > 0:
			return l.late[0].at
		case l.next < len(l.rungs):
			l.climb()
		case len(l.top) > 0:
			l.rebuild()
		default:
			return infinity
		}
	}
}

// Take implements List.
func (l *Ladder) Take(until float64, due []int32) (at float64, n int) {
	if at = l.Next(); at > until {
		return at, 0
	}
	take := func(e entry) {
		if t := unchecked.At(l.times, int(e.id)); *t == at {
			*t, *unchecked.At(due, n) = infinity, e.id
			n++
		}
	}
	for ; l.head < len(l.near) && l.near[l.head].at <= at; l.head++ {
		take(l.near[l.head])
		l.entries--
	}
	for ; len(l.late) > 0 && l.late[0].at <= at; l.popLate() {
		take(l.late[0])
	}
	return at, n
}

// foresight is how far ahead Peek looks.
const foresight = 14

// Peek returns the next id that will be due soon and that it has not given before, or -1.
// It is a hint for fetching memory.
func (l *Ladder) Peek() int32 {
	if l.peeked = max(l.peeked, l.head); l.peeked >= l.head+foresight {
		return -1
	}
	if l.peeked == len(l.near) && l.next < len(l.rungs) {
		l.climb()
	}
	if l.peeked == len(l.near) {
		return -1
	}
	l.peeked++
	return l.near[l.peeked-1].id
}

// empty appends a rung's entries to a list.
func (l *Ladder) empty(r *rung, all []entry) []entry {
	for b := r.last; b != nil; b = r.last {
		all = append(all, b.entries[:r.used]...)
		r.last, r.used, b.before, l.spare = b.before, len(b.entries), l.spare, b
	}
	return all
}

// fresh drops the stale entries of a list.
func (l *Ladder) fresh(all []entry) []entry {
	kept := 0
	for _, e := range all {
		if all[kept] = e; !l.stale(e) {
			kept++
		}
	}
	l.entries -= len(all) - kept
	return all[:kept]
}

// climb makes the next rung the current one, and adds it to what is left of the last.
func (l *Ladder) climb() {
	all, left := l.fresh(l.empty(&l.rungs[l.next], l.scratch[:0])), copy(l.near, l.near[l.head:])
	l.scratch, l.near, l.head, l.peeked = all, slices.Grow(l.near[:left], len(all))[:left+len(all)], 0, max(l.peeked-l.head, 0)
	if len(all) > 0 {
		l.sort(l.near[left:], all, float64(l.next))
	}
	l.next++
}

// sort puts the entries of a rung in near: by counting, which leaves little for insertion to do.
func (l *Ladder) sort(near, all []entry, rung float64) {
	counts, most := cleared(l.counts, 2*len(all)+2), int32(0)
	l.counts = counts
	parts := float64(2 * len(all))
	part := func(e entry) *int32 { return &counts[int(((e.at-l.base)*l.scale-rung)*parts)] }
	for _, e := range all {
		*part(e)++
	}
	var total int32
	for i, count := range counts {
		counts[i], total, most = total, total+count, max(most, count)
	}
	for _, e := range all {
		p := part(e)
		near[*p] = e
		*p++
	}
	if most > 24 {
		slices.SortFunc(near, func(a, b entry) int { return cmp.Compare(a.at, b.at) })
	} else {
		for i := 1; i < len(near); i++ {
			for j := i; j > 0 && near[j].at < near[j-1].at; j-- {
				near[j], near[j-1] = near[j-1], near[j]
			}
		}
	}
	if len(near) > 8*perRung(l.entries) && near[0].at != near[len(near)/2].at {
		l.strain += len(near) / 2
	}
}

// rebuild makes new rungs for what is listed. It takes as long as there are entries.
func (l *Ladder) rebuild() {
	all := append(append(l.top, l.near[l.head:]...), l.late...)
	for i := l.next; i < len(l.rungs); i++ {
		all = l.empty(&l.rungs[i], all)
	}
	if all = l.fresh(all); len(all) > len(l.times) { // an id that returns to a time has several entries
		all = all[:0]
		for id, at := range l.times {
			if at != infinity {
				all = append(all, entry{at, int32(id)})
			}
		}
	}
	l.near, l.head, l.peeked, l.late, l.top = l.near[:0], 0, 0, l.late[:0], all[:0]
	l.entries, l.strain, l.next, l.rungs = len(all), 0, 0, l.rungs[:0]
	if len(all) > 0 {
		l.shape(all)
	}
	for _, e := range all { // top is written no further than all has been read
		l.add(e)
	}
}

// shape fits the rungs to the earliest quarter of the times, and has them reach half of all at least.
func (l *Ladder) shape(all []entry) {
	sample := make([]float64, 0, 129)
	l.base = infinity
	for _, e := range all {
		l.base = min(l.base, e.at)
	}
	for i := 0; i < len(all); i += len(all)/128 + 1 {
		sample = append(sample, all[i].at-l.base)
	}
	slices.Sort(sample)
	each, rank := perRung(len(all)), len(sample)/4
	for rank+1 < len(sample) && sample[rank] == 0 {
		rank++
	}
	count := 8*len(all)/each + 16
	width := max(sample[rank]*float64(each*len(sample))/float64(len(all)*(rank+1)), 2*sample[len(sample)/2]/float64(count))
	if width == 0 { // all of one time, which says nothing of those to come
		width = l.base / float64(count)
	}
	l.scale, l.rungs = min(max(1/width, 0x1p-1000), math.MaxFloat64), cleared(l.rungs, count)
}

func (l *Ladder) pushLate(e entry) {
	l.late = append(l.late, e)
	h, i := l.late, len(l.late)-1
	if i > 32 {
		l.strain++
	}
	for ; i > 0 && e.at < h[(i-1)/2].at; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

func (l *Ladder) popLate() {
	n := len(l.late) - 1
	h, e, i := l.late, l.late[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1].at < h[child].at {
			child++
		}
		if e.at <= h[child].at {
			break
		}
		h[i], i = h[child], child
	}
	h[i], l.late, l.entries = e, h[:n], l.entries-1
}
