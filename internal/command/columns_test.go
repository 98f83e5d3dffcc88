package command

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/format/jsonvalue"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

type visit struct {
	ID    int `json:"id"`
	Time  float64
	note  string
	Stops []int
}

// A packed message writes itself, as the records of model files do.
type packed string

func (p packed) AppendJSON(b jsonvalue.Text) jsonvalue.Text { return append(b, p...) }

// visits is a model that sends at the times 1 and 2 to the ports that declare gives it.
func visits(declare func(m *core.Coupled, out *core.Out[int])) catalogue.List {
	return catalogue.List{catalogue.Define("visits", "", struct{}{}, func(struct{}) (*core.Coupled, error) {
		m := core.NewCoupled("visits")
		m.SetUntil(2.5)
		declare(m, &core.Add(m, "clock", script.Every(1)).Out)
		return m, nil
	})}
}

func sendVisits(m *core.Coupled, out *core.Out[int]) {
	core.Translate(out, core.Output[visit](m, "done"), func(n int) visit { return visit{n, 0.5, []string{"=1+1", "a,b"}[n%2], []int{n, 7}} })
}

func TestOutputsHaveAColumnForEachField(t *testing.T) {
	for want, declare := range map[string]func(*core.Coupled, *core.Out[int]){
		`time,port,value
1,done,"{""id"":0,""Time"":0.5,""note"":""=1+1"",""Stops"":[0,7]}"
2,done,"{""id"":1,""Time"":0.5,""note"":""a,b"",""Stops"":[1,7]}"
`: sendVisits,
		`time,port,id,done.Time,note,Stops
1,done,0,0.5,'=1+1,"[0,7]"
2,done,1,0.5,"a,b","[1,7]"
`: func(m *core.Coupled, out *core.Out[int]) {
			sendVisits(m, out)
			core.Columns(m, "done")
		},
		`time,port,value,note,id,left.value,'=x
1,done,,'=1+1,0,,
1,left,,,9,Inf,'007
1,count,0,,,,
2,done,,"a,b",1,,
2,left,5,,,,
2,count,1,,,,
`: func(m *core.Coupled, out *core.Out[int]) {
			core.Columns(m, "left", "value", "id", "=x")
			sendVisits(m, out)
			core.Translate(out, core.Output[packed](m, "left"), func(n int) packed { return []packed{`{"id":9,"value":"+Inf","=x":"007","more":1}`, "5"}[n] })
			core.Translate(out, core.Output[int](m, "count"), func(n int) int { return n })
			core.Columns(m, "done", "note", "id")
		},
		"time,port,id\n1,done,\n2,done,1\n": func(m *core.Coupled, out *core.Out[int]) {
			core.Translate(out, core.Output[*visit](m, "done"), func(n int) *visit { return []*visit{nil, {ID: n}}[n] })
			core.Columns(m, "done", "id")
		},
	} {
		t.Chdir(t.TempDir())
		summaryOf(t, visits(declare), "run visits --output=whole.csv")
		assert.Equal(t, want, filetest.Read(t, "whole.csv"))

		const line = "run visits --output=parts.csv --checkpoint=run.ckpt"
		summaryOf(t, visits(declare), line+" --until=1.5")
		put(t, "parts.csv", filetest.Read(t, "parts.csv")+"2,do") // as a kill leaves it
		summaryOf(t, visits(declare), line+" --protocol=optimistic")
		assert.Equal(t, want, filetest.Read(t, "parts.csv"))
	}
}

func TestMistakesInColumnsAreNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	for want, columns := range map[string][]string{
		`output "dune"`: {"dune"}, `field "nte"`: {"done", "nte"}, "name them": {"left"}, "none for 5 from left": {"left", "id"},
	} {
		got := call(t.Context(), visits(func(m *core.Coupled, out *core.Out[int]) {
			sendVisits(m, out)
			core.Translate(out, core.Output[packed](m, "left"), func(int) packed { return "5" })
			core.Columns(m, "done")
			core.Columns(m, columns[0], columns[1:]...)
		}), "run visits --output=o.csv")
		assert.NotZero(t, got.status)
		assert.Contains(t, got.stderr, want)
	}
}

func TestOutputsWithOtherColumnsAreNotCarriedOn(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "run visits --output=o.csv --checkpoint=run.ckpt"
	summaryOf(t, visits(sendVisits), line+" --until=1.5")
	before := folder(t)
	got := call(t.Context(), visits(func(m *core.Coupled, out *core.Out[int]) {
		sendVisits(m, out)
		core.Columns(m, "done", "id")
	}), line)
	require.NotZero(t, got.status)
	assert.Contains(t, got.stderr, "does not have the columns time,port,id")
	assert.Equal(t, before, folder(t))
}

func TestOutputsAreNotTakenForASweep(t *testing.T) {
	t.Chdir(t.TempDir())
	models := visits(func(m *core.Coupled, out *core.Out[int]) {
		core.Translate(out, core.Output[packed](m, "done"), func(int) packed { return `{"seed":1,"error":2}` })
		core.Columns(m, "done", "seed", "error")
	})
	for range 2 {
		summaryOf(t, models, "run visits --output=o.csv")
	}
	put(t, "o.csv.json", "{}") // now it may be of a sweep over a time and a port
	assert.Contains(t, call(t.Context(), models, "run visits --output=o.csv").stderr, "the file of a sweep")
}
