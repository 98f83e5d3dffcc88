package command

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestFirstModel(t *testing.T) {
	page := strings.ReplaceAll(filetest.Read(t, "../../docs/first-model.md"), "\r\n", "\n")
	t.Chdir(t.TempDir())
	commands := filetest.Console.FindAllStringSubmatchIndex(page, -1)
	require.Len(t, commands, 3)
	for _, at := range commands {
		var file string
		for _, piece := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(page[:at[0]], -1) {
			file += piece[1]
		}
		require.NoError(t, os.WriteFile("wash.yaml", []byte(file), 0o600))
		assert.Regexp(t, filetest.Shown(page[at[4]:at[5]]), succeed(t, strings.TrimPrefix(page[at[2]:at[3]], "dxex")))
	}
}
