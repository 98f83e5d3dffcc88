// A bakery has two ovens of one design, each a coupled model. The program drives the
// run: it places an order, looks at what comes out, and places the next.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/trace"
)

// A stage works on all that it is given at once, and starts again when more comes.
type stage struct {
	In    core.In[string]
	Out   core.Out[string]
	takes core.Time
	batch []string
}

func (s *stage) TimeAdvance() core.Time {
	if len(s.batch) > 0 {
		return s.takes
	}
	return core.Infinity
}

func (s *stage) Output(c *core.Context) {
	for _, item := range s.batch {
		s.Out.Send(c, item)
	}
}

func (s *stage) Internal(*core.Context)            { s.batch = nil }
func (s *stage) External(*core.Context, core.Time) { s.batch = append(s.batch, s.In.Bag()...) }

// addOven nests a coupled model, and returns its ports.
func addOven(parent *core.Coupled, name string, minutes core.Time) (in, out *core.Port[string]) {
	oven := core.Nest(parent, core.NewCoupled(name))
	in, out = core.Input[string](oven, "in"), core.Output[string](oven, "out")
	bake, cool := core.Add(oven, "bake", &stage{takes: minutes}), core.Add(oven, "cool", &stage{takes: 5})
	core.Connect(in, &bake.In)
	core.Connect(&bake.Out, &cool.In)
	core.Translate(&cool.Out, out, func(item string) string { return item + " from " + name })
	return in, out
}

func main() {
	bakery := core.NewCoupled("bakery")
	orders, counter := core.Input[string](bakery, "orders"), core.Output[string](bakery, "counter")
	for i, name := range []string{"hot", "slow"} {
		in, out := addOven(bakery, name, core.Time(10*(i+1)))
		core.Connect(orders, in)
		core.Connect(out, counter, core.Delay(1))
	}

	s, err := dxex.New(bakery, dxex.Options{Trace: trace.NewWriter(os.Stdout, trace.Text), TraceOnly: []string{"hot.bake"}})
	check(err)
	for _, order := range []string{"bread", "cake"} {
		check(dxex.Inject(s, orders, s.Now(), order))
		_, err := s.RunUntil(context.Background(), s.Now()+30)
		check(err)
		for _, o := range s.Outputs() {
			fmt.Println("at", o.Time, o.Message)
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
