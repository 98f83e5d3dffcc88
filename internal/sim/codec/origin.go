// Package codec writes the state of atomics and messages, whatever their types, and reads it
// into another build of the same model.
//
// Both sides first take an Origin: a list of all the memory that their build's atomics lead
// to, in an order that depends on the model alone. A checkpoint holds what has changed of that
// memory and what has been added to it. So functions and tables come from the build, and what a
// closure of the build has captured is restored where it lies.
package codec

import (
	"reflect"
	"unsafe"
)

// An Origin is a model's memory as it was built. It keeps all that alive.
type Origin struct {
	plans plans
	owner Owner

	regions      []watched
	roots        int // how many of them, from the first
	tables       []watchedTable
	homes        blocks // in which the regions lie; a checkpoint knows each by its first
	tableNumbers map[unsafe.Pointer]int
	// Anchors has each function, zone and channel as often as it was met, since how many of
	// those are one and the same is up to the compiler.
	anchors       []anchor
	anchorNumbers map[unsafe.Pointer]int
	variables     variables

	// Prints has a digest of each root, with all that it was the first to lead to.
	Prints []uint32
}

// An Owner knows the roots, and what the kernel holds for them.
type Owner interface {
	// Name names a root in errors.
	Name(root int) string
	// Handle numbers a pointer to something of the kernel's, and Resolve undoes that. It returns nil if it cannot.
	Handle(t reflect.Type, p unsafe.Pointer) (number uint64, ok bool)
	Resolve(t reflect.Type, number uint64) unsafe.Pointer
}

// A watch tells whether some memory is as it was built.
type watch struct {
	sum   uint64
	root  int32
	class class
	trail trail
}

// A trail is a digest of the way to something quiet, and 0 for all else. No print covers that
// way, so a reference carries it, to show if another build has something else at its number.
type trail uint16

type watched struct {
	region
	watch
}

type watchedTable struct {
	op    *op
	value reflect.Value
	watch
	// unordered says that its keys have no order that another build would share. What its entries lead to is then not part of the origin.
	unordered bool
}

type anchor struct {
	typ   reflect.Type
	p     unsafe.Pointer
	trail trail
}

// NewOrigin returns one that is yet to be taken.
func NewOrigin(owner Owner) *Origin {
	return &Origin{plans: plans{}, owner: owner, tableNumbers: map[unsafe.Pointer]int{}, anchorNumbers: map[unsafe.Pointer]int{}}
}

// Take lists what some pointers lead to, and refuses what cannot be written. It is called once, in Try.
func (o *Origin) Take(count int, root func(int) any) {
	o.variables = listVariables()
	s := newSurveyor(o, count, root)
	about(func() string { return o.owner.Name(int(s.root)) }, s.survey)
	o.regions = s.list.all
	merged := make(chan error, 1)
	go func() { // beside the sums, which it does not read
		merged <- Try(func() { o.homes = merge(len(o.regions), func(i int32) *region { return &o.regions[i].region }, nil) })
	}()
	sums := newSummer(o)
	for i := range o.regions {
		o.regions[i].sum = sums.ofRegion(&o.regions[i])
	}
	for i := range o.tables {
		o.tables[i].sum = sums.ofTable(&o.tables[i])
	}
	if err := <-merged; err != nil {
		Fail("%w", err)
	}
	newFinder(o).findTables() // which sees the entries that the survey has left out
}

// Holds reports whether the roots led to a function, or to a pointer of the kernel's that had no handle.
func (o *Origin) Holds(p unsafe.Pointer) bool {
	_, held := o.anchorNumbers[p]
	return held
}

func (o *Origin) addAnchor(t reflect.Type, p unsafe.Pointer, way trail) {
	if _, known := o.anchorNumbers[p]; !known {
		o.anchorNumbers[p] = len(o.anchors)
	}
	o.anchors = append(o.anchors, anchor{t, p, way})
}
