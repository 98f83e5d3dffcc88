//go:build unix

package cli_test

import (
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func program(t *testing.T, line string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestMainServesModelsAndBlocks$")
	cmd.Env = append(os.Environ(), "DXEX_TEST_COMMAND_LINE="+line)
	return cmd
}

func TestAHangUpEndsLikeAnInterrupt(t *testing.T) {
	// A program inherits an ignored signal, but not one that is caught.
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, syscall.SIGHUP)
	defer signal.Stop(caught)
	name := filepath.Join(t.TempDir(), "a")
	cmd := program(t, "shop run -p atomics=8 --until=1e15 --trace="+name+".jsonl --report="+name+".html")
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool {
		info, err := os.Stat(name + ".jsonl")
		return err == nil && info.Size() > 0
	}, time.Minute, time.Millisecond)
	require.NoError(t, cmd.Process.Signal(syscall.SIGHUP))
	assert.EqualError(t, cmd.Wait(), "exit status 130")
	assert.True(t, strings.HasSuffix(filetest.Read(t, name+".jsonl"), "}\n"))
	assert.Contains(t, filetest.Read(t, name+".html"), "</html>")
}

func TestAClosedPipeCostsNoReport(t *testing.T) {
	page := filepath.Join(t.TempDir(), "a.html")
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer writer.Close()
	require.NoError(t, reader.Close())
	cmd := program(t, "shop run -p atomics=8 --until=5 --report="+page)
	cmd.Stdout = writer
	assert.EqualError(t, cmd.Run(), "exit status 141")
	assert.Contains(t, filetest.Read(t, page), "</html>")
}
