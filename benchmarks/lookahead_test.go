package benchmarks

import (
	"testing"

	"github.com/dxex-sim/dxex"
)

// BenchmarkNoLookahead has models in which a message can follow its cause at once. With -short they are tiny.
func BenchmarkNoLookahead(b *testing.B) {
	for _, m := range []struct{ name, tiny string }{
		{"classic", "atomics=16 until=20"}, {"cells", "side=3 until=20"}, {"epidemic", "people=1100 until=5"},
	} {
		c := caseOf("%s", m.name)
		if testing.Short() {
			c = caseOf("%s %s", m.name, m.tiny)
		}
		point(b, "model="+m.name, c, 2, dxex.Optimistic, dxex.Auto)
	}
}
