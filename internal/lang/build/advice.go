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
	routers []placed               // with the policy least
	holders []placed               // Servers with hold
}

type placed struct {
	at    document.Place
	block reflect.Value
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
	for _, arg := range c.Args {
		p := params[arg.Number]
		if p.Zero != "" && block.FieldByIndex(p.Field.Index).IsZero() && !slices.ContainsFunc(c.Args, func(o spec.Arg) bool { return params[o.Number].Name == p.Zero }) {
			advice := "add " + p.Zero + ": true if it is to mean none at all"
			if c.Type.Name == "Server" || c.Type.Name == "Resource" {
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
		if block.FieldByName("Hold").Bool() {
			a.holders = append(a.holders, placed{c.At, block})
		}
	case "Queue":
		a.servers[portOf(block.FieldByName("In"))] = block.FieldByName("Ready").Int()
	case "Router":
		if block.FieldByName("Policy").String() == "least" {
			a.routers = append(a.routers, placed{c.At, block})
		}
	}
}

func portOf(field reflect.Value) *kernel.Port { return kernel.PortOf(field.Addr().Interface()) }

// adviseCoupled looks at the blocks once they are coupled.
func (b *builder) adviseCoupled() {
	a := &b.advice
	for _, h := range a.holders {
		if portOf(h.block.FieldByName("Release")).Fed == 0 {
			b.warnf(h.at, "a job holds its server until a message comes on release, and none can: couple the port where the job is done with it to release")
		}
	}
	for _, r := range a.routers {
		var servers []int64
		for i, outputs := 0, r.block.FieldByName("Out"); i < outputs.Len(); i++ {
			out := portOf(outputs.Index(i))
			if servers = append(servers, a.behind(out)); out.Degree() > 0 && portOf(r.block.FieldByName("Done").Index(i)).Fed == 0 {
				b.warnf(r.at, "the policy least never learns that a job sent to out[%d] is done: couple what leaves there to done[%[1]d]", i)
			}
		}
		if r.block.FieldByName("Weights").Len() == 0 && slices.Min(servers) > 0 && slices.Min(servers) < slices.Max(servers) {
			b.warnf(r.at, "the policy least counts jobs, but the outputs have different numbers of servers, so a job can wait while one is free: add weights: %s",
				strings.ReplaceAll(fmt.Sprint(servers), " ", ", "))
		}
	}
}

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
