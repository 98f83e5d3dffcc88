package yardstick

import "fmt"

func mix(z uint64) uint64 {
	z += 0x9E3779B97F4A7C15
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

func start(seed, i uint64) uint64 { return mix(seed<<32 + i) }
func low(r, m uint64) uint64      { return (r & 0xFFFFFFFF) * m >> 32 }
func high(r, m uint64) uint64     { return (r >> 32) * m >> 32 }
func hex(sum uint64) string       { return fmt.Sprintf("%016x", sum) }

func next(r, work uint64) uint64 {
	for range 1 + work {
		r = mix(r)
	}
	return r
}

type event struct{ time, at, value uint64 }

// heap is a plain binary min-heap on time.
type heap []event

func (h *heap) push(e event) {
	*h = append(*h, e)
	s := *h
	i := len(s) - 1
	for ; i > 0 && e.time < s[(i-1)/2].time; i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i] = e
}

func (h *heap) pop() event {
	s := *h
	top, last := s[0], s[len(s)-1]
	s = s[:len(s)-1]
	*h = s
	if len(s) == 0 {
		return top
	}
	i := 0
	for child := 1; child < len(s); child = 2*i + 1 {
		if child+1 < len(s) && s[child+1].time < s[child].time {
			child++
		}
		if last.time <= s[child].time {
			break
		}
		s[i], i = s[child], child
	}
	s[i] = last
	return top
}
