package blocks_test

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
)

type job struct {
	Name                          string
	ID, Class, Interruptions      int64
	Arrived, Need, Patience, Wait float64
}

type (
	visit  = blocks.Visit[job]
	server = blocks.Server[job]
)

var (
	need     = blocks.ByJob(0, func(v visit) float64 { return v.Job.Need })
	patience = new(blocks.ByJob(0, func(v visit) float64 { return v.Job.Patience }))
)

func class(v visit) float64 { return float64(v.Job.Class) }

func constant(x float64) *blocks.Distribution { return new(blocks.Constant(x)) }

// arrival matches a@1:5^2~3, which comes at 1, needs 5, is of class 2 and has a patience of 3.
var arrival = regexp.MustCompile(`^(\w+)@([\d.]+)(?::([\d.]+))?(?:\^(\d))?(?:~([\d.]+))?$`)

func number(text string, otherwise float64) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return otherwise
}

// act runs a block until time 100. Its inputs and what it sent are written as "a@1 b@2 | port: c@3".
func act(block core.Atomic, script string, inputs map[string]*core.In[job], names []string, outputs ...*core.Out[job]) (string, error) {
	var actions []dxextest.Action
	port := inputs["in"]
	for word := range strings.FieldsSeq(script) {
		if m := arrival.FindStringSubmatch(word); m != nil {
			j := job{Name: m[1], Need: number(m[3], 0), Class: int64(number(m[4], 0)), Patience: number(m[5], math.Inf(1))}
			actions = append(actions, dxextest.Send(number(m[2], 0), port, j))
		} else if word != "|" {
			port = inputs[strings.TrimSuffix(word, ":")]
		}
	}
	sent := make([][]dxextest.Sent[job], len(outputs))
	for i, out := range outputs {
		actions = append(actions, dxextest.Record(out, &sent[i]))
	}
	err := dxextest.Drive(block, 100, actions...)
	var words []string
	for i, list := range sent {
		if i > 0 && len(list) > 0 {
			words = append(words, "|", names[i]+":")
		}
		for _, s := range list {
			words = append(words, fmt.Sprint(s.Message.Name, "@", s.Time))
		}
	}
	return strings.Join(words, " "), err
}

func tryServer(s *server, script string) (string, error) {
	s.Service, s.Servers = need, max(s.Servers, 1)
	return act(s, script, map[string]*core.In[job]{"in": &s.In, "release": &s.Release},
		[]string{"out", "dropped", "gave_up", "entered"}, &s.Out, &s.Dropped, &s.GivenUp, &s.Entered)
}

func serve(t *testing.T, s *server, script, want string) *server {
	t.Helper()
	got, err := tryServer(s, script)
	require.NoError(t, err)
	assert.Equal(t, want, got, script)
	return s
}

func TestPriority(t *testing.T) {
	s := serve(t, &server{Priority: class}, "a@0:4 b@1:1 c@2:1^1 d@3:1^2 e@3:1^1", "a@4 d@5 c@6 e@7 b@8")
	assert.Equal(t, []float64{13.0 / 5, 21.0 / 5, 0.8, 0.21}, []float64{s.MeanWait(), s.MeanTime(), s.Delayed(), s.MeanJobs(100)})
	serve(t, &server{Priority: class}, "a@0:1 b@0:1^1", "b@1 a@2")
	serve(t, &server{Priority: class, Room: new(int64(0))}, "a@0:1 b@0:1^1", "b@1 | dropped: a@0")
	serve(t, &server{Priority: class}, "a@0:2 b@1:1 c@2:1^1", "a@2 b@3 c@4")
}

func TestPreemption(t *testing.T) {
	const script = "a@0:4 b@1:1 c@2:3^1"
	s := serve(t, &server{Priority: class, Preempt: true}, script, "c@5 a@7 b@8")
	assert.Equal(t, []any{int64(1), 2.0, 0.08}, []any{s.Interruptions(), s.MeanWait(), s.Utilization(100)})
	serve(t, &server{Priority: class, Preempt: true, Interrupted: "restart"}, script, "c@5 a@9 b@10")
	s = serve(t, &server{Priority: class, Preempt: true, Interrupted: "drop"}, script, "c@5 b@6 | dropped: a@2")
	assert.Equal(t, []any{int64(1), 4.0 / 3}, []any{s.Lost(), s.MeanWait()})

	serve(t, &server{Servers: 3, Priority: class, Preempt: true}, "a@0:10 b@1:10 c@2:10^1 d@3:2^2", "d@5 a@10 c@12 b@13")
	serve(t, &server{Priority: class, Preempt: true}, "a@0:2^1 b@1:1^1", "a@2 b@3")
	serve(t, &server{Priority: class, Preempt: true, Interrupted: "drop"}, "a@0:2 b@2:1^1", "a@2 b@3")
	serve(t, &server{Priority: class, Preempt: true, Room: new(int64(0))}, "a@0:4 b@1:1^1 c@1.5:1", "b@2 a@5 | dropped: c@1.5")
	serve(t, &server{Priority: class, Preempt: true, Capacity: 1}, "a@0:4 b@1:1^1", "a@4 | dropped: b@1")
}

func TestPatience(t *testing.T) {
	s := serve(t, &server{Patience: patience}, "a@0:5~0 b@1:1~9 c@2:1~1 d@3:1~0 e@4:1", "a@5 b@6 e@7 | gave_up: c@3 d@3")
	assert.Equal(t, []any{int64(5), int64(3), int64(2), 7.0 / 5, 13.0 / 3}, []any{s.Arrived(), s.Served(), s.GaveUp(), s.MeanWait(), s.MeanTime()})
	serve(t, &server{Patience: patience}, "a@0:5 b@1:1~4 c@2:1~3", "a@5 b@6 | gave_up: c@5")
	serve(t, &server{Patience: patience}, "a@0:5 b@1:0~4 c@2:1~3", "a@5 b@5 c@6")
	serve(t, &server{Patience: patience, Priority: class, Preempt: true}, "a@0:1 b@0:2~1 c@2:9^1", "a@1 c@11 b@12")
	serve(t, &server{Patience: patience, Room: new(int64(1))}, "a@0:5 b@1:1~1 c@2:1", "a@5 c@6 | gave_up: b@2")
	serve(t, &server{Patience: patience, Hold: true}, "a@0 b@1~2 c@1~2 | release: r@3", "a@0 b@3 | gave_up: c@3")
	serve(t, &server{Patience: patience, Staff: []int64{0, 1}, Lasting: []float64{3}}, "a@1:1~2", "a@4")
}

func TestAReleaseThatComesRoundSavesAJob(t *testing.T) {
	m := core.NewCoupled("ward")
	bed := core.Add(m, "bed", &blocks.Server[int64]{Servers: 1, Hold: true, Patience: constant(2)})
	stay, desk, door := core.Add(m, "stay", &blocks.Delay[int64]{Time: blocks.Constant(3)}), core.Add(m, "desk", new(blocks.Assign[int64])), core.Add(m, "door", new(blocks.Assign[int64]))
	core.Connect(&core.Add(m, "source", &blocks.Source{Every: blocks.Constant(1), Limit: 2}).ID, &bed.In)
	core.Connect(&bed.Out, &stay.In)
	core.Connect(&stay.Out, &desk.In)
	core.Connect(&desk.Out, &door.In)
	core.Connect(&door.Out, &bed.Release)
	_, err := dxex.Run(t.Context(), m, dxex.Options{})
	require.NoError(t, err)
	assert.Equal(t, []any{int64(2), 1.0}, []any{bed.Served(), bed.MeanWait()})
}

func TestBalking(t *testing.T) {
	s := serve(t, &server{Balk: func(v visit) bool { return v.Length >= 1 }}, "a@0:5 b@1:1 c@2:1", "a@5 b@6 | dropped: c@2")
	assert.Equal(t, int64(1), s.Lost())
	always := func(visit) bool { return true }
	serve(t, &server{Balk: always}, "a@0:2 b@1:1 c@2:1", "a@2 c@3 | dropped: b@1")
	serve(t, &server{Balk: always, Full: "wait"}, "a@0:2 b@1:1", "a@2 | dropped: b@1 | entered: a@0 b@1")
}

func TestHolding(t *testing.T) {
	s := serve(t, &server{Hold: true}, "a@0:1 b@0:2 | release: r@4 r@6", "a@1 b@6")
	assert.Equal(t, []float64{0.06, 0.03, 5, 0.1}, []float64{s.Utilization(100), s.Blocked(100), s.MeanTime(), s.MeanJobs(100)})
	serve(t, &server{Hold: true, Room: new(int64(0))}, "a@0 b@1 c@2 | release: r@2", "a@0 c@2 | dropped: b@1")
	serve(t, &server{Hold: true, Priority: class, Preempt: true}, "a@0:1 b@2:1^1 | release: r@5", "a@1 b@6")

	_, err := tryServer(&server{Hold: true}, "a@0:2 | release: r@1")
	require.ErrorContains(t, err, "no server was held")
	_, err = tryServer(new(server), "release: r@1")
	require.ErrorContains(t, err, "set hold")
}

func TestWaitingOutside(t *testing.T) {
	s := serve(t, &server{Room: new(int64(1)), Full: "wait"}, "a@0:4 b@1:2 c@2:1 d@3:1", "a@4 b@6 c@7 d@8 | entered: a@0 b@1 c@4 d@6")
	assert.Equal(t, []float64{6.0 / 4, 0.06}, []float64{s.MeanWait(), s.MeanLength(100)})
	serve(t, &server{Room: new(int64(0)), Full: "wait", Priority: class}, "a@0:4 b@1:1 c@2:1^1", "a@4 c@5 b@6 | entered: a@0 c@4 b@5")
	serve(t, &server{Capacity: 2, Full: "wait", Patience: patience}, "a@0:9 b@1:1~2 c@2:1~2", "a@9 | gave_up: b@3 c@5 | entered: a@0 b@1 c@3")
	s = serve(t, &server{Room: new(int64(0)), Full: "wait"}, "a@0:200 b@1:1", "| entered: a@0")
	assert.Equal(t, []int64{1, 0}, []int64{s.Arrived(), s.Length()})
}

func TestBreakdowns(t *testing.T) {
	breaking := func(s server) *server {
		s.Life, s.Repair = constant(8), constant(2)
		return &s
	}
	s := serve(t, breaking(server{}), "a@6:5 b@19:1", "a@13 b@21")
	assert.Equal(t, []any{0.2, 0.06, int64(1), 0.5}, []any{s.Down(100), s.Utilization(100), s.Interruptions(), s.MeanWait()})
	serve(t, breaking(server{Interrupted: "restart"}), "a@6:5", "a@15")
	serve(t, breaking(server{Interrupted: "drop"}), "a@6:2 b@7:1 c@17:2", "a@8 b@11 | dropped: c@18")
	s = serve(t, breaking(server{Wear: "work"}), "a@0:5 b@20:5 c@40:6 d@41:1", "a@5 b@27 c@46 d@49")
	assert.Equal(t, []any{0.04, int64(1)}, []any{s.Down(100), s.Interruptions()})
	serve(t, breaking(server{Servers: 2, Wear: "work"}), "a@0:10", "a@10")
	serve(t, breaking(server{Hold: true}), "a@0:1 b@0:1 | release: r@9", "a@1 b@11")
	serve(t, breaking(server{Servers: 2, Wear: "work", Priority: class, Preempt: true}), "a@0:9^1 b@5:4", "a@9 b@10")
}

func TestStaff(t *testing.T) {
	const script = "a@0:8 b@1:6 c@2:1"
	s := serve(t, &server{Staff: []int64{2, 1}, Lasting: []float64{5}}, script, "b@7 a@8 c@9")
	assert.Equal(t, []float64{15.0 / 107, 0}, []float64{s.Utilization(100), s.Overtime(100)})
	s = serve(t, &server{Staff: []int64{2, 1}, Lasting: []float64{5}, Leavers: "stop"}, script, "a@8 b@10 c@11")
	assert.Equal(t, []float64{15.0 / 105, 1}, []float64{s.Utilization(100), s.Overtime(100)})
	serve(t, &server{Staff: []int64{1, 0, 2}, Lasting: []float64{2, 3, 1}, Leavers: "stop"}, "a@0:2 b@1:1 c@2:1", "a@2 b@6 c@6")

	s = serve(t, &server{Staff: []int64{0, 1}, Lasting: []float64{5}, Period: 25}, "a@0:7 b@26:10", "a@12 b@40")
	assert.Equal(t, (2+5)/4.0, s.Overtime(100))
	serve(t, &server{Staff: []int64{1, 0}, Lasting: []float64{2}, Period: 4, Leavers: "stop"}, "a@0:5", "a@9")

	serve(t, &server{Staff: []int64{2, 1}, Lasting: []float64{5}, Leavers: "stop", Hold: true}, "a@0:1 b@0:6 | release: r@8", "a@1 b@9")
	serve(t, &server{Staff: []int64{2, 1}, Lasting: []float64{5}, Priority: class, Preempt: true}, "a@0:9 b@0:9 c@6:1^1 d@6:1^1", "c@7 d@8 a@10 b@13")
	serve(t, &server{Staff: []int64{2, 1}, Lasting: []float64{5}, Life: constant(8), Repair: constant(2), Wear: "work"}, "a@0:6 b@0:9 c@1:1", "a@6 b@11 c@12")
}

func TestSetSeesHowAJobFared(t *testing.T) {
	tell := func(v visit) job {
		return job{Name: fmt.Sprint(v.Job.Name, v.Number, "/", v.Wait, "/", v.Interruptions)}
	}
	serve(t, &server{Set: tell, Priority: class, Preempt: true, Patience: patience, Room: new(int64(2))},
		"a@0:2 b@1:3 c@1:1~0.5 d@1:1 e@3:1^1", "a1/0/0@2 e5/0/0@4 b2/1/1@6 | dropped: d4/0/0@1 | gave_up: c3/0.5/0@1.5")
}

func TestScenariosShareTheirNumbers(t *testing.T) {
	luck := func(servers int64) (service, patience map[int64]float64) {
		service, patience = map[int64]float64{}, map[int64]float64{}
		noting := func(draws map[int64]float64) blocks.Distribution {
			return blocks.ByJob(0, func(v blocks.Visit[int64]) float64 {
				draws[v.Job] = v.Rand().ExpFloat64()
				return draws[v.Job]
			})
		}
		queueing(t, 1, &blocks.Server[int64]{Servers: servers, Streams: "separate", Service: noting(service), Patience: new(noting(patience))}, 1)
		return service, patience
	}
	service1, patience1 := luck(1)
	service2, patience2 := luck(2)
	for _, pair := range [][2]map[int64]float64{{service1, service2}, {patience1, patience2}} {
		both := 0
		for id, x := range pair[0] {
			if y, drawn := pair[1][id]; drawn {
				require.Equal(t, x, y)
				require.NotEqual(t, service1[id], patience1[id])
				both++
			}
		}
		assert.Greater(t, both, 500)
	}
}

func TestALongLineKeepsItsOrder(t *testing.T) {
	const n = 50_000
	m := core.NewCoupled("crowd")
	door := core.Add(m, "door", &blocks.Arrivals[job]{Source: blocks.Source{Every: blocks.Constant(1), Limit: n}, Set: func(v visit) job {
		return job{ID: v.Number, Arrived: v.Now(), Class: v.Rand().Int64N(50), Patience: float64(v.Rand().IntN(3 * n))}
	}})
	s := core.Add(m, "server", &server{Staff: []int64{0, 1}, Lasting: []float64{n + 1}, Service: blocks.Constant(1), Priority: class, Patience: patience})
	core.Connect(&door.Out, &s.In)
	core.Connect(&s.Out, core.Output[job](m, "served"))
	core.Connect(&s.GivenUp, core.Output[job](m, "gone"))
	last := job{Class: 50}
	_, err := dxex.Run(t.Context(), m, dxex.Options{Output: func(o dxex.Output) error {
		j := o.Message.(job)
		if deadline := j.Arrived + j.Patience; o.Port == "gone" && o.Time != deadline || o.Time > deadline+1 {
			return fmt.Errorf("%v left on %s at %v", j, o.Port, o.Time)
		} else if o.Port == "served" {
			if j.Class > last.Class || j.Class == last.Class && j.ID < last.ID {
				return fmt.Errorf("%v came after %v", j, last)
			}
			last = j
		}
		return nil
	}})
	require.NoError(t, err)
	assert.Equal(t, int64(n), s.Served()+s.GaveUp())
	assert.Greater(t, min(s.Served(), s.GaveUp()), int64(n/4))
}

func TestWrongServers(t *testing.T) {
	one := []float64{1}
	for want, s := range map[string]server{
		"both room and capacity": {Room: new(int64(1)), Capacity: 2}, "room is -1": {Room: new(int64(-1))},
		"preempt needs a priority": {Preempt: true}, "resume": {Interrupted: "resum"}, "value of full": {Full: "block"},
		"value of wear": {Wear: "use"}, "value of leavers": {Leavers: "go"}, "value of streams": {Streams: "own"},
		"a life but no repair": {Life: constant(1)}, "a repair but no life": {Repair: constant(1)},
		"life is 0": {Life: constant(0), Repair: constant(0)}, "life depends on the job": {Life: &need, Repair: constant(1)},
		"at most 65536 can break down": {Servers: 1e9, Life: constant(1), Repair: constant(1)}, "patience is -1": {Patience: constant(-1)},
		"patience is for jobs of type int, but the block's are of type blocks_test.job": {Patience: new(blocks.ByJob(0, func(blocks.Visit[int]) float64 { return 0 }))},
		"staff needs lasting": {Staff: []int64{1}}, "entry 2 of staff is -1": {Staff: []int64{1, -1}, Lasting: one},
		"go with staff": {Period: 1}, "but lasting has 2": {Staff: []int64{1, 1, 1}, Lasting: []float64{1, 1}},
		"entry 1 of lasting is 0": {Staff: []int64{1}, Lasting: []float64{0}}, "last for 2": {Staff: []int64{1, 1}, Lasting: one, Period: 1.5},
	} {
		_, err := tryServer(&s, "")
		require.ErrorIs(t, err, dxex.ErrInvalid, want)
		assert.ErrorContains(t, err, want)
	}
	_, err := tryServer(&server{Priority: func(visit) float64 { return math.NaN() }}, "a@0")
	require.ErrorContains(t, err, "priority came out as NaN")
	_, err = tryServer(&server{Patience: new(blocks.ByJob(0, func(visit) float64 { return -1 }))}, "a@0:1 b@0")
	require.ErrorContains(t, err, "patience came out as -1")
}
