package fel

import "math/bits"

// Peek appends about n ids that will be due soon and that it has not given before.
// It is a hint for prefetching, and leaves out whatever is dear to find. It returns
// the time from which it has more to give.
func (q *Buckets) Peek(ids []int32, n int) (again float64, _ []int32) {
	q.peeked = max(q.peeked, q.first+1)
	again = float64(q.peeked) / q.scale
	for end := min(q.peeked+512, q.first+q.mask); len(ids) < n && q.peeked < end; {
		word := q.occupied[q.peeked&q.mask>>6] >> (q.peeked & 63)
		if word == 0 {
			q.peeked = q.peeked | 63 + 1
			continue
		}
		q.peeked += bits.TrailingZeros64(word) + 1
		p := q.page(q.heads[(q.peeked-1)&q.mask])
		ids = append(ids, p.ids[:p.count]...)
	}
	return again, ids
}
