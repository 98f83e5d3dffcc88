package command

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
)

func TestAResultWithNoValueIsShownInOneWay(t *testing.T) {
	path := filetest.Write(t, "m.yaml", "dxex: 1\ntop: M\nresults: {mean: none.mean, share: 1 / none.count}\ntypes: {M: {components: {none: Sink}}}\n")
	assert.Contains(t, typed(t, "", "run "+path).stdout, "mean   null\nshare  null\n")
	assert.Contains(t, typed(t, "results\n", "step "+path).stdout, "mean null\nshare null\n")
	assert.Contains(t, typed(t, "", "run --json "+path).stdout, `"results":{"mean":"NaN","share":null}`)
}
