package dxextest_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/dxextest"
	"github.com/dxex-sim/dxex/internal/testkit/script"
)

func ExampleDrive() {
	echo := script.Echo(1.5) // it sends how often it has sent, 1.5 after its latest input
	var sent []dxextest.Sent[int]
	err := dxextest.Drive(echo, 10,
		dxextest.Record(&echo.Out, &sent),
		dxextest.Send(1, &echo.In, 7, 8),
		dxextest.Send(4, &echo.In, 9),
		dxextest.At(2, func() { fmt.Println("at 2:", echo.Got, sent) }),
	)
	fmt.Println("at 10:", echo.Got, sent, err)
	// Output:
	// at 2: [7 8] []
	// at 10: [7 8 9] [{2.5 0} {5.5 1}] <nil>
}

func TestEachRecordIsADestination(t *testing.T) {
	a := script.Every(1)
	a.OnOutput = func(a *script.Atomic, c *core.Context) { a.Out.SendTo(c, a.Count%a.Out.Destinations(), a.Count) }
	var even, odd []dxextest.Sent[int]
	require.NoError(t, dxextest.Drive(a, 3, dxextest.Record(&a.Out, &even), dxextest.Record(&a.Out, &odd),
		dxextest.Send(2, &a.In, 1), dxextest.Send(0, &a.In, 2), dxextest.Send(2, &a.In, 3)))
	assert.Equal(t, "[{1 0} {3 2}] [{2 1}] [2 1 3]", fmt.Sprint(even, odd, a.Got))
}

func TestDriveReportsABadScript(t *testing.T) {
	a := script.Passive()
	assert.ErrorContains(t, dxextest.Drive(a, 3, dxextest.Send(-1, &a.In, 1)), "at time -1")
	assert.ErrorContains(t, dxextest.Drive(script.Passive(), 3, dxextest.At(4, func() {})), "action 0 of the script does nothing until time 3")
	assert.ErrorContains(t, dxextest.Drive(script.Passive(), 3, dxextest.Send(1, &script.Passive().In, 1)), "a port that is in no atomic of the model")
	assert.ErrorContains(t, dxextest.Drive(script.Every(-1), 3), "atomic at time 0: time advance is -1")
}
