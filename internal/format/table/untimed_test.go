package table

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func FuzzUntimed(f *testing.F) {
	filetest.Seed(f, 600, "title\na,b,to 1\n,(h),\nx,1,30%\nTotal,1,2\n", "# b a\n0 1\n% c\n1\t2\n", "a;1;2\nb;3,5;4\nto A;;1\n",
		"x,y\ny,z\n", "a  b  to x\n1 2 3\n", `{"a":1,"b":2,"to":[1]}`+"\n", "|a|b|\n|-|-|\n|1|2|")
	f.Fuzz(func(t *testing.T, text string) {
		for _, wanted := range [][]string{nil, {"a"}, {"a", "b"}, {"a", "to[]", "b"}, {"[]"}} {
			table, err := Open(strings.NewReader(text), Options{Name: "t", Untimed: true, Wanted: wanted})
			for rows := 0; err == nil; rows++ {
				require.LessOrEqual(t, rows, len(text))
				if err = table.Next(); err == nil && len(table.columns) > 0 {
					_, _ = table.Float(len(table.columns) - 1) // it may be none
				}
			}
			_, placed := errors.AsType[*Error](err)
			require.True(t, placed || errors.Is(err, io.EOF), "%v names no file", err)
		}
	})
}
