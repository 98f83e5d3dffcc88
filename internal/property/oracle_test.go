package property

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// The oracle follows the semantics word for word, with no regard for speed.

type stamp struct {
	time float64
	step int
}

func (s stamp) compare(o stamp) int { return cmp.Or(cmp.Compare(s.time, o.time), s.step-o.step) }

func (s stamp) after(d float64) stamp {
	if s.time+d == s.time {
		return stamp{s.time, s.step + 1}
	}
	return stamp{s.time + d, 0}
}

type component struct {
	*part
	parent   *component
	index    int
	path     string
	children []*component

	number int
	routes [portTypes][]route
	state  behaviour
	stream rand.PCG
	last   float64
	due    stamp
	keeps  bool
	lines  []string
	bags   [portTypes][]any
	oracle *oracle
}

type route struct {
	to         *component // nil if it leaves the model
	port       int
	self       bool
	delay      float64
	translated []int // the port type after each translation
}

type letter struct {
	at, sent           stamp
	sender, port, rank int
	route              route
	message            any
}

type oracle struct {
	atomics []*component
	now     stamp
	letters []letter
	outcome
}

// An outcome is all that a run must reproduce.
type outcome struct {
	log                                     []string
	digests                                 []uint64
	internal, external, confluent, messages int64
	exhausted                               bool
	fault                                   string // its place, time and cause
}

func (o *oracle) add(p *part, parent *component, index int, path string) *component {
	c := &component{part: p, parent: parent, index: index, path: path, oracle: o}
	if p.children == nil {
		c.number, c.state = len(o.atomics), p.behaviour()
		c.due = stamp{c.state.advance(), 0}
		o.atomics = append(o.atomics, c)
	}
	if parent != nil {
		path += "."
	}
	for i, child := range p.children {
		c.children = append(c.children, o.add(child, c, i, path+child.name))
	}
	return c
}

// routes follows the couplings in scope that start at an end, depth first.
func routes(scope *component, from end, so route) (found []route) {
	for _, c := range scope.couplings {
		if !slices.Contains(c.from, from) {
			continue
		}
		for _, to := range c.to {
			r := route{port: to.port, delay: so.delay + c.delay, translated: slices.Clone(so.translated), self: so.self || c.fan && to.child == from.child}
			if c.translate {
				r.translated = append(r.translated, to.port)
			}
			switch {
			case to.child == itself && scope.parent == nil:
				found = append(found, r)
			case to.child == itself:
				found = append(found, routes(scope.parent, end{scope.index, to.port}, r)...)
			case scope.children[to.child].state == nil:
				found = append(found, routes(scope.children[to.child], end{itself, to.port}, r)...)
			default:
				r.to = scope.children[to.child]
				found = append(found, r)
			}
		}
	}
	return found
}

func (c *component) now() float64       { return c.oracle.now.time }
func (c *component) rand() *rand.Rand   { return rand.New(&c.stream) }
func (c *component) bag(port int) []any { return c.bags[port] }
func (c *component) keep()              { c.keeps = true }
func (c *component) log(line string) {
	c.lines = append(c.lines, fmt.Sprint(c.path, " ", c.now(), " ", line))
}

func (c *component) send(port, destination int, message any) {
	o, all := c.oracle, c.routes[port]
	for rank, r := range all {
		if r.to == nil || r.self || destination >= 0 && rank != destination%len(all) {
			continue
		}
		l := letter{at: o.now, sent: o.now, sender: c.number, port: port, rank: rank, route: r, message: message}
		if r.delay > 0 {
			l.at = o.now.after(r.delay)
		}
		for _, toPort := range r.translated {
			if p, ok := l.message.(*parcel); ok {
				l.message = &parcel{slices.Clone(p.Items)}
			}
			l.message = translate(l.message, toPort)
		}
		o.letters = append(o.letters, l)
	}
}

func (o *oracle) run(until float64) outcome {
	for _, a := range o.atomics {
		for port := range a.routes {
			a.routes[port] = routes(a.parent, end{a.index, port}, route{})
		}
	}
	for o.fault == "" {
		o.now = stamp{time: math.Inf(1)}
		for _, a := range o.atomics {
			o.now = slices.MinFunc([]stamp{o.now, a.due}, stamp.compare)
		}
		for _, l := range o.letters {
			o.now = slices.MinFunc([]stamp{o.now, l.at}, stamp.compare)
		}
		if o.now.time > until {
			o.exhausted = math.IsInf(o.now.time, 1)
			for _, a := range o.atomics {
				o.digests = append(o.digests, a.state.digest())
			}
			return o.outcome
		}
		o.step()
	}
	return outcome{log: o.log, fault: o.fault}
}

func (o *oracle) step() {
	var running *component
	defer func() {
		if value := recover(); value != nil {
			o.fault = fmt.Sprint(running.path, " at time ", o.now.time, ": panic: ", value)
		}
	}()
	for _, running = range o.atomics {
		if running.due == o.now {
			running.state.output(running)
		}
	}
	slices.SortStableFunc(o.letters, func(a, b letter) int {
		return cmp.Or(a.sent.compare(b.sent), a.sender-b.sender, a.port-b.port, a.rank-b.rank)
	})
	fed := map[*component]bool{}
	o.letters = slices.DeleteFunc(o.letters, func(l letter) bool {
		if to := l.route.to; l.at == o.now {
			to.bags[l.route.port], fed[to] = append(to.bags[l.route.port], l.message), true
			o.messages++
		}
		return l.at == o.now
	})
	for _, running = range o.atomics {
		if due := running.due == o.now; due || fed[running] {
			o.transition(running, due, fed[running])
		}
	}
	for _, a := range o.atomics {
		o.log, a.lines = append(o.log, a.lines...), nil
	}
}

func (o *oracle) transition(a *component, due, fed bool) {
	a.keeps = false
	switch {
	case !fed:
		o.internal++
		a.state.internal(a)
	case !due:
		o.external++
		a.state.external(a, o.now.time-a.last)
	case a.externalFirst && a.lookahead == 0:
		o.confluent++
		a.state.external(a, 0)
		a.state.internal(a)
		a.keeps = false
	default:
		o.confluent++
		a.state.internal(a)
		a.due = o.now.after(a.state.advance())
		a.state.external(a, 0)
	}
	if !a.keeps {
		a.due = o.now.after(a.state.advance())
	}
	a.last, a.bags = o.now.time, [portTypes][]any{}
}
