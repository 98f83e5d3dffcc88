package libfmi

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnlyAbandonedFoldersAreRemoved(t *testing.T) {
	parent := t.TempDir()
	t.Setenv("TMPDIR", parent)
	used, err := newFolder()
	require.NoError(t, err)
	defer used.remove()
	abandoned, err := newFolder()
	require.NoError(t, err)
	require.NoError(t, abandoned.lock.Close()) // as the end of its process would
	foreign := filepath.Join(parent, folderPrefix+"notes", "unit")
	require.NoError(t, os.MkdirAll(foreign, 0o700))

	clear(searched)
	removeAbandoned(parent)
	assert.DirExists(t, used.unit())
	assert.DirExists(t, foreign)
	assert.NoDirExists(t, abandoned.path)
}

func TestAFormatThatIsReallyATextDoesNoHarm(t *testing.T) {
	args := arguments{words: []uintptr{1, 1 << 13, 7, 2, uintptr(math.Float64bits(0.5))}}
	assert.Equal(t, "50%sure, 9%so:    0.50, 100% %d", args.format("50%sure, 9%so: %*.*f, 100%% %d"))
}
