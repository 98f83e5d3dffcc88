//go:build unix

package command

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestATableFromAPipeGetsNoCheckpoint(t *testing.T) {
	inCopyOf(t, "testdata/shop")
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer reader.Close()
	_, err = writer.WriteString(filetest.Read(t, "log.csv"))
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	pipe := fmt.Sprint("/dev/fd/", reader.Fd())
	put(t, "shop.yaml", strings.Replace(filetest.Read(t, "shop.yaml"), "log.csv", pipe, 1))

	got := call(t.Context(), nil, "run shop.yaml --checkpoint=run.ckpt")
	assert.Equal(t, exit.Usage, got.status)
	assert.Contains(t, got.stderr, "reading "+pipe+" does not go with --checkpoint")
	assert.NoFileExists(t, "run.ckpt")
}
