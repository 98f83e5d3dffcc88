package command

import (
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/png"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/grid"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

// A tree burns for a time of 1 once it is lit, and then lights its neighbours.
type tree struct {
	In  core.In[float64]
	Out core.Out[float64]

	Phase string
	Burnt bool
	Lit   float64
}

func (t *tree) TimeAdvance() core.Time {
	if t.Phase == "burning" {
		return 1
	}
	return core.Infinity
}

func (t *tree) Output(c *core.Context) { t.Out.Send(c, c.Now()) }

func (t *tree) Internal(*core.Context) { t.Phase, t.Burnt = "ash", true }

func (t *tree) External(c *core.Context, _ core.Time) {
	if t.Phase != "green" {
		c.KeepSchedule()
	} else {
		t.Phase, t.Lit = "burning", c.Now()
	}
}

type fireParams struct{ Nested bool }

const fireRows, fireColumns = 4, 6

// In a fire, the tree at a row and a column is lit at their sum.
func newFire(p fireParams) (*core.Coupled, error) {
	m := core.NewCoupled("fire")
	plant := func(row, column int) *tree {
		return &tree{Phase: map[bool]string{true: "burning", false: "green"}[row+column == 0]}
	}
	near := grid.Neighbourhood{Offsets: grid.VonNeumann(1)}
	if !p.Nested {
		grid.Connect(grid.New(m, "cell", fireRows, fireColumns, plant), near, func(t *tree) *core.Out[float64] { return &t.Out }, func(t *tree) *core.In[float64] { return &t.In })
		return m, nil
	}
	wood := core.Nest(m, core.NewCoupled("wood"))
	var in, out [fireRows][fireColumns]*core.Port[float64]
	for i := range fireRows * fireColumns {
		row, column := i/fireColumns, i%fireColumns
		cell := core.Nest(wood, core.NewCoupled(grid.Name("cell", row+1, column+1)))
		t := core.Add(cell, "tree", plant(row, column))
		in[row][column], out[row][column] = core.Input[float64](cell, "in"), core.Output[float64](cell, "out")
		core.Connect(in[row][column], &t.In)
		core.Connect(&t.Out, out[row][column])
	}
	for i := range fireRows * fireColumns {
		for _, at := range near.Of(i/fireColumns, i%fireColumns, fireRows, fireColumns) {
			core.Connect(out[at.Row][at.Column], in[i/fireColumns][i%fireColumns])
		}
	}
	return m, nil
}

var fire = catalogue.List{catalogue.Define("fire", "", fireParams{}, newFire)}

// burn returns the plot of a run, whose flags end with the file's name.
func burn(t *testing.T, folder, flags string) string {
	flags = strings.ReplaceAll(flags, "@", folder+"/")
	got := call(t.Context(), fire, "run "+flags)
	require.Zero(t, got.status, got.stderr)
	return filetest.Read(t, flags[strings.LastIndex(flags, " ")+1:])
}

// pattern has a letter for each cell of a picture, and another letter for each new colour.
func pattern(img image.Image, letters map[color.Color]string) (text string) {
	const left, top, size = 31, 64, 48
	for row := range fireRows {
		for column := range fireColumns {
			c := color.RGBAModel.Convert(img.At(left+column*size+size/2, top+row*size+size/2))
			if letters[c] == "" {
				letters[c] = string(rune('a' + len(letters)))
			}
			text += letters[c]
		}
		text += " "
	}
	return text
}

func TestAGridIsDrawnAsItIsAtTheEnd(t *testing.T) {
	for flags, want := range map[string]string{
		"--watch cell.Phase":                          "aabccc abcccc bccccc cccccc ",
		"--watch cell.Burnt":                          "aabbbb abbbbb bbbbbb bbbbbb ",
		"--watch cell.Lit":                            "abcaaa bcaaaa caaaaa aaaaaa ",
		"--watch cell.Out":                            "abcccc bccccc cccccc cccccc ",
		"--watch wood.cell.tree.Phase -p nested=true": "aabccc abcccc bccccc cccccc ",
	} {
		img, err := png.Decode(strings.NewReader(burn(t, t.TempDir(), flags+" --until 2 --plot @a.png")))
		require.NoError(t, err)
		assert.Equal(t, want, pattern(img, map[color.Color]string{}), flags)
	}
}

func TestAGIFHasEachGeneration(t *testing.T) {
	all, err := gif.DecodeAll(strings.NewReader(burn(t, t.TempDir(), "--watch cell.Phase --plot @a.gif")))
	require.NoError(t, err)
	require.Len(t, all.Image, fireRows+fireColumns)
	screen, letters := image.NewRGBA(all.Image[0].Rect), map[color.Color]string{}
	for time, frame := range all.Image {
		var want string
		for row := range fireRows {
			for column := range fireColumns {
				want += string("cab"[min(max(row+column-time, -1), 1)+1])
			}
			want += " "
		}
		draw.Draw(screen, frame.Rect, frame, frame.Rect.Min, draw.Over)
		assert.Equal(t, want, pattern(screen, letters), "at time %d", time)
	}
}

func TestAGridIsDrawnTheSameHoweverItIsRun(t *testing.T) {
	folder := t.TempDir()
	const line = "--watch cell.Phase --until 7 --plot @a.gif"
	want := burn(t, folder, line)
	for _, protocol := range dxex.Protocols() {
		assert.True(t, want == burn(t, folder, "--nodes 2 --protocol "+string(protocol)+" "+line), protocol)
	}
	assert.True(t, want == burn(t, folder, "--trace @t.csv --trace-only cell[0][1] "+line))
	assert.NotContains(t, filetest.Read(t, folder+"/t.csv"), "cell[0][0]")

	burn(t, folder, "--checkpoint @run.ckpt --watch cell.Phase --until 2.5 --plot @a.png")
	got := call(t.Context(), fire, "run --checkpoint "+folder+"/run.ckpt --watch cell.Lit --plot "+folder+"/a.png")
	assert.Contains(t, got.stderr, "it has watched cell.Phase, and not cell.Lit")
	assert.True(t, want == burn(t, folder, "--checkpoint @run.ckpt "+line))
}

func TestAReportSumsUpAGrid(t *testing.T) {
	page := burn(t, t.TempDir(), "--watch cell.Phase --report @a.html")
	assert.Regexp(t, `(?s)>cells by cell.Phase<.*>ash<.*>burning<.*>green<`, page)
}

func TestWrongPlotsOfAGridAreRefused(t *testing.T) {
	folder := t.TempDir()
	for flags, want := range map[string]string{
		"--watch cel.Phase --plot @a.png":                         `did you mean "cell"?`,
		"--watch cell.Phaze --plot @a.png":                        `did you mean "Phase"?`,
		"--watch cell --plot @a.png":                              "it is a grid of components: add a dot",
		"--watch cell.Phase --log y --plot @a.png":                "has no axes for --log y",
		"--watch cell.Phase --plot @a.svg":                        "must be .png, for the state at the end, or .gif",
		"--watch cell[0][0].Phase --plot @a.gif":                  "a .gif shows a grid",
		"--plot @a.gif":                                           "a .gif shows a grid",
		"--watch cell.Lit,cell.Phase --plot @a.png":               "a picture shows one grid",
		"--watch cell[0][0].Lit --watch cell.Phase --plot @a.png": "cannot watch cell.Phase with other names",
		"--watch wood.cell.out -p nested=true --plot @a.png":      `each cell is a coupled model, so name an atomic in it and then a variable: unknown component "out" (known: tree)`,
	} {
		got := call(t.Context(), fire, "run "+strings.ReplaceAll(flags, "@", folder+"/"))
		assert.Equal(t, exit.Usage, got.status, flags)
		assert.Contains(t, got.stderr, want)
	}
	written, err := filepath.Glob(folder + "/*")
	require.NoError(t, err)
	assert.Empty(t, written)
}
