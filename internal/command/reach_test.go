package command

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

const wanderer = `{dxex: 1, top: T, types: {T: {params: {size: 5}, vars: {n: 0}, phases: {walking: 1, home: inf}, transitions: [
  {from: walking, when: n == 4, to: home}, {from: walking, do: "n = (n + randint(1, 2)) % size"}]}}}`

func TestReachStatuses(t *testing.T) {
	path := filetest.Write(t, "a.yaml", wanderer)
	for flags, want := range map[string]int{
		"--always=t.n<5": 0, "--always=t.n!=3": exit.Failed, "--strict": exit.Failed, "--strict -p size=4": 0, "--formalism=classic": 0,
		"--max-states=3": exit.Usage, "--always=t.m<5": exit.Usage, "--formalism=other": exit.Usage, "--dot=" + path: exit.Usage,
	} {
		got := call(t.Context(), nil, "reach "+path+" "+flags)
		assert.Equal(t, want, got.status, flags, got.stderr)
	}
	asJSON := filetest.Write(t, "a.json", wanderer)
	assert.Equal(t, exit.Usage, call(t.Context(), nil, "reach "+asJSON+" --witness="+strings.Replace(asJSON, "a.json", "./a.json", 1)).status)
	assert.Subset(t, parse(t, succeed(t, "reach --json "+path)), map[string]any{"states": 6.0, "deadlocks": 1.0, "zero_time_loops": 0.0, "complete": true, "proved": true})
}

func TestReachProvesWhatMustHappen(t *testing.T) {
	const link, acknowledged = "../../examples/protocols/alternating-bit.yaml", `--leads-to=sender.phase=="waiting"->sender.phase=="ready"`
	witness := filetest.Write(t, "w.json", "")
	got := call(t.Context(), nil, "reach "+link+" "+acknowledged+" --witness="+witness)
	assert.Equal(t, exit.Failed, got.status)
	assert.Contains(t, got.stdout, "holds only with probability 1")
	var out strings.Builder
	assert.Zero(t, Execute(t.Context(), "dxex", []string{"step", link, "--replay", witness}, strings.NewReader("run\nrun 1000\nprint sender.phase"), &out, &out, nil))
	assert.True(t, strings.HasSuffix(out.String(), "no more events up to time 1000\n\"waiting\"\n"), out.String())

	assert.Contains(t, succeed(t, "reach --fair "+link+" "+acknowledged), "Assuming that chance is fair")
	report := parse(t, succeed(t, "reach --json --any-order -p burst=2 "+link+" "+acknowledged))
	assert.Subset(t, report["liveness"].([]any)[0], map[string]any{"verdict": "holds", "worst_case": 44.0})

	bell := filetest.Write(t, "bell.yaml", `{dxex: 1, top: B, types: {B: {in: {press: int}, vars: {n: 0}, phases: {p: inf}, transitions: [{from: p, receive: press, do: n = press}]}}}`)
	got = call(t.Context(), nil, "reach "+bell+" --input=press=1,2 --input-every=5 --always=b.n<2")
	assert.Equal(t, exit.Failed, got.status)
	assert.Contains(t, got.stdout, "At time 0, press gets 2\n")
	for _, flags := range []string{"--input-every=0", "--input-every=-1", "--input=press", "--eventually=b.n", "--leads-to=b.n==1"} {
		assert.Equal(t, exit.Usage, call(t.Context(), nil, "reach "+bell+" "+flags).status, flags)
	}
}

func TestStepReplaysAWitness(t *testing.T) {
	// This is of format version 1, which every later release must read.
	const stored = `{"dxex_replay":1,"message":"t.n!=5 is false","params":{"size":"9"},"classic":false,"resolution":0,"steps":3,"choices":{"t":[0,1,1]}}` + "\n"
	path := filetest.Write(t, "a.yaml", wanderer)
	assert.Equal(t, exit.Failed, call(t.Context(), nil, "reach "+path+" -p size=9 --always=t.n!=5 --witness="+path+".json").status)
	assert.Equal(t, stored, filetest.Read(t, path+".json"))
	var out strings.Builder
	assert.Zero(t, Execute(t.Context(), "dxex", []string{"step", path, "--replay", path + ".json"}, strings.NewReader("run\nprint t.n"), &out, &out, nil))
	assert.True(t, strings.HasSuffix(out.String(), "at time 3: breakpoint 1: t.n!=5 is false\n5\n"), out.String())
}
