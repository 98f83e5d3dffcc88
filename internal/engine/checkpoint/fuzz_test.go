package checkpoint_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/format/frame"
)

type note struct {
	text string
	next *note
}

// A hoarder has state of every kind, and no loop whose length depends on it.
type hoarder struct {
	In  core.In[*note]
	Out core.Out[*note]

	notes  []note
	latest *note
	byText map[string]any
	byAny  map[any][]int16
	when   time.Time
	own    rand.PCG
	random *rand.Rand
	table  []float64  `dxex:"shared"`
	label  func() int `dxex:"shared"`
}

func (*hoarder) TimeAdvance() core.Time              { return 1 }
func (h *hoarder) Output(c *core.Context)            { h.Out.Send(c, &note{text: "sent"}) }
func (h *hoarder) External(*core.Context, core.Time) { h.latest = h.In.Bag()[0] }

func (h *hoarder) Internal(c *core.Context) {
	h.notes, h.random, h.when = append(h.notes, note{"kept", h.latest}), c.Rand(), time.Unix(int64(h.label()), 0).In(time.FixedZone("Z", 60))
	h.byText = map[string]any{"first": &h.notes[0], "table": h.table[1:], "copy": h.notes[0], "text": &h.notes[0].text}
	h.byAny[h.own.Uint64()] = make([]int16, 1, 40)
}

func build() (*core.Coupled, *core.Port[*note]) {
	model, table := core.NewCoupled("top"), []float64{1, 2, 3}
	in, out := core.Input[*note](model, "in"), core.Output[*note](model, "out")
	for _, name := range []string{"a", "b"} {
		h := core.Add(model, name, &hoarder{notes: make([]note, 0, 3), byAny: map[any][]int16{}, table: table, label: func() int { return len(name) }})
		core.Connect(&h.Out, &h.In, core.Delay(2.5))
		core.Connect(&h.Out, out, core.Delay(2))
		core.Connect(in, &h.In)
	}
	return model, in
}

func bodyAt(t testing.TB, until core.Time) []byte {
	model, in := build()
	s, err := dxex.New(model, dxex.Options{Saveable: true})
	require.NoError(t, err)
	require.NoError(t, dxex.Inject(s, in, 20, &note{text: "late"}))
	_, err = s.RunUntil(t.Context(), until)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, s.Save(&file))
	_, body, err := frame.Read(&file)
	require.NoError(t, err)
	return body
}

// restore gives a body a sound frame, so that it gets as far as the decoder. What that
// accepts must be safe to save again and to run.
func restore(t *testing.T, body []byte, protocol dxex.Protocol) (accepted bool) {
	var file bytes.Buffer
	require.NoError(t, frame.Write(&file, "simulation", func(w io.Writer) error {
		_, err := w.Write(body)
		return err
	}))
	var before, after runtime.MemStats
	model, _ := build()
	runtime.ReadMemStats(&before)
	s, err := dxex.Restore(model, dxex.Options{Protocol: protocol}, &file)
	runtime.ReadMemStats(&after)
	require.LessOrEqual(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20+100*len(body)))
	if err != nil {
		require.ErrorIs(t, err, dxex.ErrInvalid)
		return false
	}
	_ = s.Save(io.Discard)
	for range 9 {
		_, _ = s.Step()
	}
	return true
}

func FuzzRestore(f *testing.F) {
	for _, until := range []core.Time{0, 2, 6.75} {
		f.Add(bodyAt(f, until), until == 2)
	}
	f.Fuzz(func(t *testing.T, body []byte, hierarchical bool) {
		restore(t, body, map[bool]dxex.Protocol{true: dxex.Hierarchical}[hierarchical])
	})
}

func TestNoByteOfABodyMakesTheDecoderOverreach(t *testing.T) {
	body := bodyAt(t, 3.75)
	require.True(t, restore(t, body, dxex.Sequential))
	huge := []byte{0xff, 0xff, 0xff, 0xff, 0x07}
	for i := range body {
		require.False(t, restore(t, body[:i], dxex.Sequential))
		restore(t, slices.Concat(body[:i], []byte{body[i] + 1}, body[i+1:]), dxex.Sequential)
		restore(t, slices.Concat(body[:i], huge, body[i+1:]), dxex.Sequential)
	}
}
