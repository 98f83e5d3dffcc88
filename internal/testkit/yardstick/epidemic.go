package yardstick

func epidemic(p params) results {
	const susceptible, infectious, immune = 0, 1, 2
	n, far, graph := p.number("people", 100000), p.number("far", 10), p.number("graph", 1)
	work, seed, until := p.number("work", 0), p.number("seed", 1), p.number("until", 100)*unit

	people := make([]struct {
		site
		contacts [8]uint32
		health   uint8
	}, n)
	var pending heap
	var events, infections, checksum uint64
	become := func(at, now uint64, health uint8, mean uint64) {
		people[at].health = health
		pending.push(event{now + wait(people[at].draw(), mean), at, 0})
	}
	span := (n - 1001) / 8
	for at := range n {
		people[at].r = start(seed, at)
		for j := range uint64(8) {
			d := start(graph, n+8*at+j)
			away := 1 + j/2*125 + low(d, 125)
			if high(d, 1000) < far {
				away = 501 + j*span + low(d, span)
			} else if j%2 == 1 {
				away = n - away
			}
			people[at].contacts[j] = uint32((at + away) % n)
		}
	}
	for ; infections < 10; infections++ {
		become(n/4+infections, 0, infectious, unit/4)
	}
	for ; len(pending) > 0 && pending[0].time <= until; events++ {
		e := pending.pop()
		person := &people[e.at]
		if person.note(e.time, e.at, work); person.health == immune {
			person.health = susceptible
		} else if d := person.draw(); high(d, 4) == 0 {
			become(e.at, e.time, immune, 4*unit)
		} else {
			become(e.at, e.time, infectious, unit/4)
			to := uint64(person.contacts[low(d, 8)])
			events++
			if people[to].note(e.time, e.at, work); people[to].health == susceptible {
				infections++
				become(to, e.time, infectious, unit/4)
			}
		}
	}
	for at := range people {
		checksum += people[at].sum
	}
	return results{"events": events, "infections": infections, "checksum": hex(checksum)}
}
