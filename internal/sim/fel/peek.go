package fel

import "math/bits"

// Peek appends about n ids that will be due soon and that it has not given before.
// It is a hint for prefetching, and leaves out whatever is dear to find. It returns
// the time from which it has more to give.
func (c *Calendar) Peek(ids []int32, n int) (again float64, _ []int32) {
	c.peeked = max(c.peeked, c.first+1)
	again = float64(c.peeked) / c.scale
	for end := min(c.peeked+512, c.first+c.mask); len(ids) < n && c.peeked < end; {
		word := c.occupied[c.peeked&c.mask>>6] >> (c.peeked & 63)
		if word == 0 {
			c.peeked = c.peeked | 63 + 1
			continue
		}
		c.peeked += bits.TrailingZeros64(word) + 1
		p := c.page(c.heads[(c.peeked-1)&c.mask])
		ids = append(ids, p.ids[:p.count]...)
	}
	return again, ids
}
