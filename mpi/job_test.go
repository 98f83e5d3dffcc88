//go:build linux && !race

// These tests use the command line under real launchers. The code runs in other processes,
// and the property test has the race detector look at it there.
package mpi_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex/internal/testkit/filetest"
	"github.com/dxex-sim/dxex/internal/testkit/launch"
)

// A site is a folder in which commands run.
type site struct {
	*testing.T
	launcher launch.Launcher
	folder   string
	env      []string
}

func underEach(t *testing.T, test func(*site)) {
	launch.Each(t, func(t *testing.T, l launch.Launcher) {
		t.Parallel() // most of a short job is spent waiting for MPI to start
		test(&site{T: t, launcher: l, folder: t.TempDir()})
	})
}

// A job is a command that has been started.
type job struct {
	site           *site
	cmd            *exec.Cmd
	stdout, stderr bytes.Buffer
	ended          chan struct{}
}

// start takes a line in which PROGRAM stands for the one in program_test.go. With 0 ranks it uses no launcher.
func (s *site) start(ranks int, line string) *job {
	self, err := os.Executable()
	require.NoError(s, err)
	words := strings.Fields(line)
	for i := range words {
		words[i] = strings.Replace(words[i], "PROGRAM", self, 1)
	}
	j := &job{site: s, ended: make(chan struct{})}
	if ranks == 0 {
		j.cmd = launch.Alone(s.T, words...)
	} else {
		j.cmd = s.launcher.Command(s.T, ranks, words...)
	}
	j.cmd.Env = append(append(j.cmd.Env, asProgram+"=1"), s.env...)
	j.cmd.Dir, j.cmd.Stdout, j.cmd.Stderr = s.folder, &j.stdout, &j.stderr
	require.NoError(s, j.cmd.Start())
	go func() {
		defer close(j.ended)
		_ = j.cmd.Wait() // the status tells
	}()
	s.Cleanup(func() { <-j.ended })
	return j
}

func (j *job) wait() (status int) {
	<-j.ended
	return j.cmd.ProcessState.ExitCode()
}

func (j *job) String() string { return fmt.Sprint(j.cmd, "\n", &j.stdout, &j.stderr) }

// until waits for something that a running job is bound to do.
func (j *job) until(done func() bool) {
	for !done() {
		select {
		case <-j.ended:
			require.True(j.site, done(), "it has ended too soon: %s", j)
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// seat waits for a station to say which rank and which process has it.
func (j *job) seat(station string) (rank, pid int) {
	j.until(func() bool {
		text, _ := os.ReadFile(j.site.path(station))
		_, err := fmt.Sscan(string(text), &rank, &pid)
		return err == nil
	})
	return rank, pid
}

type summary struct {
	Ranks       int
	Results     map[string]any
	EndTime     float64 `json:"end_time"`
	StopReason  string  `json:"stop_reason"`
	ResumedFrom float64 `json:"resumed_from"`
}

// summary fails unless the job has printed just one.
func (j *job) summary() (s summary) {
	require.NoError(j.site, json.Unmarshal(j.stdout.Bytes(), &s), "%s", j)
	return s
}

func (s *site) succeed(ranks int, line string) summary {
	j := s.start(ranks, line+" --json")
	require.Zero(s, j.wait(), "%s", j)
	return j.summary()
}

// fail returns the program's own lines on stderr, without those that a launcher adds.
func (s *site) fail(status, ranks int, line string) (messages []string) {
	j := s.start(ranks, line)
	require.Equal(s, status, j.wait(), "%s", j)
	for text := range strings.Lines(j.stderr.String()) {
		if name, message, _ := strings.Cut(text, ": "); name == "dxex" || name == filepath.Base(os.Args[0]) {
			messages = append(messages, message)
		}
	}
	require.NotEmpty(s, messages, "%s", j)
	return messages
}

// refuse wants exit status 2, and one message.
func (s *site) refuse(ranks int, line, pattern string) {
	messages := s.fail(2, ranks, line)
	assert.Len(s, messages, 1)
	assert.Regexp(s, pattern, messages[0])
}

func (s *site) path(name string) string { return filepath.Join(s.folder, name) }
func (s *site) read(name string) string { return filetest.Read(s, s.path(name)) }

func (s *site) write(name, text string) {
	require.NoError(s, os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	require.NoError(s, os.WriteFile(s.path(name), []byte(text), 0o600))
}

func (s *site) same(want, got string) {
	require.NotEmpty(s, s.read(want))
	assert.True(s, s.read(want) == s.read(got), "%s differs from %s", got, want)
}
