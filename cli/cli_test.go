package cli_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/blocks"
	"github.com/dxex-sim/dxex/cli"
	"github.com/dxex-sim/dxex/models/phold"
)

// Main exits, so the test starts itself as the program. The commands are tested in internal/command.
func TestMainServesModelsAndBlocks(t *testing.T) {
	const variable = "DXEX_TEST_COMMAND_LINE"
	if line, ok := os.LookupEnv(variable); ok {
		os.Args = strings.Fields(line)
		cli.Main(cli.Define("hop", "Tokens hop", phold.Defaults(), phold.New), cli.Block("Tally", "Counts texts", new(blocks.Counter[string])))
	}
	for _, c := range []struct {
		line, want string
		status     int
	}{
		{"shop run -p atomics=8 --until=5", "hop, sequential: ran to time 5\n", 0},
		{"shop blocks Tally", "Tally: Counts texts\n", 0},
		{"bin/shop.exe run hip", `shop: unknown model "hip"`, 2},
	} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), variable+"="+c.line)
		out, err := cmd.CombinedOutput()
		assert.Equal(t, c.status, cmd.ProcessState.ExitCode(), err)
		assert.Regexp(t, "^"+c.want, string(out))
	}
}
