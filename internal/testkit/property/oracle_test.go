package property

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
)

// The oracle follows the semantics word for word, with no regard for speed.

type stamp struct {
	time float64
	step int
}

func (s stamp) compare(o stamp) int { return cmp.Or(cmp.Compare(s.time, o.time), s.step-o.step) }

func (o *oracle) after(d float64) stamp {
	t := o.add(o.now.time, d)
	if t == o.now.time {
		return stamp{t, o.now.step + 1}
	}
	return stamp{t, 0}
}

// add works in exact decimals if there is a resolution.
func (o *oracle) add(t, d float64) float64 {
	if o.resolution == 0 || math.IsInf(d, 1) {
		return t + d
	}
	decimal := func(f float64) *big.Rat {
		r, _ := new(big.Rat).SetString(fmt.Sprint(f))
		return r
	}
	sum, r := decimal(t), decimal(o.resolution)
	sum.Add(sum, decimal(d)).Quo(sum, r).Add(sum, big.NewRat(1, 2))
	rounded, _ := sum.SetInt(new(big.Int).Quo(sum.Num(), sum.Denom())).Mul(sum, r).Float64()
	return rounded
}

type component struct {
	*part
	parent   *component
	index    int
	path     string
	children []*component // those of its part, and then those added
	wiring   []coupling   // as it now is
	removed  bool

	number int
	routes [][portTypes][]route // after each edit
	calls  [][2]int             // the edits of each call of Restructure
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
	plan
	seed     uint64
	top      *component
	atomics  []*component
	numbered int
	now      stamp
	letters  []letter
	leaving  []letter
	edits    []edit
	outcome
}

// An outcome is all that a run must reproduce.
type outcome struct {
	log, outputs                            []string
	stoppedAt                               float64
	digests                                 []uint64
	internal, external, confluent, messages int64
	exhausted                               bool
	fault                                   string // its place, time and cause
}

func (o *oracle) place(p *part, parent *component, index int, path string) *component {
	c := &component{part: p, parent: parent, index: index, path: path, oracle: o, wiring: slices.Clone(p.couplings)}
	if p.children == nil {
		c.number, c.state, c.stream, c.last = o.numbered, p.behaviour(), streamOf(o.seed, path), o.now.time
		c.due, c.routes = o.after(c.state.advance()), make([][portTypes][]route, len(o.edits))
		o.atomics = append(o.atomics, c)
		o.numbered++
	}
	if parent != nil {
		path += "."
	}
	for i, child := range p.children {
		c.children = append(c.children, o.place(child, c, i, path+child.name))
	}
	return c
}

// routes follows the couplings in scope that start at an end, depth first.
func routes(scope *component, from end, so route) (found []route) {
	for _, c := range scope.wiring {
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
	if c.logs(line) {
		c.lines = append(c.lines, fmt.Sprint(c.path, " ", c.now(), " ", line))
	}
}

func (c *component) careless() bool { return false }

func (c *component) send(port, destination int, message any) {
	c.oracle.send(c.number, port, destination, c.routes[len(c.routes)-1][port], message)
}

func (o *oracle) send(sender, port, destination int, all []route, message any) {
	for rank, r := range all {
		if r.self || destination >= 0 && rank != destination%len(all) {
			continue
		}
		l := letter{at: o.now, sent: o.now, sender: sender, port: port, rank: rank, route: r, message: message}
		if r.delay > 0 {
			l.at = o.after(r.delay)
		}
		for _, toPort := range r.translated {
			if p, ok := l.message.(*parcel); ok {
				l.message = &parcel{slices.Clone(p.Items), maps.Clone(p.Odd)}
			}
			l.message = translate(l.message, toPort)
		}
		if r.to == nil {
			o.leaving = append(o.leaving, l)
		} else {
			o.letters = append(o.letters, l)
		}
	}
}

func (l letter) compare(o letter) int {
	return cmp.Or(l.at.compare(o.at), l.sent.compare(o.sent), l.sender-o.sender, l.port-o.port, l.rank-o.rank)
}

func newOracle(p plan, seed uint64) *oracle {
	o := &oracle{plan: p, seed: seed, now: stamp{0, -1}}
	o.top = o.place(p.top, nil, 0, "")
	o.findRoutes()
	return o
}

func (o *oracle) findRoutes() {
	for _, a := range o.atomics {
		var found [portTypes][]route
		for port := range found {
			found[port] = routes(a.parent, end{a.index, port}, route{})
		}
		a.routes = append(a.routes, found)
	}
}

// next returns the stamp of the next step, leaving out the inputs that are late.
func (o *oracle) next() stamp {
	next := stamp{time: math.Inf(1)}
	for _, a := range o.atomics {
		due := a.due
		if due.time == o.now.time { // under Classic DEVS it may have been passed over
			due.step = o.now.step + 1
		}
		next = slices.MinFunc([]stamp{next, due}, stamp.compare)
	}
	for _, l := range o.letters {
		next = slices.MinFunc([]stamp{next, l.at}, stamp.compare)
	}
	return next
}

// inject sends the inputs that match at a stamp.
func (o *oracle) inject(at stamp, match func(input) bool) {
	defer func(now stamp) { o.now = now }(o.now)
	o.now = at
	o.inputs = slices.DeleteFunc(slices.Clone(o.inputs), func(in input) bool {
		if match(in) {
			o.send(-1, in.port, -1, routes(o.top, end{itself, in.port}, route{}), in.message)
		}
		return match(in)
	})
}

func (o *oracle) run() outcome {
	check := cmp.Or(o.stopEvery, math.Inf(1))
	for o.fault == "" {
		next, early, late := o.next(), math.Inf(1), math.Inf(1)
		for _, in := range o.inputs {
			if in.late {
				late = min(late, in.time)
			} else {
				early = min(early, in.time)
			}
		}
		switch first := min(next.time, early, check, late); {
		case first > o.until:
			o.exhausted = math.IsInf(next.time, 1)
			return o.end(o.until)
		case first == early:
			o.inject(stamp{early, 0}, func(in input) bool { return !in.late && in.time == early })
		case first == next.time:
			o.now = next
			o.step()
		case first == check:
			if stops(o.digest()) {
				o.stoppedAt = check
				return o.end(check)
			}
			check += o.stopEvery
		default:
			at := stamp{late, 1}
			if o.now.time == late {
				at.step = max(o.now.step, 0) + 1
			}
			o.inject(at, func(in input) bool { return in.time == late })
		}
	}
	o.leave(func(l letter) bool { return l.at.compare(o.now) < 0 })
	return outcome{log: o.log, outputs: o.outputs, fault: o.fault}
}

// stops is the stop condition.
func stops(digests []uint64) bool {
	var sum uint64
	for _, digest := range digests {
		sum += digest
	}
	return sum>>8%12 == 0
}

func (o *oracle) digest() (digests []uint64) {
	for _, a := range o.atomics {
		digests = append(digests, a.state.digest())
	}
	return digests
}

func (o *oracle) end(at float64) outcome {
	o.digests = o.digest()
	o.leave(func(l letter) bool { return l.at.time <= at })
	return o.outcome
}

func (o *oracle) leave(left func(letter) bool) {
	slices.SortStableFunc(o.leaving, letter.compare)
	for _, l := range o.leaving {
		if left(l) {
			o.outputs = append(o.outputs, fmt.Sprint(l.at.time, " ", portNames[l.route.port], " ", toInt(l.message)))
		}
	}
}

// imminent returns the atomics that are due in this step.
func (o *oracle) imminent() []*component {
	due := slices.DeleteFunc(slices.Clone(o.atomics), func(a *component) bool { return a.due.time != o.now.time })
	if !o.classic {
		return due
	}
	if slices.ContainsFunc(o.letters, func(l letter) bool { return l.at == o.now }) {
		return nil
	}
	chosen := o.top
	for chosen.state == nil {
		names := map[string]*component{}
		for _, c := range chosen.children {
			if slices.ContainsFunc(due, c.contains) {
				names[c.name] = c
			}
		}
		sorted := slices.Sorted(maps.Keys(names))
		if chosen.selects {
			sorted[0] = choose(sorted)
		}
		chosen = names[sorted[0]]
	}
	return []*component{chosen}
}

func (c *component) contains(a *component) bool { return a != nil && (a == c || c.contains(a.parent)) }

func (o *oracle) step() {
	var running *component
	var within string
	defer func() {
		if value := recover(); value != nil {
			o.fault = fmt.Sprint(running.path, " at time ", o.now.time, ": ", within, "panic: ", value)
		}
	}()
	imminent := o.imminent()
	for _, running = range imminent {
		running.state.output(running)
	}
	slices.SortStableFunc(o.letters, letter.compare)
	fed := map[*component]bool{}
	o.letters = slices.DeleteFunc(o.letters, func(l letter) bool {
		if to := l.route.to; l.at == o.now {
			to.bags[l.route.port], fed[to] = append(to.bags[l.route.port], l.message), true
			o.messages++
		}
		return l.at == o.now
	})
	for _, running = range o.atomics {
		if due := slices.Contains(imminent, running); due || fed[running] {
			o.transition(running, due, fed[running])
		}
	}
	atomics := slices.Clone(o.atomics)
	within = "in Restructure: "
	for _, running = range atomics {
		if running.surgeon && (fed[running] || slices.Contains(imminent, running)) && slices.Contains(o.atomics, running) {
			o.restructure(running)
		}
	}
	for _, a := range atomics {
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
		a.due = o.after(a.state.advance())
		a.state.external(a, 0)
	}
	if !a.keeps {
		a.due = o.after(a.state.advance())
	}
	a.last, a.bags = o.now.time, [portTypes][]any{}
}
