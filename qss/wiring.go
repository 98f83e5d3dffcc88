package qss

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/kernel"
)

func init() { kernel.Signals = kernel.Reviewer{Before: reviewWiring, After: reviewRun} }

// A block is one of this package.
type block interface{ continuous() }

func (*source) continuous()      {}
func (*follower) continuous()    {}
func (*pacer) continuous()       {}
func (*tracker) continuous()     {}
func (*Sampler) continuous()     {}
func (r *relay) asRelay() *relay { return r }

type relayer interface{ asRelay() *relay }

// eachBlock visits those of a model, in the order of declaration.
func eachBlock(m *kernel.Coupled, visit func(*kernel.Component)) {
	for _, c := range m.Children {
		if _, ours := c.Atomic.(block); (ours || kernel.IsSolved(c.Atomic)) && !c.Removed && !reflect.ValueOf(c.Atomic).IsNil() {
			visit(c)
		} else if c.Coupled != nil {
			eachBlock(c.Coupled, visit)
		}
	}
}

// A node is a block, and the signals that come to it from others.
type node struct {
	*kernel.Component
	inputs, outputs []*socket
	visited         int // in the search for loops: 1 while it is on the way, and 2 after
}

// A socket is a port of a block.
type socket struct {
	*node
	port   *kernel.Port
	name   string
	signal bool // of an input
	from   []feeder
}

type feeder struct {
	*socket
	delayed bool
}

func (s *socket) String() string { return s.Path() + "." + s.name }

func (n *node) Input(name *string, in *kernel.Inlet, kind *kernel.Kind) {
	n.inputs = append(n.inputs, &socket{node: n, port: in.Declared(), name: *name, signal: kind.Type == reflect.TypeFor[Signal]()})
}

func (n *node) Output(name *string, out *kernel.Outlet) {
	n.outputs = append(n.outputs, &socket{node: n, port: out.Declared(), name: *name})
}

func wire(top *kernel.Coupled) (nodes []*node) {
	inputs := map[*kernel.Port]*socket{}
	eachBlock(top, func(c *kernel.Component) {
		n := &node{Component: c}
		kernel.LayoutOf(reflect.TypeOf(c.Atomic).Elem()).Visit(c.Atomic, n)
		for _, in := range n.inputs {
			if in.signal {
				inputs[in.port] = in
			}
		}
		nodes = append(nodes, n)
	})
	for _, n := range nodes {
		switch n.Atomic.(type) {
		case *Sampler, *Crossing: // they send numbers
			continue
		}
		for _, out := range n.outputs {
			spread(feeder{socket: out}, out.port, inputs, map[*kernel.Port]bool{})
		}
	}
	return nodes
}

// spread follows a signal from a port, through those of coupled models.
func spread(f feeder, from *kernel.Port, inputs map[*kernel.Port]*socket, passed map[*kernel.Port]bool) {
	for _, k := range from.Couplings() {
		targets := []*kernel.Port{k.To}
		if k.To == nil {
			targets = k.Spec.Fan.To
		}
		for _, to := range targets {
			next, in := feeder{f.socket, f.delayed || k.Spec != nil && k.Spec.Delay > 0}, inputs[to]
			switch {
			case k.Spec != nil && k.Spec.Translate != nil && kernel.IsSolved(f.Atomic): // a number, from an event
			case k.To == nil && from.Owner == to.Owner && (to.Owner != nil || in != nil && in.node == f.node):
			case in != nil:
				in.from = append(in.from, next)
			case !passed[to]:
				passed[to] = true
				spread(next, to, inputs, passed)
			}
		}
	}
}

// reviewWiring finds couplings that cannot mean what they seem to, and tells each relay what lies upstream.
func reviewWiring(top *kernel.Coupled) (found []kernel.Finding) {
	nodes := wire(top)
	for _, n := range nodes {
		for i, in := range n.inputs {
			if len(in.from) > 1 {
				found = append(found, kernel.Finding{Component: n.Component, Text: fmt.Sprintf(
					"its input %s has signals from both %s and %s, and each replaces the other: add them with a Sum, or choose with a Switch",
					in.name, in.from[0], in.from[1])})
			}
			if in.port.Fed == 0 && n.needs(i) {
				found = append(found, kernel.Finding{Component: n.Component, Text: fmt.Sprintf(
					"it reads its input %s, which is unconnected and so always 0: couple a signal to it", in.name)})
			}
		}
		if r, ok := n.Atomic.(relayer); ok {
			r.asRelay().corners = n.corners()
		} else if l, ok := n.Atomic.(*Lookup); ok {
			l.corners = n.corners()
		}
	}
	for _, always := range []bool{true, false} {
		if loop := findLoop(nodes, always); loop != nil {
			var names []string
			for _, n := range append(loop, loop[0]) {
				names = append(names, n.Path())
			}
			return append(found, kernel.Finding{Component: loop[0].Component, Fatal: always, Text: fmt.Sprintf(
				"it is in an algebraic loop, %s, round which a signal goes for ever in no time: "+
					"solve that equation in one Function, or lead the loop through an Integrator's out", strings.Join(names, " -> "))})
		}
	}
	return found
}

// needs reports whether the block makes no sense without one of its inputs.
func (n *node) needs(input int) bool {
	switch b := n.Atomic.(type) {
	case *Function:
		return b.parsed() && b.formula.Uses[input]
	case *Product:
		return input == 1 && n.inputs[0].port.Fed > 0
	case *Lookup:
		return true
	}
	return false
}

func (f *Function) parsed() bool { return f.formula != nil || f.Validate() == nil }

// echoes reports whether a signal on an input is answered at once on an output: always, or at least sometimes.
func echoes(in, out *socket, always bool) bool {
	switch b := in.Atomic.(type) {
	case *Gain, *Sum, *Product, *Function:
		return true
	case *Integrator:
		return out.name == "state"
	case *Saturation, *Switch:
		return !always && in.name != "control"
	case *Lookup:
		return !always && b.Interpolation != "hold"
	}
	return false
}

// findLoop returns blocks of which each echoes the one before, or nil.
func findLoop(nodes []*node, always bool) []*node {
	var way []*node
	var search func(out *socket) []*node
	search = func(out *socket) []*node {
		n := out.node
		if n.visited == 2 || !slices.ContainsFunc(n.inputs, func(in *socket) bool { return echoes(in, out, always) }) {
			return nil
		} else if n.visited == 1 {
			loop := way[slices.Index(way, n):]
			slices.Reverse(loop[1:])
			return loop
		}
		n.visited, way = 1, append(way, n)
		for _, in := range n.inputs {
			for _, f := range in.from {
				if f.delayed || !echoes(in, out, always) {
					continue
				} else if loop := search(f.socket); loop != nil {
					return loop
				}
			}
		}
		n.visited, way = 2, way[:len(way)-1]
		return nil
	}
	for _, n := range nodes {
		n.visited = 0
	}
	for _, n := range nodes {
		for _, out := range n.outputs {
			if loop := search(out); loop != nil {
				return loop
			}
		}
	}
	return nil
}
