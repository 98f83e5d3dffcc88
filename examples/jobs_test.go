//go:build !race

// These runs are long, and sequential, so the race detector would have nothing to find.

package examples

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/theory"
	"github.com/dxex-sim/dxex/modelfile"
)

type (
	params  = map[string]any
	figures = map[string]float64
)

func job(t *testing.T, name string, p params, options dxex.Options) map[string]any {
	if filepath.Ext(name) == "" {
		name = filepath.Join("jobs", name+".yaml")
	}
	file, err := modelfile.Load(name)
	require.NoError(t, err)
	model, err := file.Build(p)
	require.NoError(t, err)
	result, err := dxex.Run(t.Context(), model, options)
	require.NoError(t, err)
	require.Empty(t, result.Warnings)
	return result.Results
}

// holds wants the mean of 16 runs within 4 standard errors of each figure, where those are under 6% of it.
func holds(t *testing.T, name string, until float64, p params, want figures) {
	t.Run(fmt.Sprint(filepath.Base(name), len(p)), func(t *testing.T) {
		t.Parallel()
		samples := map[string][]float64{}
		for seed := range uint64(16) {
			results := job(t, name, p, dxex.Options{Seed: seed + 1, Until: until})
			for key := range want {
				samples[key] = append(samples[key], results[key].(float64))
			}
		}
		for key, figure := range want {
			mean, deviation := stat.MeanStdDev(samples[key], nil)
			assert.InDelta(t, figure, mean, deviation, key)
			assert.Less(t, deviation, 0.06*figure, key)
		}
	})
}

func TestJobsGiveTheirExactFigures(t *testing.T) {
	holds(t, "priority", 40e3, nil, figures{"urgent_wait": 0.5079, "routine_wait": 2.5397, "delayed": 0.7111, "utilization": 0.8})
	holds(t, "preemption", 100e3, nil, figures{"urgent_time": 1.4286, "routine_time": 8.0952, "interruptions": 0.6, "utilization": 0.7})
	holds(t, "call-centre", 15e3, nil, figures{"hang_up": 0.1339, "all_busy": 0.5099, "time_in_line": 0.4017, "line": 1.0043, "utilization": 0.8661})
	holds(t, "loss", 20e3, nil, figures{"lost": 0.1217, "busy": 7.027})
	holds(t, "line", 20e3, nil, figures{"throughput": 0.6630, "blocked1": 0.3370, "blocked2": 0.0905, "time_in_line": 6.184})
	holds(t, "breakdowns", 100e3, nil, figures{"time_in_system": 4.667, "jobs": 2.333, "down": 0.1667, "working": 0.5})
	holds(t, "network", 15e3, nil, figures{"time_in_system": 7.654, "jobs": 11.481})
	holds(t, "shifts", 1000*1440, nil, figures{"time_in_system": 14.486, "all_busy": 0.6905, "overtime": 9.631})
	holds(t, "fork-join", 40e3, nil, figures{"time_in_system": 4.708, "one_part": 3.333, "wait_for_other": 2.75})
}

func TestCallsAnsweredInTime(t *testing.T) {
	text := strings.NewReplacer(
		"results:\n", "results:\n  in_time: answered.mean * answered.count / desk.arrived\n",
		"    couplings:\n", "      answered: {type: Sink, params: {value: 'cond(job <= 0.5, 1, 0)'}}\n    couplings:\n      - desk.wait -> answered.in\n",
	).Replace(read(t, "jobs/call-centre.yaml"))
	holds(t, filetest.Write(t, "answered.yaml", text), 15e3, nil, figures{"in_time": 0.6395})
}

func TestJobsAreRightForOtherParameters(t *testing.T) {
	wait := 1.5 * theory.MeanWait(2, 1.35) * (1 - 0.675) // Cobham's W0
	holds(t, "priority", 60e3, params{"urgent_rate": 0.7, "routine_rate": 0.2, "service": 1.5},
		figures{"urgent_wait": wait / (1 - 0.525), "routine_wait": wait / (1 - 0.525) / (1 - 0.675), "utilization": 0.675})
	holds(t, "preemption", 60e3, params{"urgent_rate": 0.2, "routine_rate": 0.5, "urgent_service": 2, "routine_service": 0.4},
		figures{"urgent_time": 2 / 0.6, "routine_time": 0.4/0.6 + (0.2*4+0.5*0.16)/(0.6*0.4)})
	holds(t, "loss", 20e3, params{"rate": 1, "servers": 3, "service": 2.5, "deviation": 1}, figures{"lost": theory.ErlangB(3, 2.5)})
	holds(t, "breakdowns", 100e3, params{"rate": 0.3, "service": 1.5, "life": 8, "repair": 2},
		figures{"time_in_system": (0.45 + 0.3*2*0.8*0.2) / (0.8 - 0.45) / 0.3, "down": 0.2})
	holds(t, "fork-join", 20e3, params{"rate": 1, "service": 0.4}, figures{"time_in_system": (12 - 0.4) / 8 / 1.5})

	// With as much patience as service, the calls present are Poisson, with the mean 6.
	var line float64
	for n, p := 0, math.Exp(-6); n < 60; n, p = n+1, p*6/float64(n+1) {
		line += p * max(float64(n-4), 0)
	}
	holds(t, "call-centre", 10e3, params{"rate": 3, "agents": 4, "service": 2, "patience": 2},
		figures{"hang_up": line / 6, "time_in_line": line / 3, "utilization": (6 - line) / 4})

	// With an instant last station and no room, the second is idle, busy, or busy with the first blocked, as 4 : 2 : 1.
	holds(t, "line", 20e3, params{"service1": 2, "service2": 1, "service3": 0, "room2": 0, "room3": 0}, figures{"throughput": 3.0 / 7, "blocked1": 1.0 / 7})

	// The visits are 4/3 and 2/3 a minute, so the stations hold 2 and 1/2 jobs.
	two := filetest.Write(t, "two.csv", "Station;Arrivals from outside;Servers;Mean service (min);To back;To front;Leaves\nfront;1;1;0,5;0,5;0;0,5\nback;0;1;0,5;;0,5;0,5\n")
	holds(t, "network", 20e3, params{"stations": two}, figures{"time_in_system": 2.5})

	// With staff to spare, 6 are present at the close on average, and the last to end takes 6 times their harmonic number.
	var overtime float64
	for n, p, harmonic := 1, 6*math.Exp(-6), 1.0; n < 60; n, p, harmonic = n+1, p*6/float64(n+1), harmonic+1/float64(n+1) {
		overtime += 6 * p * harmonic
	}
	ample := filetest.Write(t, "ample.csv", "hour,arrivals an hour,staff\n1,10,50\n2,60,60\n3,60,40\n")
	holds(t, "shifts", 400*1140, params{"hours": ample}, figures{"time_in_system": 6, "overtime": overtime})
}

func TestLifeHasTheExactCounts(t *testing.T) {
	for generation, want := range map[float64]int64{1: 6, 10: 11, 100: 121, 500: 247} {
		assert.Equal(t, want, job(t, "life", nil, dxex.Options{Until: generation})["alive"], generation)
	}
	const rows, columns = 9, 14
	var alive [rows][columns]int64
	alive[0][1], alive[0][2], alive[1][0], alive[1][1], alive[2][1] = 1, 1, 1, 1, 1
	for generation := 1; generation <= 60; generation++ {
		var count int64
		before := alive
		for cell := range rows * columns {
			r, c := cell/columns, cell%columns
			around := -before[r][c]
			for k := range 9 {
				around += before[(r+k/3+rows-1)%rows][(c+k%3+columns-1)%columns]
			}
			if alive[r][c] = 0; around == 3 || around == 2 && before[r][c] == 1 {
				alive[r][c], count = 1, count+1
			}
		}
		options := dxex.Options{Until: float64(generation), Nodes: 2, Protocol: dxex.Protocols()[generation%len(dxex.Protocols())]}
		require.Equal(t, count, job(t, "life", params{"rows": rows, "columns": columns}, options)["alive"], generation)
	}
}

func TestJobsAreShortAndNeedNoStateMachine(t *testing.T) {
	paths, comment := glob(t, "jobs/*.yaml"), regexp.MustCompile(`^\s*(#|$)`)
	assert.Len(t, paths, 10)
	for _, path := range paths {
		text := read(t, path)
		assert.Less(t, len(slices.DeleteFunc(strings.Split(text, "\n"), comment.MatchString)), 40, path)
		assert.Equal(t, filepath.Base(path) == "life.yaml", strings.Contains(text, "phases:"), path)
	}
}
