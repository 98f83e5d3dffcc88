package assemble

import (
	"iter"
	"slices"

	"github.com/dxex-sim/dxex/internal/kernel"
)

const stray = "a port that is in no atomic of the model: add its atomic, or give that a Ports method if the port is in a map, an interface or a shared field"

func (b *Builder) checkPortNames(owner *kernel.Component, ports []*kernel.Port) {
	type key struct {
		name  string
		input bool
	}
	seen := map[key]bool{}
	for _, p := range ports {
		if p.Name() == "" {
			b.mistake("%s has a port with no name", owner.Path())
		} else if seen[key{p.Name(), p.Input}] {
			b.mistake("%s has two ports named %s", owner.Path(), p.Name())
		}
		seen[key{p.Name(), p.Input}] = true
	}
}

func (b *Builder) checkComponentNames(m *kernel.Coupled) {
	seen := map[string]bool{}
	for _, c := range m.Children {
		if seen[c.Name] {
			b.mistake("%s has two components named %s", m.Path(), c.Name)
		}
		seen[c.Name] = true
	}
}

func (b *Builder) checkResults(results []kernel.Result) {
	seen := map[string]bool{}
	for _, result := range results {
		if seen[result.Name] {
			b.mistake("there are two results named %s", result.Name)
		}
		seen[result.Name] = true
	}
}

// ports yields every port that is being added.
func (b *Builder) ports() iter.Seq[*kernel.Port] {
	return func(yield func(*kernel.Port) bool) {
		for _, m := range b.coupleds {
			for _, p := range m.Ports {
				if !yield(p) {
					return
				}
			}
		}
		for _, out := range b.g.Outlets[b.outlets:] {
			if !yield(out.Port) {
				return
			}
		}
		for _, in := range b.g.Inlets[b.inlets:] {
			if !yield(in.Port) {
				return
			}
		}
	}
}

func (b *Builder) checkCouplings() {
	fans := fanSet{targets: map[*kernel.Fan]map[*kernel.Port]bool{}, overlaps: map[[2]*kernel.Fan]*kernel.Port{}}
	checked := map[*kernel.Fan]bool{}
	for from := range b.ports() {
		for _, c := range from.Couplings() {
			if c.To != nil {
				c.To.Fed--
				b.checkCoupling(from, c.To, c.Spec)
			} else if fan := c.Spec.Fan; !checked[fan] {
				checked[fan] = true
				b.checkTargets(from, fan)
				b.checkFan(from, c.Spec)
			}
		}
		if from.Degree() > 1 {
			b.mark++
			if twice := fans.repeatedTarget(from, b.mark); twice != nil && twice.Owner != nil {
				b.mistake("coupling %s -> %s is declared twice", from.Path(), twice.Path())
			}
		}
	}
	for to := range b.ports() {
		if to.Fed > 0 {
			b.mistake("%s is coupled from %s", to.Path(), stray)
		}
	}
}

// CheckCoupling returns what is wrong with one new coupling, unless that is being declared twice.
func (b *Builder) CheckCoupling(from, to *kernel.Port, spec *kernel.Spec) error {
	if from.Owner == nil {
		b.mistake("%s is coupled from %s", to.Path(), stray)
	} else {
		b.checkCoupling(from, to, spec)
	}
	return b.err()
}

// CheckFan is CheckCoupling for all the pairs of a fan.
func (b *Builder) CheckFan(spec *kernel.Spec) error {
	if known := slices.IndexFunc(spec.Fan.From, func(p *kernel.Port) bool { return p.Owner != nil }); known >= 0 {
		b.checkFan(spec.Fan.From[known], spec)
	} else {
		b.mistake("ConnectAll starts at %s", stray)
	}
	return b.err()
}

func (b *Builder) checkCoupling(from, to *kernel.Port, spec *kernel.Spec) {
	if b.checkEnds(from, to, spec) && from.Owner == to.Owner && (spec == nil || spec.Delay == 0) {
		b.mistake("coupling %s -> %s joins a component to itself, which needs a delay", from.Path(), to.Path())
	}
}

func (b *Builder) checkEnds(from, to *kernel.Port, spec *kernel.Spec) bool {
	var problem string
	switch {
	case to.Owner == nil:
		b.mistake("%s is coupled to %s", from.Path(), stray)
		return false
	case sourceScope(from) == nil || sourceScope(from) != targetScope(to):
		problem = "does not lie within one coupled model: it must lead from a component's output or the model's input, to a component's input or the model's output"
	case from.Input && !to.Input:
		problem = "leads from a coupled model's input straight to its output"
	case spec != nil && spec.Untranslated:
		problem = "has a nil translation"
	case spec != nil && (!(spec.Delay >= 0) || spec.Delay == kernel.Infinity):
		b.mistake("coupling %s -> %s has delay %v: a delay is finite and not negative", from.Path(), to.Path(), spec.Delay)
		return false
	default:
		return true
	}
	b.mistake("coupling %s -> %s %s", from.Path(), to.Path(), problem)
	return false
}

func (b *Builder) checkTargets(known *kernel.Port, fan *kernel.Fan) {
	b.mark++
	for _, to := range fan.To {
		if to.Fed--; to.Mark == b.mark && to.Owner != nil {
			b.mistake("coupling %s -> %s is declared twice", known.Path(), to.Path())
		}
		to.Mark = b.mark
	}
}

// checkFan does for all pairs what checkEnds does for one, in linear time.
func (b *Builder) checkFan(known *kernel.Port, spec *kernel.Spec) {
	target := spec.Fan.To[0]
	for _, to := range spec.Fan.To {
		if !b.checkEnds(known, to, spec) {
			return
		}
		if !to.Input {
			target = to // the kind of target that not every source may have
		}
	}
	for _, from := range spec.Fan.From {
		if from.Owner == nil {
			b.mistake("%s is coupled from %s", target.Path(), stray)
			return
		}
		if !b.checkEnds(from, target, spec) {
			return
		}
	}
}

// sourceScope returns the coupled model in which a coupling from p lies.
func sourceScope(p *kernel.Port) *kernel.Component {
	if p.Input {
		return p.Owner
	}
	return p.Owner.Parent
}

// targetScope returns the coupled model in which a coupling to p lies.
func targetScope(p *kernel.Port) *kernel.Component {
	if p.Input {
		return p.Owner.Parent
	}
	return p.Owner
}

// A fanSet remembers facts about fans, so that each is worked out once and not
// once for each of its sources.
type fanSet struct {
	targets  map[*kernel.Fan]map[*kernel.Port]bool
	overlaps map[[2]*kernel.Fan]*kernel.Port
}

// repeatedTarget returns a port that from is coupled to twice, or nil.
func (s fanSet) repeatedTarget(from *kernel.Port, mark int32) *kernel.Port {
	var fans []*kernel.Fan
	for _, c := range from.Couplings() {
		switch {
		case c.To == nil:
			for _, other := range fans {
				if p := s.overlap(other, c.Spec.Fan); p != nil {
					return p
				}
			}
			fans = append(fans, c.Spec.Fan)
		case c.To.Mark == mark:
			return c.To
		default:
			c.To.Mark = mark
		}
	}
	for _, c := range from.Couplings() {
		for _, fan := range fans {
			if c.To != nil && c.To.Owner != from.Owner && s.of(fan)[c.To] {
				return c.To
			}
		}
	}
	return nil
}

func (s fanSet) of(fan *kernel.Fan) map[*kernel.Port]bool {
	if s.targets[fan] == nil {
		s.targets[fan] = make(map[*kernel.Port]bool, len(fan.To))
		for _, p := range fan.To {
			s.targets[fan][p] = true
		}
	}
	return s.targets[fan]
}

func (s fanSet) overlap(a, b *kernel.Fan) *kernel.Port {
	common, known := s.overlaps[[2]*kernel.Fan{a, b}]
	if !known {
		for _, p := range b.To {
			if s.of(a)[p] {
				common = p
				break
			}
		}
		s.overlaps[[2]*kernel.Fan{a, b}] = common
	}
	return common
}
