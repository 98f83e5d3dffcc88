package yardstick

func interconnect(p params) results {
	n, spread := p.number("atomics", 64), p.number("spread", 100)
	work, seed, until := p.number("work", 0), p.number("seed", 1), p.number("until", 10000)

	type atomic struct{ sum, received uint64 }
	atomics := make([]atomic, n)
	var pending heap
	for a := range n {
		r := start(seed, a)
		pending.push(event{1 + low(r, spread), a, r})
	}
	var sent uint64
	for pending[0].time <= until {
		e := pending.pop()
		sent++
		for a := range atomics {
			if uint64(a) != e.at {
				atomics[a].received++
				atomics[a].sum += e.value ^ e.time
			}
		}
		r := next(e.value, work)
		pending.push(event{e.time + 1 + low(r, spread), e.at, r})
	}
	var received, checksum uint64
	for a, atomic := range atomics {
		received += atomic.received
		checksum += mix(atomic.sum + uint64(a))
	}
	return results{"sent": sent, "received": received, "checksum": hex(checksum)}
}
