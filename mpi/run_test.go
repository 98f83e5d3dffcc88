//go:build linux && !race

package mpi_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFilesAreTheSequentialOnes(t *testing.T) {
	underEach(t, func(s *site) {
		const line = "PROGRAM run ring --until 200 --trace %[1]s.jsonl --output %[1]s.csv --plot %[1]s.svg"
		want := s.succeed(0, fmt.Sprintf(line, "want"))
		assert.Zero(s, want.Ranks)
		for protocol, ranks := range map[string]int{"conservative": 2, "optimistic": 3} {
			want.Ranks = ranks
			assert.Equal(s, want, s.succeed(ranks, fmt.Sprintf(line, protocol)+" --mpi --protocol "+protocol))
			for _, kind := range []string{".jsonl", ".csv", ".svg"} {
				s.same("want"+kind, protocol+kind)
			}
		}
	})
}

// UCX, which MPICH loads, would take the signal of the nil pointer and end the process.
func TestAFaultOnAnotherRankIsTheSequentialOne(t *testing.T) {
	underEach(t, func(s *site) {
		for fault, text := range map[string]string{"fail": "the sum is", "nil": "nil pointer"} {
			line := "PROGRAM run ring -p fault=" + fault
			want := s.fail(1, 0, line)
			assert.Contains(s, want[0], text)
			assert.Equal(s, want, s.fail(1, 3, line+" --mpi"))
			assert.Regexp(s, `^[12] `, s.read("last"), "the faulty station's rank")
		}
	})
}

func TestACheckpointCarriesOnWithOtherRanks(t *testing.T) {
	underEach(t, func(s *site) {
		want := s.succeed(0, "PROGRAM run ring --until 40 --trace want.jsonl")
		var got summary
		for leg, ranks := range []int{2, 3, 0, 2} {
			got = s.succeed(ranks, fmt.Sprintf("PROGRAM run ring --checkpoint ckpt --trace got.jsonl --until %d --mpi=%t", 10*(leg+1), ranks > 0))
			assert.EqualValues(s, 10*leg, got.ResumedFrom)
			assert.Equal(s, ranks, got.Ranks)
		}
		assert.Equal(s, want.Results, got.Results)
		s.same("want.jsonl", "got.jsonl")
	})
}

func TestEachRankServesItsMetrics(t *testing.T) {
	underEach(t, func(s *site) {
		// Below those that the system hands out, so that no socket of MPI takes one before a rank does.
		port := freePorts(s, map[string]int{"openmpi": 21000, "mpich": 22000}[s.launcher.Name])
		s.env = []string{slowly + "=1"}
		j := s.start(2, fmt.Sprint("PROGRAM run ring --mpi --until 1e12 --metrics-addr 127.0.0.1:", port))
		_, pid := j.seat("last")
		busy := regexp.MustCompile(`dxex_transitions_total{node="\d+"} [1-9]`)
		for rank := range 2 {
			j.until(func() bool { return busy.MatchString(scrape(s, port+rank)) })
		}
		s.signal(pid, interrupts[0])
		assert.Equal(s, 130, j.wait(), "%s", j)
	})
}

// freePorts returns the first of two in a row.
func freePorts(s *site, from int) int {
	free := func(port int) bool {
		listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
		return err == nil && listener.Close() == nil
	}
	for port := from; port < from+1000; port++ {
		if free(port) && free(port+1) {
			return port
		}
	}
	require.FailNow(s, "no two ports are free")
	return 0
}

func scrape(s *site, port int) string {
	response, err := http.Get(fmt.Sprintf("http://127.0.0.1:%d/metrics", port))
	require.NoError(s, err)
	defer response.Body.Close()
	var text strings.Builder
	_, err = io.Copy(&text, response.Body)
	require.NoError(s, err)
	return text.String()
}
