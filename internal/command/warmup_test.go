package command

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestWarmupFlag(t *testing.T) {
	path := filetest.Write(t, "a.yaml", `{dxex: 1, top: T, until: 10, results: {jobs: door.count}, types: {T: {components: {door: Source}}}}`)
	assert.Subset(t, parse(t, succeed(t, "run --json --warmup=7.5 "+path)), map[string]any{"warmup": 7.5, "results": map[string]any{"jobs": 3.0}})
	assert.NotContains(t, parse(t, succeed(t, "run --json "+path)), "warmup")
	assert.Contains(t, call(t.Context(), nil, "run --warmup=20 "+path).stderr, "its warm-up lasts until 20")
	assert.Contains(t, call(t.Context(), nil, "run --warmup=-1 "+path).stderr, "--warmup is -1")
	succeed(t, "compare --nodes=2 --warmup=7.5 "+path)

	table := filepath.Join(t.TempDir(), "jobs.csv")
	sweep := "sweep " + path + " --output=" + table
	succeed(t, sweep+" --warmup=7.5")
	assert.Equal(t, "seed,jobs,error\n1,3,\n", filetest.Read(t, table))
	for _, other := range []string{"", " --warmup=0", " --warmup=7"} {
		got := call(t.Context(), nil, sweep+other)
		assert.NotZero(t, got.status)
		assert.Contains(t, got.stderr, "warmup")
	}
}
