package yardstick

import "math/bits"

func cells(p params) results {
	const channels, stay = 1000, 256 * unit
	const newCall = channels // as an event's value; any other is the channel to release
	side, load, handoff := p.number("side", 32), p.number("load", 950), p.number("handoff", 40)
	work, seed, until := p.number("work", 0), p.number("seed", 1), p.number("until", 1000)*unit
	gap := stay * 100 / (load * (100 - handoff))

	grid := make([]struct {
		site
		busy  [channels/64 + 1]uint64
		calls [channels]uint32
	}, side*side)
	pending := make(heap, 0, len(grid)*(channels+1))
	var events, blocked, checksum uint64
	admit := func(at, now uint64, call uint32) {
		c, word := &grid[at], 0
		for ^c.busy[word] == 0 { // the last is never full
			word++
		}
		channel := uint64(64*word + bits.TrailingZeros64(^c.busy[word]))
		if channel == channels {
			blocked++
			return
		}
		c.busy[word], c.calls[channel] = c.busy[word]|1<<(channel%64), call
		pending.push(event{now + wait(c.draw(), stay), at, channel})
	}
	for at := range side * side {
		grid[at].r = start(seed, at)
		for range load {
			admit(at, 0, uint32(grid[at].draw()))
		}
		pending.push(event{wait(grid[at].draw(), gap), at, newCall})
	}
	east, south := [4]uint64{1, side - 1, 0, 0}, [4]uint64{0, 0, 1, side - 1}
	for ; pending[0].time <= until; events++ {
		e := pending.pop()
		c := &grid[e.at]
		d := c.draw()
		if e.value == newCall {
			c.note(e.time, uint64(uint32(d)), work)
			admit(e.at, e.time, uint32(d))
			pending.push(event{e.time + wait(c.draw(), gap), e.at, newCall})
			continue
		}
		call := c.calls[e.value]
		c.busy[e.value/64] &^= 1 << (e.value % 64)
		if c.note(e.time, uint64(call), work); high(d, 100) < handoff {
			way := low(d, 4)
			to := (e.at/side+south[way])%side*side + (e.at+east[way])%side
			events++
			grid[to].note(e.time, uint64(call), work)
			admit(to, e.time, call)
		}
	}
	for at := range grid {
		checksum += grid[at].sum
	}
	return results{"events": events, "blocked": blocked, "checksum": hex(checksum)}
}
