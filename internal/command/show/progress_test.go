package show

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
)

func TestProgressBar(t *testing.T) {
	for until, pattern := range map[core.Time]string{200: `phold: time 50, 1.5k transitions +25%`, core.Infinity: `phold: time 50, 1.5k transitions`} {
		var screen bytes.Buffer
		ticks, done := make(chan time.Time, 1), make(chan struct{})
		ticks <- time.Time{}
		drawProgress(&screen, "phold", until, func() dxex.Progress {
			close(done)
			return dxex.Progress{Time: 50, Stats: dxex.Stats{Internal: 1500}}
		}, ticks, done)
		assert.Regexp(t, pattern, screen.String())
	}
}

func TestProgressFitsTheTerminal(t *testing.T) {
	var screen bytes.Buffer
	_, _ = fitted{&screen, func() int { return 9 }}.Write([]byte("\ra long name 25%\r模型模型 5%\rshort"))
	assert.Equal(t, "\rname 25%\r模型 5%\rshort", screen.String())
}
