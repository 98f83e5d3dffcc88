package modelfile

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

var machines = flag.Int("machines", filetest.Cases(120, 30), "how many random model files to run")

// randomFile writes a ring of machines with instant couplings. They are simple enough that
// many have a lookahead, and close enough to not having one that a wrong proof shows.
func randomFile(seed int) string {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	one := func(options ...string) string { return options[r.IntN(len(options))] }
	var b strings.Builder
	fmt.Fprint(&b, "dxex: 1\ntop: Net\nuntil: 25\nresults: {n: sum(m.n)}\ntypes:\n  M:\n    params: {d: 1.0}\n    in: {a: int}\n    out: {x: int}\n")
	fmt.Fprintf(&b, "    ties: %s\n    confluent: %s\n", one("first", "random"), one("internal-first", "external-first"))
	fmt.Fprint(&b, "    vars: {n: 0, k: 1, q: [7]}\n    phases:\n")
	advances := []string{one("d", "uniform(0.5, 1) * d", "d * (1 + n % 2)"), one("inf", "0", "d + exponential(1)", "max(n % 2, 0.5)"), one("inf", "2", "cond(k > 2, d, 0.5)")}
	for i, advance := range advances {
		fmt.Fprintf(&b, "      p%d: %s\n", i, advance)
	}
	fmt.Fprint(&b, "    transitions:\n")
	for i, advance := range advances {
		send := one("", "n", "q[0]", "q[0]", "k", "len(q)", "randint(0, 9)", "1")
		for j := 1 + r.IntN(2); j > 0 && advance != "inf"; j-- {
			to := r.IntN(3)
			if advance == "0" {
				to = 0
			}
			fmt.Fprintf(&b, "      - from: p%d\n        to: p%d\n        do: %s\n", i, to, one("n++", "n += k", "n += k", "n += round(elapsed)", "q[0] = q[len(q)-1]"))
			if j > 1 {
				fmt.Fprintf(&b, "        when: %s\n", one("n % 2 == 0", "k > 2", "len(q) > 2", "uniform(0, 1) < 0.5"))
			}
			if send = one(send, send, send, "n"); send != "" && r.IntN(8) > 0 {
				fmt.Fprintf(&b, "        send:\n          x: %s\n", send)
			}
		}
		for range r.IntN(2) + map[bool]int{true: 1}[advance == "inf"] {
			fmt.Fprintf(&b, "      - from: p%d\n        receive: a\n        do: %s\n", i, one("k = a % 5", "push(q, a)", "k = randint(0, 5)", "push(q, k)"))
			if advance == "inf" || r.IntN(6) == 0 {
				fmt.Fprintf(&b, "        to: p%s\n", one("0", "2"))
			}
		}
	}
	fmt.Fprint(&b, `  Net:
    components:
      m: {type: M, count: 4, params: {d: 0.5 + i / 4}}
      clock: {type: Source, params: {every: 0.75}}
    couplings:
      - {for: i in 0..3, from: "m[i].x", to: "m[(i+1)%4].a"}
      - clock.id -> m[0].a
      - clock.id -> m[2].a
`)
	return b.String()
}

func TestProvedLookaheadIsTrue(t *testing.T) {
	var promising int
	for seed := range *machines {
		build := load(t, filetest.Write(t, "random.yaml", randomFile(seed)))
		if lookaheads(t, build())["m[0]"] == 0 {
			continue
		}
		promising++
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			agree(t, build, dxex.Parallel)
			require.NoError(t, dxextest.Check(build, 8))
		})
	}
	assert.Greater(t, promising, *machines/6)
}

func lookaheads(t *testing.T, model *core.Coupled) map[string]float64 {
	s, err := dxex.New(model, dxex.Options{})
	require.NoError(t, err)
	all := map[string]float64{}
	for path, atomic := range s.Atomics() {
		if l, ok := atomic.(core.Lookaheader); ok {
			all[path] = l.Lookahead()
		}
	}
	return all
}

func TestLookaheadOfAServerIsItsService(t *testing.T) {
	assert.Equal(t, map[string]float64{"arrivals": core.Infinity, "server": 1.5}, lookaheads(t, load(t, "../internal/command/newcmd/starter/model.yaml")()))
}
