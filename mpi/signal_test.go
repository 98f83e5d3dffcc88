//go:build linux && !race

package mpi_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var interrupts = []syscall.Signal{syscall.SIGINT, syscall.SIGTERM}

const endless = "PROGRAM run ring --mpi --json --until 1e12 --trace got.jsonl --checkpoint ckpt"

func (s *site) signal(pid int, signal syscall.Signal) { require.NoError(s, syscall.Kill(pid, signal)) }

// carryOn takes an endless run a little beyond its trace, with no ranks, and wants the trace of an unbroken one.
func (s *site) carryOn() summary {
	var last struct{ Time float64 }
	for line := range strings.Lines(s.read("got.jsonl")) {
		_ = json.Unmarshal([]byte(line), &last) // a kill may cut the last one short
	}
	s.env = nil
	line := fmt.Sprint("PROGRAM run ring --until ", last.Time+10)
	got := s.succeed(0, line+" --trace got.jsonl --checkpoint ckpt")
	assert.Equal(s, s.succeed(0, line+" --trace want.jsonl").Results, got.Results)
	s.same("want.jsonl", "got.jsonl")
	return got
}

func TestASignalToOneRankEndsAtACut(t *testing.T) {
	for i, station := range []string{"first", "last"} {
		t.Run(station, func(t *testing.T) {
			underEach(t, func(s *site) {
				s.env = []string{slowly + "=1"}
				j := s.start(3, endless)
				rank, pid := j.seat(station)
				require.Equal(s, station == "first", rank == 0)
				s.signal(pid, interrupts[i])
				require.Equal(s, 130, j.wait(), "%s", j)
				assert.Equal(s, "interrupted", j.summary().StopReason)
				assert.Equal(s, j.summary().EndTime, s.carryOn().ResumedFrom)
			})
		})
	}
}

// What a signalled launcher prints and returns is its own affair, so the checkpoint tells.
func TestASignalToTheLauncherEndsAtACut(t *testing.T) {
	for _, signal := range interrupts {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			underEach(t, func(s *site) {
				// Open MPI waits this long before it passes the signal on, and at most as long again before it kills.
				s.env = []string{slowly + "=1", "OMPI_MCA_odls_base_sigkill_timeout=4"}
				j := s.start(2, endless)
				j.seat("last")
				s.signal(j.cmd.Process.Pid, signal)
				j.wait()
				assert.Positive(s, s.carryOn().ResumedFrom, "%s", j)
			})
		})
	}
}

func TestTheDeathOfARankEndsTheJob(t *testing.T) {
	for _, station := range []string{"first", "last"} {
		t.Run(station, func(t *testing.T) {
			underEach(t, func(s *site) {
				s.env = []string{slowly + "=1"}
				j := s.start(3, endless+" --checkpoint-every 20ms")
				j.seat("last") // which signs after the others
				_, pid := j.seat(station)
				j.until(func() bool {
					_, err := os.Stat(s.path("ckpt"))
					return err == nil
				})
				s.signal(pid, syscall.SIGKILL)
				assert.NotZero(s, j.wait(), "%s", j)
				for _, station := range []string{"first", "middle", "last"} {
					for _, pid := j.seat(station); alive(pid); { // a launcher need not wait for those that it kills
						time.Sleep(5 * time.Millisecond)
					}
				}
				assert.Positive(s, s.carryOn().ResumedFrom)
			})
		})
	}
}

// alive reports whether a process is more than a zombie with no other threads.
func alive(pid int) bool {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	return err == nil && (!bytes.Contains(status, []byte("State:\tZ")) || !bytes.Contains(status, []byte("Threads:\t1\n")))
}
