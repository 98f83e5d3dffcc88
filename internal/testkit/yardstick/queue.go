package yardstick

func queue(p params) results {
	n := p.number("width", 20) * p.number("depth", 20)
	period, spread := p.number("period", 1000), p.number("spread", 1600)
	work, seed, until := p.number("work", 0), p.number("seed", 1), p.number("until", 1000000)

	// Jobs never overtake each other, so two counters stand for a processor's queue.
	type processor struct{ r, arrived, finished uint64 }
	chain := make([]processor, n)
	for i := range chain {
		chain[i].r = start(seed, uint64(i))
	}
	var pending heap
	serve := func(at, now uint64) {
		chain[at].r = next(chain[at].r, work)
		pending.push(event{time: now + 1 + low(chain[at].r, spread), at: at})
	}
	arrive := func(at, now uint64) {
		if chain[at].arrived++; chain[at].arrived-chain[at].finished == 1 {
			serve(at, now)
		}
	}

	generator := n
	pending.push(event{time: period, at: generator})
	var served, checksum uint64
	for pending[0].time <= until {
		e := pending.pop()
		if e.at == generator {
			pending.push(event{time: e.time + period, at: generator})
			arrive(0, e.time)
			continue
		}
		proc := &chain[e.at]
		served++
		checksum += mix(proc.r ^ (e.time*n + e.at) ^ proc.finished<<40)
		if proc.finished++; proc.arrived > proc.finished {
			serve(e.at, e.time)
		}
		if e.at+1 < n {
			arrive(e.at+1, e.time)
		}
	}
	return results{"served": served, "completed": chain[n-1].finished, "checksum": hex(checksum)}
}
