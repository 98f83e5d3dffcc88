package yardstick

func classic(p params) results {
	n, jobs, remote := p.number("atomics", 1024), p.number("jobs", 16), p.number("remote", 25)
	work, seed, until := p.number("work", 0), p.number("seed", 1), p.number("until", 1000)*unit

	sites := make([]site, n)
	var pending heap
	for at := range n {
		sites[at].r = start(seed, at)
		for range jobs {
			job := sites[at].draw()
			pending.push(event{wait(job, unit), at, job})
		}
	}
	var events, checksum uint64
	for ; len(pending) > 0 && pending[0].time <= until; events++ {
		e := pending.pop()
		sites[e.at].note(e.time, e.value, work)
		d := sites[e.at].draw()
		if high(d, 100) < remote {
			e.at = low(d, n)
		}
		job := mix(^d)
		pending.push(event{e.time + wait(job, unit), e.at, job})
	}
	for _, s := range sites {
		checksum += s.sum
	}
	return results{"events": events, "checksum": hex(checksum)}
}
