package modelfile_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/gogen"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Unlike a time, the bytes that are allocated do not depend on the machine's load.
func TestMemoryGrowsAsTheFileDoes(t *testing.T) {
	allocated := func(n int) float64 {
		each := func(format string) string {
			var b strings.Builder
			for i := range n {
				b.WriteString(strings.ReplaceAll(format, "#", fmt.Sprint(i)))
			}
			return b.String()
		}
		source := "{dxex: 1, top: C, results: {" + each("r#: t.v#, ") + "}, types: {C: {components: {t: {type: T, params: {" + each("p#: 1, ") + "}}}}, T: {" +
			"params: {" + each("p#: 0, ") + "}, vars: {" + each("v#: p#, w#: 'text', ") + "}, in: {" + each("i#: int, ") + "}, phases: {a: inf}, transitions: [" +
			each("{from: a, receive: i#, do: v#++}, ") + "]}}}"
		var before, after runtime.MemStats
		var log document.Log
		runtime.ReadMemStats(&before)
		file, err := spec.Load("m.yaml", spec.Options{Read: func(string) (string, error) { return source, nil }}, &log)
		require.NoError(t, err)
		require.Zero(t, log.Errors(), log.Problems())
		_, err = build.New(file, build.Options{})
		require.NoError(t, err)
		_, err = gogen.File(file, "main")
		require.NoError(t, err)
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	assert.Less(t, allocated(2000)/allocated(250), 12.0)
}
