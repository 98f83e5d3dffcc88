package blocks_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/statesave"
)

func play(s *blocks.Stream[string]) (got sent, err error) {
	err = dxextest.Drive(s, 1e12, dxextest.Record(&s.Out, &got))
	return got, err
}

func TestStreamOfDates(t *testing.T) {
	const log = "when;who;size\n01.02.2024 09:30;Zoë;1,5\n01.02.2024 09:30;Al;\n13.02.2024 10:00;Bo;2\n"
	got, err := play(&blocks.Stream[string]{Reader: strings.NewReader(log), Time: "when", Unit: "hours", Start: "9:00", Parse: func(r blocks.Row) (string, error) {
		if r.Has("size") {
			return fmt.Sprint(r.Text("WHO"), r.Float("size")), nil
		}
		return r.Text("who"), nil
	}})
	require.NoError(t, err)
	assert.Equal(t, sent{at(0.5, "Zoë1.5"), at(0.5, "Al"), at(289, "Bo2")}, got)
}

func TestSpreadsheetNumberIsNotTakenForMinutes(t *testing.T) {
	_, err := play(&blocks.Stream[string]{Reader: strings.NewReader("time,who\n46083.375,Al"), Column: "who", Unit: "minute"})
	assert.ErrorContains(t, err, "spreadsheet's number for a date")
}

func TestStreamSendsAtExactlyTheTimesOfItsRows(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		log, time, want := "t,v\n", r.Float64()*1e-3, sent{}
		for range 6 {
			log, want = log+fmt.Sprintln(time, ",x"), append(want, at(time, "x"))
			time *= 1 + 9*r.Float64()
		}
		got, err := play(&blocks.Stream[string]{Reader: strings.NewReader(log), Column: "v"})
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestWrongRow(t *testing.T) {
	for log, want := range map[string]string{
		"t,v\n1,a\n5,b\n3,c":          `row 4: "3" in column t is before "5" of row 3: time cannot go backwards`,
		"t,v\n1,a\n5,b\n6,":           "row 4: column v has no value",
		"t,v\n1,a\n5,b\n2024-01-01,c": "is a date with no time zone, but the times start with a number",
	} {
		got, err := play(&blocks.Stream[string]{File: filetest.Write(t, "log.csv", log), Column: "v"})
		assert.ErrorIs(t, err, dxex.ErrInvalid, "a file is checked before the run")
		assert.ErrorContains(t, err, want)
		assert.Empty(t, got)

		_, err = play(&blocks.Stream[string]{Reader: strings.NewReader(log), Column: "v"})
		assert.ErrorContains(t, err, "atomic at time 5: the table, row 4")
	}
}

// rows is a table that is made as it is read.
type rows struct {
	made, limit int
	rest        []byte
	at          func(row int)
}

func (r *rows) Read(p []byte) (int, error) {
	for len(r.rest) < len(p) && r.made < r.limit {
		if r.made++; r.made == 1 {
			r.rest = append(r.rest, "time,value\n"...)
		}
		if r.rest = fmt.Appendf(r.rest, "%d,%d\n", r.made/2, r.made); r.at != nil {
			r.at(r.made)
		}
	}
	if len(r.rest) == 0 {
		return 0, io.EOF
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// rewinder undoes each of a stream's transitions once, as a rollback does.
type rewinder struct {
	blocks.Stream[int64]
	saver    *statesave.Saver    `dxex:"shared"`
	snapshot *statesave.Snapshot `dxex:"shared"`
}

func (r *rewinder) Internal(c *core.Context) {
	if err := r.saver.Save(r.saver.Subject(&r.Stream), r.snapshot); err != nil {
		c.Fail(err)
	}
	r.Stream.Internal(c)
	r.snapshot.Restore()
	r.Stream.Internal(c)
}

func TestStreamUnderRollback(t *testing.T) {
	run := func(options dxex.Options, rewind bool) string {
		r := &rewinder{blocks.Stream[int64]{Reader: &rows{limit: 5000}, Column: "value"}, new(statesave.Saver), new(statesave.Snapshot)}
		m := core.NewCoupled("line")
		core.Add(m, "log", map[bool]core.Atomic{true: r, false: &r.Stream}[rewind])
		a := core.Add(m, "a", &blocks.Delay[int64]{Time: blocks.Exponential(3)})
		b := core.Add(m, "b", &blocks.Server[int64]{Servers: 3, Service: blocks.Exponential(1)})
		core.Connect(&r.Out, &a.In)
		core.Connect(&a.Out, &b.In)
		core.Connect(&b.Out, &core.Add(m, "count", new(blocks.Counter[int64])).In)
		trace, _, err := filetest.Trace(t, m, options)
		require.NoError(t, err)
		return trace
	}
	want := run(dxex.Options{}, false)
	assert.Contains(t, want, `"count":5000`)
	assert.Equal(t, want, run(dxex.Options{}, true))
	for _, protocol := range []dxex.Protocol{dxex.Conservative, dxex.Optimistic} {
		assert.Equal(t, want, run(dxex.Options{Protocol: protocol, Nodes: 2, Place: filetest.Scatter(2)}, false))
	}
}

func TestStreamDoesNotKeepItsRows(t *testing.T) {
	var heap []uint64
	log := &rows{limit: 250_000, at: func(row int) {
		if row == 130_000 || row == 250_000 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heap = append(heap, stats.HeapAlloc)
		}
	}}
	s := &blocks.Stream[[32]int64]{Reader: log, Parse: func(blocks.Row) (_ [32]int64, _ error) { return }}
	require.NoError(t, dxextest.Drive(s, 1e9))
	require.Equal(t, int64(250_000), s.Count())
	assert.Less(t, heap[1], heap[0]+8<<20, "the rows between take 30 MiB")
}
