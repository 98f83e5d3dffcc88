package benchmarks

//go:generate go run -pgo=off ../cmd/dxex gen ../examples/models/ring.yaml --package ring -o internal/ring/ring.go

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/benchmarks/internal/ring"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/gogen"
	"github.com/dxex-sim/dxex/internal/lang/spec"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
)

const ringFile = "../examples/models/ring.yaml"

// A router is the Node of ring.yaml, as one would write it in Go.
type router struct {
	In        core.In[int64]
	Out       core.Out[int64]
	line      []int64
	forwarded int64
	service   core.Time
}

func (r *router) Init(c *core.Context)   { r.serve(c) }
func (r *router) TimeAdvance() core.Time { return r.service }
func (r *router) Output(c *core.Context) { r.Out.Send(c, r.line[0]) }

func (r *router) serve(c *core.Context) {
	if r.service = core.Infinity; len(r.line) > 0 {
		r.service = 0.5 + c.Rand().Float64()
	}
}

func (r *router) Internal(c *core.Context) {
	r.line, r.forwarded = r.line[1:], r.forwarded+1
	r.serve(c)
}

func (r *router) External(c *core.Context, _ core.Time) {
	busy := len(r.line) > 0
	if r.line = append(r.line, r.In.Bag()...); busy {
		c.KeepSchedule()
	} else {
		r.serve(c)
	}
}

func ringByHand(n int) *core.Coupled {
	m, routers := core.NewCoupled("Ring"), make([]*router, n)
	for i := range routers {
		routers[i] = core.Add(m, fmt.Sprintf("router[%d]", i), &router{line: []int64{int64(i)}})
	}
	for i, r := range routers {
		core.Connect(&r.Out, &routers[(i+1)%n].In, core.Delay(0.25))
	}
	m.Result("forwarded", func() any {
		var sum int64
		for _, r := range routers {
			sum += r.forwarded
		}
		return sum
	})
	return m
}

// BenchmarkFile runs one model as written by hand, from its file and from the file's generated code.
func BenchmarkFile(b *testing.B) {
	for _, n := range []int{16, 10_000} {
		builders := map[string]func() (*core.Coupled, error){
			"hand": func() (*core.Coupled, error) { return ringByHand(n), nil },
			"gen":  func() (*core.Coupled, error) { return ring.New(ring.RingParams{N: int64(n), Latency: 0.25}) },
			"file": func() (*core.Coupled, error) {
				file, err := modelfile.Load(ringFile)
				require.NoError(b, err)
				return file.Build(map[string]any{"n": n})
			},
		}
		var want any
		for _, protocol := range []dxex.Protocol{dxex.Sequential, dxex.Optimistic} {
			for _, form := range []string{"hand", "gen", "file"} {
				b.Run(fmt.Sprintf("atomics=%d/protocol=%s/form=%s", n, protocol, form), func(b *testing.B) {
					result := simulate(b, func() *core.Coupled {
						model, err := builders[form]()
						require.NoError(b, err)
						return model
					}, dxex.Options{Protocol: protocol, Nodes: 2, Until: 5e6 / float64(n)})
					if want == nil {
						want = result.Results
					}
					require.Equal(b, want, result.Results)
				})
			}
		}
	}
}

func TestGeneratedRingIsCurrent(t *testing.T) {
	model, err := spec.Load(ringFile, spec.Options{}, new(document.Log))
	require.NoError(t, err)
	source, err := gogen.File(model, "ring")
	require.NoError(t, err)
	require.Equal(t, string(source), filetest.Read(t, "internal/ring/ring.go"), "run go generate ./benchmarks")
}
