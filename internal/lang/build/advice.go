package build

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// advice holds the doubts about blocks that only a file's wording or its couplings can raise.
type advice struct {
	given   map[document.Place]bool
	servers map[*kernel.Port]int64 // behind the inputs of Servers and Queues
	blocks  []*placed
	routers []*placed // with the policy least
	holders []*placed // Servers with hold
	leaky   bool      // a Server may send a job off without service
	flow    flow      // once it is needed
}

// warnf gives only the first warning at a place, which a count would repeat.
func (b *builder) warnf(at document.Place, format string, args ...any) {
	if !b.advice.given[at] {
		b.advice.given[at] = true
		b.log.Warnf(at, format, args...)
	}
}

// advise looks at a block that has its arguments.
func (b *builder) advise(c *spec.Component, block reflect.Value) {
	a, params := &b.advice, c.Type.Go.Params
	if !strings.HasSuffix(block.Type().PkgPath(), "dxex-sim/dxex/blocks") {
		return
	} else if a.given == nil {
		a.given, a.servers = map[document.Place]bool{}, map[*kernel.Port]int64{}
	}
	self := &placed{c, block}
	a.blocks = append(a.blocks, self)
	b.adviseUnused(self)
	for _, arg := range c.Args {
		p := params[arg.Number]
		if p.Zero != "" && block.FieldByIndex(p.Field.Index).IsZero() && !slices.ContainsFunc(c.Args, func(o spec.Arg) bool { return params[o.Number].Name == p.Zero }) {
			advice := "add " + p.Zero + ": true if it is to mean none at all"
			if isServer(c) {
				advice = "for no room to wait, write room: 0"
			}
			b.warnf(arg.At, "a %s of 0 gives %s no limit: %s; for no limit, leave it out or add %s: false", p.Name, c.Name, advice, p.Zero)
		}
	}
	switch c.Type.Name {
	case "Server", "Resource":
		if block.FieldByName("Staff").Len() == 0 {
			a.servers[portOf(block.FieldByName("In"))] = block.FieldByName("Servers").Int()
		}
		a.leaky = a.leaky || slices.ContainsFunc([]string{"patience", "balk", "room", "interrupted"}, func(name string) bool { return self.given(name) != nil })
		if block.FieldByName("Hold").Bool() {
			a.holders = append(a.holders, self)
		}
	case "Queue":
		a.servers[portOf(block.FieldByName("In"))] = block.FieldByName("Ready").Int()
	case "Router":
		if block.FieldByName("Policy").String() == "least" {
			a.routers = append(a.routers, self)
		}
	}
}

// overruled has the settings that count for nothing beside another, or without it.
var overruled = []struct {
	name, other string
	beside      bool
}{
	{"every", "rates", true}, {"servers", "staff", true}, {"policy", "to", true},
	{"per", "rates", false}, {"leavers", "staff", false}, {"wear", "life", false},
}

func (b *builder) adviseUnused(p *placed) {
	for _, o := range overruled {
		arg := p.given(o.name)
		if arg == nil {
			continue
		}
		other := p.given(o.other)
		if !o.beside && other == nil {
			b.warnf(arg.At, "%s has no effect without %s: add that, or remove it", o.name, o.other)
		} else if o.beside && other != nil {
			if field := p.block.FieldByIndex(p.Type.Go.Params[other.Number].Field.Index); field.Kind() != reflect.Slice || field.Len() > 0 {
				b.warnf(arg.At, "%s has no effect, since %s takes its place: remove one of them", o.name, o.other)
			}
		}
	}
}

func portOf(field reflect.Value) *kernel.Port { return kernel.PortOf(field.Addr().Interface()) }

// adviseCoupled looks at the blocks once they are coupled.
func (b *builder) adviseCoupled() {
	a := &b.advice
	followed := map[*spec.Component]bool{} // one of a count tells of all
	leak := func(p *placed, from, goal *kernel.Port) string {
		if followed[p.Component] || !a.leaky {
			return ""
		}
		return a.flows().leak(p, from, goal)
	}
	for _, h := range a.holders {
		if h.port("Release").Fed == 0 {
			b.warnf(h.At, "a job holds its server until a message comes on release, and none can: couple the port where the job is done with it to release")
		} else if port := leak(h, h.port("Out"), h.port("Release")); port != "" {
			b.warnf(h.At, "a job that leaves on %s holds its server in %s for ever: couple that port to %[2]s.release", port, h.Name)
		}
		followed[h.Component] = true
	}
	for _, r := range a.routers {
		var servers []int64
		for i, outputs := 0, r.block.FieldByName("Out"); i < outputs.Len(); i++ {
			out, done := portOf(outputs.Index(i)), portOf(r.block.FieldByName("Done").Index(i))
			if servers = append(servers, a.behind(out)); out.Degree() > 0 && done.Fed == 0 {
				b.warnf(r.At, "the policy least never learns that a job sent to out[%d] is done: couple what leaves there to done[%[1]d]", i)
			} else if i >= mostFollowed {
				continue
			} else if port := leak(r, out, done); port != "" {
				b.warnf(r.At, "the policy least counts a job that leaves on %s for ever: couple that port to done[%d] too", port, i)
			}
		}
		followed[r.Component] = true
		if r.block.FieldByName("Weights").Len() == 0 && slices.Min(servers) > 0 && slices.Min(servers) < slices.Max(servers) {
			b.warnf(r.At, "the policy least counts jobs, but the outputs have different numbers of servers, so a job can wait while one is free: add weights: %s",
				strings.ReplaceAll(fmt.Sprint(servers), " ", ", "))
		}
	}
	b.adviseIDs()
}

// mostFollowed is how many of a Router's outputs are looked at, each of which may lead through the whole model.
const mostFollowed = 8

// behind returns how many servers a port leads straight to, or 0 if it knows of none.
func (a *advice) behind(p *kernel.Port) int64 {
	n := a.servers[p]
	for _, c := range p.Couplings() {
		if c.To != nil {
			n += a.behind(c.To)
		}
	}
	return n
}
