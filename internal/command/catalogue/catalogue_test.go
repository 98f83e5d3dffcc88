package catalogue

import (
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAUsersFileWinsOverABuiltInName(t *testing.T) {
	t.Chdir(t.TempDir())
	for text, wins := range map[string]bool{"{dxex: 1, top: T, types: {T: {phases: {p: 1}, transitions: [{from: p}]}}}": true, "some notes": false} {
		require.NoError(t, os.WriteFile("cells", []byte(text), 0o600))
		m, err := List{Define("cells", "", struct{}{}, nil)}.Find([]string{"cells"}, io.Discard)
		require.NoError(t, err)
		assert.Equal(t, wins, m.File != nil)
	}
}
