package memory

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAvailableIsTheLeastOfMachineAndGroups(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		4 << 20: {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"},
		2000:    {"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "3000\n", "sys/fs/cgroup/a/memory.max": "2000\n"},
		1000:    {"proc/self/cgroup": "3:cpu:/x\n2:memory:/a\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "1000\n"},
		0:       {"proc/meminfo": ""},
	} {
		system, root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  4096 kB\n")}}, t.TempDir()
		for name, text := range files {
			system[name] = &fstest.MapFile{Data: []byte(text)}
		}
		require.NoError(t, os.CopyFS(root, system))
		assert.Equal(t, want, available(root))
	}
}
