package codec

import (
	"hash/crc32"
	"path"
	"reflect"
	"strings"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

// A surveyor takes an origin. It lists the state first, then what is shared and last what is
// quiet, so that a change in dxex's own compiled data moves the numbers of nothing else.
type surveyor struct {
	*Origin
	scanner
	root int32
	list list[watched]
	// Roots enter the list's index only once something points to one of their types, which is seldom.
	unindexed map[*plan]bool
	later     [quiet + 1][]func()
	put       map[regionKey]bool // off until later
	digest    uint32
	pass      class
	way       uint64
	functions map[uintptr]string
}

func newSurveyor(o *Origin, count int, root func(int) any) *surveyor {
	s := &surveyor{Origin: o, unindexed: map[*plan]bool{}, put: map[regionKey]bool{}, functions: map[uintptr]string{}}
	s.scanner = scanner{Writer: NewWriter(s), links: s, plans: o.plans, portable: true}
	o.Prints, s.list = make([]uint32, count), list[watched]{all: make([]watched, 0, 2*count+64), index: map[regionKey]int{}}
	var p *plan
	for i := range count {
		v := reflect.ValueOf(root(i))
		if t := v.Type().Elem(); p == nil || p.typ != t {
			p = o.plans.of(t)
			s.unindexed[p] = true
		}
		if p.size > 0 {
			s.list.all = append(s.list.all, watched{regionOf(v.UnsafePointer(), p, 1, 1), watch{root: int32(i)}})
		}
	}
	s.roots = len(s.list.all)
	return s
}

func (s *surveyor) indexRoots() {
	for i, r := range s.list.all[:s.roots] {
		s.list.index[regionKey{r.at, r.plan}] = i
	}
	s.unindexed = nil
}

// watch returns that of the next thing that is listed, which has so many values.
func (s *surveyor) watch(values int) watch {
	if s.pass == quiet {
		s.way = kernel.Scramble(s.way + uint64(values))
	}
	return watch{root: s.root, class: s.class, trail: trail(s.way)}
}

func (s *surveyor) Write(p []byte) (int, error) {
	s.digest = crc32.Update(s.digest, crc32.IEEETable, p)
	return len(p), nil
}

func (s *surveyor) survey() {
	for regions, tables := 0, 0; s.pass <= quiet; s.pass++ {
		for _, add := range s.later[s.pass] {
			add()
		}
		for regions < len(s.list.all) || tables < len(s.tables) {
			if regions < len(s.list.all) {
				r := s.list.all[regions]
				s.within(r.watch, func() {
					if r.class == state || !r.plan.guarded {
						s.values(r.plan, r.at, r.live)
					}
				})
				regions++
			} else {
				s.within(s.tables[tables].watch, func() { s.sortedEntries(tables) })
				tables++
			}
		}
	}
}

// within scans some memory into the print of its root.
func (s *surveyor) within(w watch, scan func()) {
	s.root, s.class, s.mute, s.digest = w.root, w.class, w.class == quiet, s.Prints[w.root]
	scan()
	_ = s.Flush()
	s.Prints[w.root] = s.digest
}

// postpone has add called in the pass for the current class.
func (s *surveyor) postpone(key regionKey, add func()) {
	root, class := s.root, s.class
	s.put[key], s.later[class] = true, append(s.later[class], func() {
		s.root, s.class = root, class
		add()
	})
}

func (s *surveyor) refer(o *op, r region) {
	if !s.mute {
		s.Bool(r.at == nil)
		s.Uint(uint64(r.live))
	}
	if o.typ == generatorType {
		if _, ok := s.owner.Handle(o.typ, r.at); ok {
			return
		}
	}
	if r.at != nil {
		s.add(r)
	}
}

func (s *surveyor) add(r region) {
	if r.end() == r.start() {
		return
	}
	if r.plan.refers && s.unindexed[r.plan] {
		s.indexRoots()
	}
	if s.class == shared && (r.plan.guarded || r.plan.private) {
		s.class = quiet
	}
	switch key := (regionKey{r.at, r.plan}); {
	case s.class > s.pass && s.put[key], s.list.has(r, func(w *watched) *region { return &w.region }):
	case s.class > s.pass:
		later := r // or r itself would move to the heap, for every call
		s.postpone(key, func() { s.add(later) })
	default:
		s.list.add(r, watched{r, s.watch(r.live)})
	}
}

func (s *surveyor) table(o *op, m reflect.Value) {
	if !s.mute {
		s.Bool(m.IsNil())
	}
	p := m.UnsafePointer()
	if _, known := s.tableNumbers[p]; known || p == nil || s.class > s.pass && s.put[regionKey{at: p}] {
		return
	}
	if m = m.Convert(o.typ); s.class > s.pass { // a copy, since the field may change
		s.postpone(regionKey{at: p}, func() { s.table(o, m) })
	} else {
		s.tableNumbers[p], s.tables = len(s.tables), append(s.tables, watchedTable{op: o, value: m, watch: s.watch(m.Len())})
	}
}

func (s *surveyor) sortedEntries(table int) {
	o, m := s.tables[table].op, s.tables[table].value
	if !s.mute {
		s.Uint(uint64(m.Len()))
	}
	entries, ok := s.ordered(o, m)
	s.tables[table].unordered = !ok
	if !ok {
		return
	}
	for _, e := range entries {
		s.copied(o.key, e.key)
		s.copied(o.elem, e.elem)
	}
}

func (s *surveyor) single(o *op, p unsafe.Pointer) {
	if !s.mute {
		s.Bool(p == nil)
	}
	if p == nil {
		return
	} else if o.code == handle {
		if _, ok := s.owner.Handle(o.typ, p); ok {
			return
		}
	}
	if _, static := placeInProgram(p); s.class == state && o.code == function && !static {
		receiver := receiverOf(p)
		if receiver == nil {
			s.refuse("a closure", "if it changes no variable, tag the field `dxex:\"shared\"`")
		}
		s.add(regionOf((*methodValue)(p).receiver, s.scanner.plans.of(receiver), 1, 1))
	} else if s.class == state && o.code == outside {
		s.refuse("a "+o.typ.String(), remedy)
	}
	if !s.mute && o.code == function {
		s.Text(s.stableName(p))
	}
	s.addAnchor(o.typ, p, s.watch(0).trail)
}

// stableName returns the name of a declared function, and nothing for a literal, whose name moves with the code.
func (s *surveyor) stableName(f unsafe.Pointer) string {
	code := *(*uintptr)(f)
	name, known := s.functions[code]
	if !known {
		if name = path.Base(functionName(f)); strings.Count(name, ".") != 1 || strings.HasPrefix(functionName(f), "github.com/dxex-sim/") {
			name = ""
		}
		name = path.Ext(name)
		s.functions[code] = name
	}
	return name
}

func (s *surveyor) box(p *plan) {
	if !s.mute && p != nil {
		s.Text(p.bareName())
	}
}
