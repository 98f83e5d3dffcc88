package pool

import (
	"strconv"

	"github.com/dxex-sim/dxex/core"
)

// A dispatcher queues jobs, hands them out, and decides which servers should be running.
type dispatcher struct {
	Jobs core.In[job]
	Done core.In[int]
	Size core.Out[int]
	to   []*core.Out[job] // by server

	params       Params `dxex:"shared"`
	line         []job
	idle, unused []int // numbers of servers
	orders       []order
	resized      bool

	// Either makes the dispatcher due at once, and Internal then empties them.
	start, stop []int // servers

	servers, peak, started, begun, served int
	waited                                core.Time
}

type order struct {
	Server int
	Job    job
}

func (d *dispatcher) TimeAdvance() core.Time {
	if len(d.orders) > 0 || d.resized || d.servers < d.params.Min {
		return 0
	}
	return core.Infinity
}

func (d *dispatcher) Output(c *core.Context) {
	for _, o := range d.orders {
		d.to[o.Server].Send(c, o.Job)
	}
	if d.resized {
		d.Size.Send(c, d.servers)
	}
}

func (d *dispatcher) Internal(*core.Context) {
	d.orders, d.resized, d.start, d.stop = d.orders[:0], false, d.start[:0], d.stop[:0]
	for d.servers < d.params.Min {
		d.startServer()
	}
}

func (d *dispatcher) External(c *core.Context, _ core.Time) {
	d.line, d.idle = append(d.line, d.Jobs.Bag()...), append(d.idle, d.Done.Bag()...)
	d.served += len(d.Done.Bag())
	for len(d.line) > 0 {
		if len(d.idle) == 0 && d.servers < d.params.Max && (len(d.line) > d.params.Backlog || d.servers == 0) {
			d.startServer()
		}
		if len(d.idle) == 0 {
			return
		}
		d.orders = append(d.orders, order{pop(&d.idle), d.line[0]})
		d.begun, d.waited, d.line = d.begun+1, d.waited+c.Now()-d.line[0].Arrived, d.line[1:]
	}
	for len(d.idle) > 0 && d.servers > d.params.Min {
		number := pop(&d.idle)
		d.stop, d.unused, d.servers, d.resized = append(d.stop, number), append(d.unused, number), d.servers-1, true
	}
}

func (d *dispatcher) startServer() {
	number := d.servers
	if len(d.unused) > 0 {
		number = pop(&d.unused)
	}
	d.start, d.idle, d.resized = append(d.start, number), append(d.idle, number), true
	d.servers, d.started, d.peak = d.servers+1, d.started+1, max(d.peak, d.servers+1)
}

func pop(numbers *[]int) int {
	last := (*numbers)[len(*numbers)-1]
	*numbers = (*numbers)[:len(*numbers)-1]
	return last
}

func serverName(number int) string { return "server" + strconv.Itoa(number) }

// A scaler is a dispatcher that adds and removes the servers as it decides.
type scaler struct {
	dispatcher
	running []*server `dxex:"shared"`
}

// Restructure gives each server a port of its own, so a change costs the same in a pool of any size.
func (d *scaler) Restructure(s *core.Structure) {
	for _, number := range d.start {
		if number == len(d.running) {
			d.running, d.to = append(d.running, nil), append(d.to, nil)
		}
		name := serverName(number)
		d.running[number], d.to[number] = core.Add(s.Parent(), name, newServer(number)), core.NewOut[job](s, d, name)
		core.Connect(d.to[number], &d.running[number].Job)
		core.Connect(&d.running[number].Done, &d.Done)
	}
	for _, number := range d.stop {
		s.Remove(d.running[number])
		s.Remove(d.to[number])
		d.running[number], d.to[number] = nil, nil
	}
}
