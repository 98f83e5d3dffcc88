package fel

// Heap is a List on a 4-ary heap, which is as fast for any distribution of times.
type Heap struct {
	entries []entry
	place   []int32 // by id: its index in entries plus one, or 0
}

type entry struct {
	at float64
	id int32
}

// NewHeap returns an empty Heap for n ids.
func NewHeap(n int) *Heap { return &Heap{place: make([]int32, n)} }

// Next implements List.
func (h *Heap) Next() float64 {
	if len(h.entries) == 0 {
		return infinity
	}
	return h.entries[0].at
}

// Schedule implements List.
func (h *Heap) Schedule(id int32, at float64) {
	i := int(h.place[id]) - 1
	switch {
	case at != infinity && i < 0:
		h.entries = append(h.entries, entry{})
		h.raise(len(h.entries)-1, entry{at, id})
	case at != infinity:
		h.settle(i, entry{at, id})
	case i >= 0:
		h.remove(i)
	}
}

// Take implements List.
func (h *Heap) Take(until float64, due []int32) (at float64, n int) {
	for at = h.Next(); at <= until && len(h.entries) > 0 && h.entries[0].at == at; n++ {
		due[n] = h.Pop()
	}
	return at, n
}

// Pop removes and returns an id with the least time. There must be one.
func (h *Heap) Pop() int32 {
	id := h.entries[0].id
	h.remove(0)
	return id
}

// Len returns how many ids the heap was made for.
func (h *Heap) Len() int { return len(h.place) }

func (h *Heap) remove(i int) {
	h.place[h.entries[i].id] = 0
	n := len(h.entries) - 1
	last := h.entries[n]
	if h.entries = h.entries[:n]; i < n {
		h.settle(i, last)
	}
}

// settle puts e in the hole at i, or where the order takes it from there.
func (h *Heap) settle(i int, e entry) {
	entries := h.entries
	if i > 0 && e.at < entries[(i-1)/4].at {
		h.raise(i, e)
		return
	}
	for first := 4*i + 1; first < len(entries); first = 4*i + 1 {
		least, at := first, entries[first].at
		for child := first + 1; child < min(first+4, len(entries)); child++ {
			if entries[child].at < at {
				least, at = child, entries[child].at
			}
		}
		if e.at <= at {
			break
		}
		h.put(i, entries[least])
		i = least
	}
	h.put(i, e)
}

func (h *Heap) raise(i int, e entry) {
	for ; i > 0 && e.at < h.entries[(i-1)/4].at; i = (i - 1) / 4 {
		h.put(i, h.entries[(i-1)/4])
	}
	h.put(i, e)
}

func (h *Heap) put(i int, e entry) { h.entries[i], h.place[e.id] = e, int32(i+1) }
