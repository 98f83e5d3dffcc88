package yardstick

func phold(p params) results {
	n, groups, tokens := p.number("atomics", 1024), p.number("groups", 2), p.number("tokens", 16)
	remote, priority := p.number("remote", 10), p.number("priority", 0)
	lookahead, spread := p.number("lookahead", 1000), p.number("spread", 10000)
	work, seed, until := p.number("work", 0), p.number("seed", 1), p.number("until", 100000)
	p.text("links", "") // changes how a model is expressed, not its results
	size := n / groups

	delay := func(r uint64) uint64 {
		if high(r, 1000) < priority {
			return 1
		}
		return lookahead + low(r, spread)
	}
	var pending heap
	for j := range n * tokens {
		r := start(seed, j)
		pending.push(event{delay(r), j / tokens, r})
	}
	var hops, checksum uint64
	for len(pending) > 0 && pending[0].time <= until {
		e := pending.pop()
		hops++
		checksum += mix(e.value ^ (e.time*n + e.at))
		r := next(e.value, work)
		d, base := mix(^r), e.at-e.at%size
		var to uint64
		if groups > 1 && high(d, 100) < remote {
			to = (base + size + low(d, n-size)) % n
		} else {
			to = base + (e.at-base+1+low(d, size-1))%size
		}
		pending.push(event{e.time + delay(r), to, r})
	}
	return results{"hops": hops, "checksum": hex(checksum)}
}
