package property

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A part describes a component. The kernel's model and the oracle's are both made from it.
type part struct {
	name      string
	children  []*part // nil for an atomic
	couplings []coupling
	selects   bool // it has a select function

	seed, poison  uint64
	lookahead     float64 // of a conveyor; 0 for a churner
	externalFirst bool
	courier       bool
	surgeon       bool // it changes the structure
	quiet         bool // it seldom defers an action, each of which ends a saved state's interval
}

// An end is a port of a child, or of the coupled model itself.
type end struct{ child, port int }

const itself = -1

// A coupling with several sources or targets is made with ConnectAll.
type coupling struct {
	from, to  []end
	fan       bool
	delay     float64
	translate bool
}

type generator struct {
	*rand.Rand
	delays   []float64
	poison   uint64
	atomics  int
	churners bool // there are no conveyors, which need exact times from 0 on
	couriers bool // all atomics are
	surgeons int  // so many atomics in four are
	quiet    bool
	ports    int  // the types that couplings have
	forward  bool // instant couplings lead only to later components, which the kernel makes use of
}

// A plan is a model and all that is done to it.
type plan struct {
	top        *part
	until      float64
	resolution float64
	classic    bool
	dynamic    bool      // the first atomic changes the structure, and others may
	editEvery  uint64    // one call of Restructure in so many makes edits
	kind       generator // of the parts that those add
	stopEvery  float64
	inputs     []input // in the order in which they are given
}

// An input is given before the run, or late: once its time has been simulated.
type input struct {
	time    float64
	late    bool
	port    int
	message any
}

func generate(seed uint64) (p plan) {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	p.classic, p.dynamic, p.until = seed%10 == 3, seed%5 == 2, float64(2+g.IntN(6))
	g.couriers, g.quiet, g.ports = g.IntN(4) == 0, g.IntN(3) > 0, portTypes
	if !g.couriers && g.IntN(2) == 0 {
		g.ports = parcelPort // so that atomics can coast
	}
	if g.IntN(6) == 0 {
		p.resolution, g.churners = []float64{0.5, 0.1, 0.3, 0.07}[g.IntN(4)], true
	}
	if g.IntN(4) == 0 {
		p.stopEvery = []float64{0.125, 0.75, 1}[g.IntN(3)]
	}
	for n := g.IntN(3) * g.IntN(4); n > 0 && p.resolution == 0; n-- {
		port := g.IntN(portTypes)
		if g.couriers { // an input goes to many, so none may change it
			port = wordPort
		}
		p.inputs = append(p.inputs, input{float64(g.IntN(8)) / 4, g.IntN(2) == 0, port, fromInt(port, g.Int64N(100))})
	}
	slices.SortStableFunc(p.inputs, func(a, b input) int { return cmp.Compare(a.turn(), b.turn()) })
	g.delays = [][]float64{
		{0, 0, 0, 0.25, 0.5, 1, 1e-20},
		{0, 0, 0, 0.25, 0.5, 1, 1e-20},
		{0},
		{0.5, 0.5, 1, 3},
		{1},
	}[g.IntN(5)]
	g.forward = g.IntN(6) == 0
	if g.IntN(8) == 0 {
		g.poison = 200
	}
	if p.dynamic {
		g.surgeons, p.editEvery = []int{0, 1, 4}[g.IntN(3)], []uint64{1, 4, 20}[g.IntN(3)]
	}
	if p.top = g.coupled("top", 2); p.dynamic {
		p.top.children[0], p.kind = &part{name: "c0", seed: g.Uint64(), surgeon: true, courier: g.couriers, quiet: g.quiet}, g
	}
	return p
}

func (in input) turn() float64 {
	if in.late {
		return in.time
	}
	return -1
}

// choose is the select function of the models that have one.
func choose(due []string) string { return due[int(due[0][1]+due[len(due)-1][1])%len(due)] }

func (g *generator) coupled(name string, depth int) *part {
	p := &part{name: name, children: []*part{}, selects: g.IntN(2) == 0}
	for i := range 1 + depth + g.IntN(4) {
		name := fmt.Sprint("c", i)
		if depth > 0 && g.atomics < 10 && g.IntN(3) == 0 {
			p.children = append(p.children, g.coupled(name, depth-1))
			continue
		}
		child := &part{name: name, seed: g.Uint64(), poison: g.poison, externalFirst: g.IntN(4) == 0 && !g.couriers, courier: g.couriers, quiet: g.quiet}
		if g.IntN(4) == 0 && !g.churners && !g.couriers {
			child.lookahead = float64(1+g.IntN(4)) / 2
		}
		if g.surgeons > 0 && child.lookahead == 0 && !child.externalFirst {
			child.surgeon = g.IntN(4) < g.surgeons
		}
		p.children = append(p.children, child)
		g.atomics++
	}

	taken := map[[2]end]bool{}
	for range len(p.children) * (2 + g.IntN(8)) {
		c := g.coupling(len(p.children))
		if name == "top" && !c.fan && c.from[0].child == itself && g.IntN(3) > 0 {
			c.delay = 0 // so that an input can fall inside a window
		}
		if (!g.forward || !c.leadsBack()) && c.claim(taken) {
			p.couplings = append(p.couplings, c)
		}
	}
	return p
}

func (g *generator) coupling(children int) coupling {
	c := coupling{delay: g.delays[g.IntN(len(g.delays))], fan: g.IntN(8) == 0}
	port := g.IntN(g.ports)
	if g.couriers && g.IntN(2) == 0 {
		port = parcelPort
	}
	pick := func(port int) []end {
		var ends []end
		count := 1
		if c.fan {
			count += g.IntN(children)
		}
		for _, child := range g.Perm(children + 1)[:count] {
			ends = append(ends, end{child - 1, port})
		}
		return ends
	}
	c.from = pick(port)
	if c.translate = !c.fan && g.IntN(4) == 0; c.translate {
		port = g.IntN(g.ports)
	}
	c.to = pick(port)
	if c.fan && g.IntN(2) == 0 { // every child in order, which the kernel routes by arithmetic
		c.to = nil
		for child := range children {
			c.to = append(c.to, end{child, port})
		}
	}
	return c
}

func (c *coupling) leadsBack() bool {
	return c.fan || c.delay == 0 && c.to[0].child != itself && c.to[0].child < c.from[0].child
}

// claim reports whether the coupling is legal, and if so records its pairs.
func (c *coupling) claim(taken map[[2]end]bool) bool {
	for _, from := range c.from {
		for _, to := range c.to {
			if taken[[2]end{from, to}] || from.child == to.child && (from.child == itself || c.delay == 0 && !c.fan) {
				return false
			}
		}
	}
	for _, from := range c.from {
		for _, to := range c.to {
			taken[[2]end{from, to}] = true
		}
	}
	return true
}

func (p *part) behaviour() behaviour {
	if p.courier {
		return newCourier(p.seed)
	}
	if p.lookahead > 0 {
		return &conveyor{lookahead: p.lookahead, hash: p.seed, held: []token{{float64(p.seed%4) / 4, -1}}}
	}
	return newChurner(p.seed, p.poison)
}

// logs reports whether the atomic defers the logging of a line.
func (p *part) logs(line string) bool { return !p.quiet || strings.HasSuffix(line, "7") }

// translate changes a parcel in place, which no other receiver may notice.
func translate(message any, toPort int) any {
	if p, ok := message.(*parcel); ok && len(p.Items) > 0 {
		if p.Items[0]++; toPort == parcelPort {
			return p
		}
	}
	return fromInt(toPort, (toInt(message)*3+1)%100)
}
