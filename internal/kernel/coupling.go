package kernel

import (
	"iter"
	"math/bits"
	"unsafe"
)

// A Coupling leads from a port to one other port or, through Spec.Fan, to many.
type Coupling struct {
	To   *Port
	Spec *Spec // nil for an instant coupling with no translation
}

// Spec holds what a coupling carries. Couplings may share one.
type Spec struct {
	Delay        float64
	Translate    Translation
	Apply        func(any) any // the same function
	Function     Function      // and again, in the form that a checkpoint holds
	Fan          *Fan
	Untranslated bool // the translation's function is nil
}

// A Fan couples each of many sources to each of many targets, in linear space.
type Fan struct{ From, To []*Port }

// couplings holds those that start at a port, in the order of declaration. They are most of
// a large graph's memory, so it has two bare arrays, whose room follows from the port's degree.
type couplings struct {
	to    **Port
	specs **Spec // nil while all are
}

// room returns the length of the arrays for so many couplings.
func room(degree int32) int32 {
	switch {
	case degree <= 1:
		return degree
	case degree <= 4:
		return 4
	}
	return 1 << bits.Len32(uint32(degree-1))
}

func regrown[T any](array *T, used, length int32) *T {
	bigger := make([]T, length)
	if array != nil {
		copy(bigger, unsafe.Slice(array, used))
	}
	return &bigger[0]
}

// Couple declares a coupling in a model that is not running. To is nil for a fan.
func Couple(from, to *Port, spec *Spec) {
	n := from.degree
	if n == room(n) {
		if from.to = regrown(from.to, n, room(n+1)); from.specs != nil {
			from.specs = regrown(from.specs, n, room(n+1))
		}
	}
	if from.degree++; spec != nil && from.specs == nil {
		from.specs = regrown[*Spec](nil, 0, room(n+1))
	}
	if unsafe.Slice(from.to, n+1)[n] = to; spec != nil {
		unsafe.Slice(from.specs, n+1)[n] = spec
	}
	if to != nil {
		to.Fed++
	}
}

// Delayed returns the spec for another coupling from p that has only a delay.
func (p *Port) Delayed(delay float64) *Spec {
	if p.degree > 0 {
		if last := p.Coupling(p.Degree() - 1).Spec; last != nil && last.Delay == delay && last.Translate == nil && last.Fan == nil {
			return last
		}
	}
	return &Spec{Delay: delay}
}

// Degree returns how many couplings start at the port.
func (p *Port) Degree() int { return int(p.degree) }

// Coupling returns one of them.
func (p *Port) Coupling(i int) (c Coupling) {
	if c.To = unsafe.Slice(p.to, p.degree)[i]; p.specs != nil {
		c.Spec = unsafe.Slice(p.specs, p.degree)[i]
	}
	return c
}

// Couplings yields them in order.
func (p *Port) Couplings() iter.Seq2[int, Coupling] {
	return func(yield func(int, Coupling) bool) {
		for i := 0; i < int(p.degree) && yield(i, p.Coupling(i)); {
			i++
		}
	}
}

// Uncouple forgets them, once they are held in another form.
func (p *Port) Uncouple() { p.couplings, p.degree = couplings{}, 0 }
