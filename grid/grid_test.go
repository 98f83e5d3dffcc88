package grid_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/flatten"
	"github.com/dxex-sim/dxex/grid"
	"github.com/dxex-sim/dxex/internal/engine/partition"
	"github.com/dxex-sim/dxex/internal/sim/graph"
)

func TestNeighbourhoods(t *testing.T) {
	assert.Equal(t, []grid.Offset{{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}}, grid.Moore(1))
	assert.Equal(t, []grid.Offset{{-1, 0}, {0, -1}, {0, 1}, {1, 0}}, grid.VonNeumann(1))
	assert.Len(t, grid.Moore(3), 48)
	assert.Len(t, grid.VonNeumann(3), 24)
	assert.Empty(t, grid.Moore(0))

	tube := grid.Neighbourhood{Offsets: append(grid.VonNeumann(1), grid.Offset{Row: 1, Column: -11}), WrapColumns: true}
	assert.Equal(t, map[int]grid.Offset{1: {0, 4}, 2: {0, 1}, 3: {1, 0}, 4: {1, 4}}, maps.Collect(tube.Of(0, 0, 3, 5)))
}

func TestCellsAreInTheirPlaces(t *testing.T) {
	g := grid.New(core.NewCoupled("m"), "cell", 2, 3, func(row, column int) *Cell { return &Cell{neighbours: 10*row + column} })
	var got []int
	for at, cell := range g.All() {
		assert.Same(t, cell, g.At(at.Row, at.Column))
		got = append(got, cell.neighbours)
	}
	assert.Equal(t, []int{0, 1, 2, 10, 11, 12}, got)
	assert.PanicsWithValue(t, "there is no cell[0][3] in a grid of 2 by 3", func() { g.At(0, 3) })
}

func life(rows, columns int, n grid.Neighbourhood, alive func(row, column int) bool, options ...core.CouplingOption) (*core.Coupled, *grid.Grid[*Cell]) {
	model := core.NewCoupled("life")
	g := grid.New(model, "cell", rows, columns, func(row, column int) *Cell { return &Cell{Alive: alive(row, column)} })
	grid.Connect(g, n, func(c *Cell) *core.Out[int] { return &c.Out }, func(c *Cell) *core.In[int] { return &c.In }, options...)
	return model, g
}

var torus = grid.Neighbourhood{Offsets: grid.Moore(1), WrapRows: true, WrapColumns: true}

func pentomino(row, column int) bool {
	return row < 3 && column < 3 && [...]string{".##", "##.", ".#."}[row][column] == '#'
}

func TestThePentomino(t *testing.T) {
	for generation, want := range map[float64]int{1: 6, 10: 11, 100: 121, 500: 247} {
		model, g := life(64, 64, torus, pentomino)
		_, err := dxex.Run(t.Context(), model, dxex.Options{Until: generation})
		require.NoError(t, err)
		alive := 0
		for _, cell := range g.All() {
			if cell.Alive {
				alive++
			}
		}
		assert.Equal(t, want, alive, "generation %v", generation)
	}
}

// next is Life on an array.
func next(board [][]bool, wrapRows, wrapColumns bool) (after [][]bool) {
	rows, columns := len(board), len(board[0])
	for row := range rows {
		after = append(after, make([]bool, columns))
		for column := range columns {
			count := 0
			for i := range 9 {
				r, c := row+i/3-1, column+i%3-1
				if wrapRows {
					r = (r + rows) % rows
				}
				if wrapColumns {
					c = (c + columns) % columns
				}
				if i != 4 && r >= 0 && r < rows && c >= 0 && c < columns && board[r][c] {
					count++
				}
			}
			after[row][column] = count == 3 || count == 2 && board[row][column]
		}
	}
	return after
}

func TestLifeIsThatOfAnArray(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][2]int{{3, 3}, {4, 17}, {13, 9}} {
		for edges := range 4 {
			n := grid.Neighbourhood{Offsets: grid.Moore(1), WrapRows: edges&1 != 0, WrapColumns: edges&2 != 0}
			start := make([][]bool, size[0])
			for row := range start {
				for range size[1] {
					start[row] = append(start[row], r.IntN(3) == 0)
				}
			}
			want := start
			for range 7 {
				want = next(want, n.WrapRows, n.WrapColumns)
			}
			for _, protocol := range dxex.Protocols() {
				model, g := life(size[0], size[1], n, func(row, column int) bool { return start[row][column] })
				_, err := dxex.Run(t.Context(), model, dxex.Options{Protocol: protocol, Nodes: 3, Until: 7})
				require.NoError(t, err)
				for at, cell := range g.All() {
					require.Equal(t, want[at.Row][at.Column], cell.Alive, fmt.Sprint(size, edges, protocol, at))
				}
			}
		}
	}
}

func TestGridsThatCannotBeCoupled(t *testing.T) {
	self := grid.Neighbourhood{Offsets: []grid.Offset{{0, 0}}}
	for _, c := range []struct {
		rows, columns int
		n             grid.Neighbourhood
		delay         float64
		want          string
	}{
		{2, 5, torus, 1, "grid cell cannot be coupled: on 2 by 5 cells the offsets (-1, -1) and (1, -1) wrap round to the same neighbour"},
		{1, 5, torus, 0, "the offset (-1, 0) wraps round to the cell itself"},
		{3, 3, self, 0, "the offset (0, 0) is the cell itself"},
		{3, 3, self, 0.5, ""},
		{3, 3, grid.Neighbourhood{Offsets: []grid.Offset{{0, 1}, {0, 1}}}, 0, "the offset (0, 1) is given twice"},
		{1, 3, grid.Neighbourhood{Offsets: grid.Moore(1), WrapColumns: true}, 0, ""},
		{1, 1, grid.Neighbourhood{Offsets: grid.Moore(2)}, 0, ""},
		{0, 3, torus, 0, "grid cell is 0 by 3: it needs at least one row and one column"},
	} {
		model, _ := life(c.rows, c.columns, c.n, pentomino, core.Delay(c.delay))
		if _, err := dxex.Run(t.Context(), model, dxex.Options{Until: 2}); c.want == "" {
			assert.NoError(t, err)
		} else {
			assert.ErrorContains(t, err, c.want)
		}
	}
}

func TestAGridIsCutWellWithoutHints(t *testing.T) {
	for _, c := range []struct{ rows, columns, nodes, straight int }{{64, 64, 2, 2 * 64}, {64, 64, 16, 8 * 64}, {8, 512, 4, 4 * 8}, {512, 8, 4, 4 * 8}, {128, 128, 4, 4 * 128}} {
		model, _ := life(c.rows, c.columns, torus, pentomino)
		g, err := flatten.Model(model, graph.Settings{})
		require.NoError(t, err)
		nodeOf, sizes, crossing := partition.Within(g, c.nodes), make([]int, c.nodes), 0
		for _, node := range nodeOf {
			sizes[node]++
		}
		for between := range g.Crossings(nodeOf) {
			crossing += between.Count
		}
		// Six couplings cross each side of a cell, where the cuts are straight.
		assert.Less(t, float64(crossing), 1.5*float64(6*c.straight), c)
		assert.Less(t, float64(slices.Max(sizes)*c.nodes), 1.06*float64(len(nodeOf)), c)
	}
}
