package reach

import "slices"

// A graph has the edges of its nodes, one node after the other.
type graph struct{ targets, ends []int32 }

func (g *graph) start(node int) int32 {
	if node == 0 {
		return 0
	}
	return g.ends[node-1]
}

// addEdge adds one to the node that is not ended yet.
func (g *graph) addEdge(to int32) {
	if own := g.targets[g.start(len(g.ends)):]; len(own) == 0 || own[len(own)-1] != to {
		g.targets = append(g.targets, to)
	}
}

func (g *graph) endNode() { g.ends = append(g.ends, int32(len(g.targets))) }

func (g *graph) from(node int32) []int32 {
	if int(node) >= len(g.ends) {
		return nil
	}
	return g.targets[g.start(int(node)):g.ends[node]]
}

// only returns the graph of some of the edges.
func (g *graph) only(nodes int, keep func(from, to int32) bool) (part graph) {
	for node := range int32(nodes) {
		for _, to := range g.from(node) {
			if keep(node, to) {
				part.addEdge(to)
			}
		}
		part.endNode()
	}
	return part
}

func (g *graph) reversed(nodes int) graph {
	back := graph{make([]int32, len(g.targets)), make([]int32, nodes)}
	for _, to := range g.targets {
		back.ends[to]++
	}
	var sum int32
	for node, n := range back.ends { // each end is a start, until the edges are in
		back.ends[node], sum = sum, sum+n
	}
	for node := range int32(nodes) {
		for _, to := range g.from(node) {
			back.targets[back.ends[to]] = node
			back.ends[to]++
		}
	}
	return back
}

// cyclic reports whether a component has a cycle.
func (g *graph) cyclic(component []int32) bool {
	return len(component) > 1 || slices.Contains(g.from(component[0]), component[0])
}

// looped marks the nodes that are on a cycle.
func (g *graph) looped(nodes int) []bool {
	on := make([]bool, nodes)
	g.components(nodes, func(component []int32, _ bool) {
		for _, node := range component {
			on[node] = g.cyclic(component)
		}
	})
	return on
}

// loops counts the components that have a cycle, and returns the least node in any.
func (g *graph) loops(nodes int) (count int, first int32) {
	first = int32(nodes)
	g.components(nodes, func(component []int32, _ bool) {
		if g.cyclic(component) {
			count, first = count+1, min(first, slices.Min(component))
		}
	})
	return count, first
}

// longest returns the most edges in a path, in a graph that has no cycle.
func (g *graph) longest(nodes int) (most int32) {
	onward := make([]int32, nodes)
	g.components(nodes, func(component []int32, _ bool) {
		node := component[0]
		for _, to := range g.from(node) {
			onward[node] = max(onward[node], onward[to]+1)
		}
		most = max(most, onward[node])
	})
	return most
}

// components shows each strongly connected one, which is final if no edge leaves it, after all that it leads to.
// It is Tarjan's algorithm, with a stack of its own since a path can have millions of nodes.
func (g *graph) components(nodes int, each func(component []int32, final bool)) {
	type visit struct{ node, edge, low, height int32 }
	const unseen, closed = 0, 1<<31 - 1
	var path []visit
	var open []int32
	order := make([]int32, nodes) // a node's height in open, from 1
	enter := func(node int32) {
		open = append(open, node)
		order[node] = int32(len(open))
		path = append(path, visit{node, 0, order[node], order[node]})
	}
	for root := range int32(nodes) {
		if order[root] == unseen {
			enter(root)
		}
		for len(path) > 0 {
			v := &path[len(path)-1]
			if next := g.from(v.node)[v.edge:]; len(next) > 0 {
				if v.edge++; order[next[0]] == unseen {
					enter(next[0])
				} else {
					v.low = min(v.low, order[next[0]])
				}
				continue
			}
			if path = path[:len(path)-1]; v.low < v.height {
				path[len(path)-1].low = min(path[len(path)-1].low, v.low)
				continue
			}
			component := open[v.height-1:]
			each(component, !slices.ContainsFunc(component, func(node int32) bool {
				return slices.ContainsFunc(g.from(node), func(to int32) bool { return order[to] == closed })
			}))
			for _, node := range component {
				order[node] = closed
			}
			open = open[:v.height-1]
		}
	}
}

// cycle returns a shortest way from a node back to it, which there must be.
func (g *graph) cycle(node int32) (way []int32) {
	before := map[int32]int32{}
	for queue := []int32{node}; ; queue = queue[1:] {
		for _, next := range g.from(queue[0]) {
			if next == node {
				for at := queue[0]; at != node; at = before[at] {
					way = append(way, at)
				}
				slices.Reverse(way)
				return append(way, node)
			} else if _, seen := before[next]; !seen {
				before[next], queue = queue[0], append(queue, next)
			}
		}
	}
}
