package dxextest

import (
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/statesave"
)

// kept is how many of an atomic's latest messages are watched.
const kept = 16

// A sealed message refers to memory that this atomic is not to see change: it has
// sent it and not let go, or other atomics have been given it too.
type sealed struct {
	message
	held fingerprint
}

func (p *probe) seal(m message) {
	p.messages = append(p.messages[max(len(p.messages)+1-kept, 0):], sealed{m, fingerprintOf(m.port, m.value)})
}

// addresses returns where the memory that a value refers to starts.
func addresses(take func(*walker)) (all []uintptr) {
	take(&walker{visit: func(_ string, at, _ uintptr) { all = append(all, at) }})
	return all
}

func (m message) addresses() []uintptr { return addresses(func(w *walker) { w.take("", m.value) }) }

// sealSent follows an Output. What goes to one receiver, once, is that receiver's to change.
func (p *probe) sealSent(m message) {
	if !m.value.IsValid() || !kernel.Refers(m.value.Type()) {
		return
	}
	for _, at := range m.addresses() {
		again := slices.ContainsFunc(p.messages, func(s sealed) bool { return slices.Contains(s.addresses(), at) })
		if m.alone && !again {
			continue
		}
		if p.common == nil {
			p.common = map[uintptr]reflect.Value{}
		}
		p.common[at] = m.value
	}
	p.seal(m)
	p.spoke = p.spoke || m.alone
}

func (p *probe) reseal() {
	for i := range p.messages {
		m := &p.messages[i]
		if now := fingerprintOf(m.port, m.value); m.alone && m.held.differs(now) != "" {
			m.held, p.state = now, stateOf(p.atomic)
		}
	}
}

// letGo stops watching what the atomic has handed over and no longer refers to.
func (p *probe) letGo() {
	if p.spoke = false; len(p.messages) == 0 {
		return
	}
	own := addresses(func(w *walker) { w.state(p.atomic) })
	p.messages = slices.DeleteFunc(p.messages, func(m sealed) bool {
		all := m.addresses()
		return m.alone && len(all) > 0 && !slices.Contains(own, all[0]) || len(all) == 0
	})
}

func (p *probe) bags(c *core.Context) (all []message) {
	for _, in := range p.g.InletsOf(open(c).Current()) {
		for _, value := range reflect.ValueOf(in.Messages()).Seq2() {
			if in.Port.Kind.Mutable {
				all = append(all, message{port: in.Port.Name(), value: kernel.Addressable(value)}) // a copy, since the bag is reused
			}
		}
	}
	return all
}

func (p *probe) sealBags(c *core.Context) {
	for _, m := range p.bags(c) {
		if all := m.addresses(); len(all) > 0 && p.common[all[0]].IsValid() {
			p.seal(m)
		}
	}
}

// saveBags returns what undoes any change to the atomic's inputs.
func (p *probe) saveBags(c *core.Context) (restore func()) {
	bags, saver := p.bags(c), statesave.Saver{Owners: new(statesave.Owners)}
	parcels := make([]statesave.Parcel, len(bags))
	for i, m := range bags {
		saver.Give(m.value, p.atomic, &parcels[i])
	}
	return func() {
		for i := range parcels {
			parcels[i].Restore()
		}
	}
}

func (p *probe) checkMessages(when string) {
	for _, m := range p.messages {
		p.blame(Immutable, m.held.differs(fingerprintOf(m.port, m.value)),
			"what a message on that port refers to has changed %s; only its one receiver may change it, once its sender has let go, so send or change a copy", when)
	}
}
