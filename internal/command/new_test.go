package command

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestNewCopiesAnExampleWithItsData(t *testing.T) {
	t.Chdir(t.TempDir())
	assert.Contains(t, typed(t, "", "new --from models/bank").stdout, "Wrote bank.yaml and bank.csv. To run it:\n  dxex run bank.yaml\n")
	assert.Contains(t, typed(t, "", "new again --from bank").stdout, "Wrote again.yaml. ")
	require.Zero(t, typed(t, "", "new sub/mine --from examples/models/buffer.yaml").status)
	for _, name := range []string{"again.yaml", filepath.Join("sub", "mine.yaml")} {
		assert.Zero(t, typed(t, "", "run "+name).status, name)
	}

	require.NoError(t, os.WriteFile("bank.csv", []byte("mine"), 0o600))
	for line, want := range map[string]string{
		"third --from bank": "another file of that name is there already", "bank --from network": "bank.yaml is there already",
		"buffers --from buffer": "reads a file named buffers.yaml", "--from ball": "give models/ball or equations/ball",
		"--from bnak": "\n  models/bank\n", "--from mm1 --go": "[from go]",
	} {
		got := typed(t, "", "new "+line)
		assert.Equal(t, 2, got.status, line)
		assert.Contains(t, got.stderr, want)
	}
	left, _ := filepath.Glob("*")
	assert.Equal(t, []string{"again.yaml", "bank.csv", "bank.yaml", "sub"}, left)
	assert.Equal(t, "mine", filetest.Read(t, "bank.csv"))
}
