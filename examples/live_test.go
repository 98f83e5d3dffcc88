package examples_test

import (
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	commandline "github.com/dxex-sim/dxex/internal/command"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/modelfile"
	"github.com/dxex-sim/dxex/qss"
)

func TestTheTanksPage(t *testing.T) {
	shown := filetest.Console.FindStringSubmatch(strings.ReplaceAll(filetest.Read(t, "../docs/real-time.md"), "\r\n", "\n"))
	var printed strings.Builder
	t.Chdir("live")
	assert.Zero(t, commandline.Execute(t.Context(), "dxex", strings.Fields(shown[1])[1:], nil, &printed, &printed, nil))
	assert.Regexp(t, filetest.Shown(shown[2]), printed.String())
}

func TestTheTankIsRightWhereALiveRunIsStopped(t *testing.T) {
	file, err := modelfile.Load("live/tank.yaml")
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		model, err := file.Build(nil)
		require.NoError(t, err)
		feed := new(dxex.Feed)
		time.AfterFunc(time.Second, func() { assert.NoError(t, feed.Send(t.Context(), "inflow", qss.Signal{Value: 2})) })
		result, err := dxex.Run(t.Context(), model, dxex.Options{RealTime: 100 * time.Millisecond, WallLimit: 2345 * time.Millisecond, Feed: feed})
		require.NoError(t, err)
		assert.InDelta(t, 20*(1-math.Exp(-0.1*13.45)), result.Results["level"], 1e-4)
	})
}
