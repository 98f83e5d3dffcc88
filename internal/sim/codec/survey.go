package codec

import (
	"bytes"
	"hash/crc32"
	"reflect"
	"slices"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/kernel"
)

type regionKey struct {
	at   unsafe.Pointer
	plan *plan
}

// A surveyor takes an origin. It lists the state first, then what is shared and last what is
// quiet, so that a change in dxex's own compiled data moves the numbers of nothing else.
type surveyor struct {
	*Origin
	scanner
	root   int32
	seen   map[regionKey]int // the index in regions
	later  [quiet + 1][]func()
	put    map[regionKey]bool // off until later
	digest uint32
	pass   class
	way    uint64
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
	s.put = map[regionKey]bool{}
	for regions, tables := 0, 0; s.pass <= quiet; s.pass++ {
		for _, add := range s.later[s.pass] {
			add()
		}
		for regions < len(s.regions) || tables < len(s.tables) {
			if regions < len(s.regions) {
				r := s.regions[regions]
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

// postponed reports whether something is for a later pass, and has add called then.
func (s *surveyor) postponed(key regionKey, add func()) bool {
	if s.class > s.pass && !s.put[key] {
		root, class := s.root, s.class
		s.put[key], s.later[class] = true, append(s.later[class], func() {
			s.root, s.class = root, class
			add()
		})
	}
	return s.class > s.pass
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
	key := regionKey{r.at, r.plan}
	if i, ok := s.seen[key]; ok && s.regions[i].live >= r.live && s.regions[i].room >= r.room {
		return
	}
	if s.class == shared && (r.plan.guarded || r.plan.private) {
		s.class = quiet
	}
	if s.class <= s.pass || !s.postponed(key, func() { s.add(r) }) {
		s.seen[key], s.regions = len(s.regions), append(s.regions, watched{r, s.watch(r.live)})
	}
}

func (s *surveyor) table(o *op, m reflect.Value) {
	if !s.mute {
		s.Bool(m.IsNil())
	}
	p := m.UnsafePointer()
	if _, known := s.tableNumbers[p]; known || p == nil {
		return
	}
	m = m.Convert(o.typ) // a copy, since the field may change
	if !s.postponed(regionKey{at: p}, func() { s.table(o, m) }) {
		s.tableNumbers[p], s.tables = len(s.tables), append(s.tables, watchedTable{op: o, value: m, watch: s.watch(m.Len())})
	}
}

func (s *surveyor) sortedEntries(table int) {
	o, m := s.tables[table].op, s.tables[table].value
	if !s.mute {
		s.Uint(uint64(m.Len()))
	}
	type entry struct {
		order     []byte
		key, elem reflect.Value
	}
	var entries []entry
	for it := m.MapRange(); it.Next(); {
		order, ok := orderOf(s.scanner.plans, o.key, it.Key())
		if !ok {
			s.tables[table].unordered = true
			return
		}
		entries = append(entries, entry{order, it.Key(), it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.order, b.order) })
	for _, e := range entries {
		s.copied(o.key, e.key)
		s.copied(o.elem, e.elem)
	}
}

func (s *surveyor) single(o *op, p unsafe.Pointer) {
	if !s.mute {
		s.Bool(p == nil)
	}
	if p == nil || o.code == handle {
		return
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
	s.addAnchor(o.typ, p, s.watch(0).trail)
}

func (s *surveyor) box(p *plan) {
	if !s.mute {
		s.Bool(p == nil)
	}
}
