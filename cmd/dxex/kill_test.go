package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const commandLine = "DXEX_TEST_COMMAND_LINE"

// With a command line to run, the test binary is dxex.
func TestMain(m *testing.M) {
	if line, ok := os.LookupEnv(commandLine); ok {
		os.Args = strings.Fields(line)
		main()
	}
	m.Run()
}

func program(t *testing.T, folder, line string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self)
	cmd.Dir, cmd.Env, cmd.Stderr = folder, append(os.Environ(), commandLine+"="+line), new(bytes.Buffer)
	return cmd
}

func size(path ...string) int64 {
	if info, err := os.Stat(filepath.Join(path...)); err == nil {
		return info.Size()
	}
	return 0
}

// killWhen kills a program once it has come far enough, unless it succeeds before that.
func killWhen(t *testing.T, cmd *exec.Cmd, farEnough func() bool) {
	require.NoError(t, cmd.Start())
	ended := make(chan error)
	go func() { ended <- cmd.Wait() }()
	for !farEnough() {
		select {
		case err := <-ended:
			require.NoError(t, err, cmd.Stderr)
			return
		case <-time.After(200 * time.Microsecond):
		}
	}
	_ = cmd.Process.Kill() // it may have just ended
	err := <-ended
	require.NotContains(t, fmt.Sprint(cmd.Stderr), "dxex:", err)
}

func TestKillsAtRandomMomentsChangeNoFile(t *testing.T) {
	const kills = 12
	// With a memory limit, no memory is mapped ahead, which is slow under the race detector.
	const line = "dxex run phold --memory-limit=2GiB -p atomics=16 --until=50000 --trace=t.jsonl --trace=t.csv --trace=t.vcd --watch=p0.Out --plot=p.svg"
	whole, broken := t.TempDir(), t.TempDir()
	cmd := program(t, whole, line)
	require.NoError(t, cmd.Run(), cmd.Stderr)

	protocols := []string{"sequential", "optimistic", "conservative", "synchronous", "auto", "hierarchical"}
	carryOn := func(i int) *exec.Cmd {
		return program(t, broken, fmt.Sprintf("%s --checkpoint=run.ckpt --checkpoint-every=2ms --json --protocol=%s --nodes=%d", line, protocols[i%len(protocols)], 2+i%3))
	}
	for i := range kills {
		// By turns it is somewhere in the run, and soon after a checkpoint has begun. The last is as the files are finished.
		mark := int64((float64(i) + rand.Float64()) / (kills - 1) * float64(size(whole, "t.jsonl")))
		killWhen(t, carryOn(i), func() bool {
			if i == kills-1 {
				return size(broken, "t.vcd") > 0
			}
			return size(broken, "t.jsonl") >= mark && (i%2 == 0 || size(broken, "run.ckpt.dxex-next") > 0)
		})
	}
	cmd = carryOn(0)
	summary, err := cmd.Output()
	require.NoError(t, err, cmd.Stderr)
	assert.Contains(t, string(summary), `"resumed_from"`)

	for _, name := range []string{"t.jsonl", "t.csv", "t.vcd", "p.svg"} {
		assert.True(t, filetest.Read(t, filepath.Join(whole, name)) == filetest.Read(t, filepath.Join(broken, name)), name)
	}
	left, err := filepath.Glob(filepath.Join(broken, "*ckpt*"))
	require.NoError(t, err)
	assert.Equal(t, []string{filepath.Join(broken, "run.ckpt")}, left)
}
