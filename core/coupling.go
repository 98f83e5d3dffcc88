package core

import (
	"cmp"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A CouplingOption changes what a coupling does to its messages.
type CouplingOption struct{ delay Time }

// Delay makes messages take this long to cross a coupling. It is lookahead that
// the parallel protocols get for free.
func Delay(d Time) CouplingOption { return CouplingOption{d} }

// Connect couples two ports of one coupled model: a component's output or the
// model's own input, to a component's input or the model's own output. A component
// may be coupled to itself only with a delay.
func Connect[T any](from Source[T], to Target[T], options ...CouplingOption) {
	var zero T
	var spec *kernel.Spec
	source := orStray(from.source(zero))
	if len(options) > 0 {
		spec = source.Delayed(options[len(options)-1].delay)
	}
	couple(source, to.target(zero), spec)
}

// Translate is Connect with a function that is applied to each message. The
// function must depend on the message alone. It gets a deep copy of a message
// that holds pointers, slices or maps, so it cannot affect other receivers. Errors are not copied.
func Translate[S, T any](from Source[S], to Target[T], translate func(S) T, options ...CouplingOption) {
	var s S
	var t T
	spec := newSpec(options)
	spec.SetFunction(kernel.Translator[S, T](translate))
	couple(from.source(s), to.target(t), spec)
}

// ConnectAll couples each source to each target, leaving out the pairs that
// belong to one component. It takes memory in proportion to the ports and not to
// the pairs. A pair that is left out keeps its number, so to[i] is the same
// destination of [Out.SendTo] for every source.
func ConnectAll[T any, From Source[T], To Target[T]](from []From, to []To, options ...CouplingOption) {
	if len(from) == 0 || len(to) == 0 {
		return
	}
	var zero T
	spec := newSpec(options)
	spec.Fan = &kernel.Fan{From: make([]*kernel.Port, len(from)), To: make([]*kernel.Port, len(to))}
	for i, target := range to {
		spec.Fan.To[i] = orStray(target.target(zero))
	}
	for i, source := range from {
		spec.Fan.From[i] = orStray(source.source(zero))
	}
	if live := cmp.Or(liveOf(spec.Fan.From...), liveOf(spec.Fan.To...)); live != nil {
		live.Edit(func(e kernel.Editor) { e.CoupleAll(spec) })
		return
	}
	for _, p := range spec.Fan.To {
		p.Fed++
	}
	for _, p := range spec.Fan.From {
		kernel.Couple(p, nil, spec)
	}
}

// liveOf returns the run that has taken any of the ports, or nil.
func liveOf(ports ...*kernel.Port) *kernel.Live {
	for _, p := range ports {
		if live := p.Live(); live != nil {
			return live
		}
	}
	return nil
}

func newSpec(options []CouplingOption) *kernel.Spec {
	spec := new(kernel.Spec)
	for _, option := range options {
		spec.Delay = option.delay
	}
	return spec
}

func couple(from, to *kernel.Port, spec *kernel.Spec) {
	from, to = orStray(from), orStray(to)
	if live := liveOf(from, to); live != nil {
		live.Edit(func(e kernel.Editor) { e.Couple(from, to, spec) })
		return
	}
	kernel.Couple(from, to, spec)
}

// orStray stands in for a nil port, so that the run reports the coupling by its other end.
func orStray(p *kernel.Port) *kernel.Port {
	if p == nil {
		return new(kernel.Port)
	}
	return p
}
