package command

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/command/exit"
)

// A test that needs a process of its own starts this test binary, running TestChild.
const childLine = "DXEX_TEST_COMMAND_LINE"

var childModels = slices.Clone(testModels)

func TestChild(t *testing.T) {
	if line, ok := os.LookupEnv(childLine); ok {
		os.Exit(Execute(t.Context(), "dxex", strings.Fields(line), os.Stdin, os.Stdout, os.Stderr, childModels))
	}
	assert.Equal(t, exit.Usage, inChild(t, "run nothing").status)
}

func child(t *testing.T, line string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestChild$")
	cmd.Env = append(os.Environ(), "GOGC=", childLine+"="+line)
	return cmd
}

func inChild(t *testing.T, line string) outcome {
	var stdout, stderr bytes.Buffer
	cmd := child(t, line)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); !errors.As(err, new(*exec.ExitError)) {
		require.NoError(t, err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}
