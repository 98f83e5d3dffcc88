package workloads

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
)

// Other simulators are measured on the same definitions, so these values must stay.
func TestModelsWithNoLookaheadGiveTheStoredResults(t *testing.T) {
	for c, want := range map[Case]string{
		"classic until=1": "map[checksum:dc0e3178b4647ba1 events:16062]",
		"classic atomics=16 jobs=4 groups=2 until=50":        "map[checksum:db94681b2961c8bb events:3206]",
		"classic atomics=5 remote=90 work=2 seed=7 until=20": "map[checksum:6788c09542429554 events:1593]",
		"cells until=1":         "map[blocked:0 checksum:145dd42b9196233b events:7717]",
		"cells side=3 until=40": "map[blocked:0 checksum:56ace02713e55da8 events:2676]",
		"cells side=4 load=1100 handoff=70 work=1 seed=3 until=20": "map[blocked:1762 checksum:cb96fa6e4887b09e events:2457]",
		"epidemic until=5":                                            "map[checksum:57321bb86d91fdd9 events:39550 infections:9834]",
		"epidemic people=2000 groups=2 until=8":                       "map[checksum:7004b88043b5dd38 events:15384 infections:2259]",
		"epidemic people=1200 far=300 work=1 seed=5 graph=5 until=12": "map[checksum:78d7db77196dfba3 events:14169 infections:1951]",
	} {
		assert.Equal(t, want, fmt.Sprint(c.Yardstick()), c)
		result, err := dxex.Run(t.Context(), c.Model(), dxex.Options{Protocol: dxex.Sequential, Seed: c.Seed()})
		require.NoError(t, err)
		assert.Equal(t, want, fmt.Sprint(result.Results), c)
	}
}
