package dxex_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func TestEachWarningIsGivenOnce(t *testing.T) {
	everyWay(t, func(t *testing.T, options dxex.Options) {
		m := core.NewCoupled("m")
		for _, name := range []string{"a", "b", "c"} {
			core.Add(m, name, &script.Atomic{OnInternal: func(a *script.Atomic, c *core.Context) {
				a.Sigma = 1
				kernel.Warn(c, "write %v", name == "c")
			}})
		}
		options.Until = 5
		assert.Equal(t, []string{"a and 1 more: write false", "c: write true"}, run(t, m, options).Warnings)
	})
}
