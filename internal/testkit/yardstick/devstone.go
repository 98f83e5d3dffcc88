package yardstick

// graph lists, for each atomic, the atomics that its output reaches.
type graph [][]int32

func (g *graph) row(n int) []int32 {
	ids := make([]int32, n)
	for i := range ids {
		ids[i] = int32(len(*g))
		*g = append(*g, nil)
	}
	return ids
}

// buildDEVStone returns the flat graph and the atomics that the source reaches.
func buildDEVStone(kind string, width, depth int) (graph, []int32) {
	var g graph
	in1 := g.row(1) // the atomics behind each input of the level built so far
	var in2 []int32
	for range depth - 1 {
		row := g.row(width - 1)
		if kind == "HI" || kind == "HO" {
			for i := 1; i < len(row); i++ {
				g[row[i-1]] = row[i : i+1]
			}
		}
		switch kind {
		case "LI", "HI":
			in1 = append(in1, row...)
		case "HO":
			in1, in2 = append(in1, in2...), row
		case "HOmod":
			for _, a := range row {
				g[a] = in2
			}
			in2 = append([]int32(nil), row...)
			above := row
			for n := width - 1; n > 0; n-- {
				below := g.row(n)
				in2 = append(in2, below[0])
				for i, a := range below {
					if n == width-1 {
						g[a] = row
					} else {
						g[a] = above[i+1 : i+2]
					}
				}
				above = below
			}
		default:
			panic("unknown type " + kind)
		}
	}
	return g, append(in1, in2...)
}

func devstone(p params) results {
	g, entry := buildDEVStone(p.text("type", "HI"), int(p.number("width", 100)), int(p.number("depth", 100)))
	events, batch, work := p.number("events", 1), p.number("batch", 1), p.number("work", 0)

	inbox, load := make([]uint64, len(g)), make([]uint64, len(g))
	var active, woken []int32
	deliver := func(targets []int32, messages uint64) {
		for _, a := range targets {
			if inbox[a] == 0 {
				woken = append(woken, a)
			}
			inbox[a] += messages
		}
	}
	var transitions, received uint64
	for left := events; left > 0; left -= min(batch, left) {
		deliver(entry, min(batch, left))
		for len(woken) > 0 {
			active, woken = woken, active[:0]
			for _, a := range active {
				transitions++
				received += inbox[a]
				inbox[a] = 0
				for range 2 * work {
					load[a] = mix(load[a])
				}
			}
			for _, a := range active {
				deliver(g[a], 1)
			}
		}
	}
	return results{"atomics": len(g), "internals": transitions, "externals": transitions, "received": received}
}
