//go:build linux && !race

package mpi_test

import (
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Builds of dxex with no C compiler, each made when a test first asks for it.
var (
	builds       = filepath.Join(os.TempDir(), fmt.Sprint("dxex-builds-", os.Getpid()))
	plain, nompi = build(""), build("nompi,nofmi")
)

func build(tags string) func() (string, error) {
	return sync.OnceValues(func() (string, error) {
		path := filepath.Join(builds, tags, "dxex")
		cmd := exec.Command("go", "build", "-pgo=off", "-ldflags=-s -w", "-tags="+tags, "-o", path, "../cmd/dxex")
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
		if out, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("%w: %s", err, out)
		}
		return path, nil
	})
}

func built(s *site, build func() (string, error)) string {
	path, err := build()
	require.NoError(s, err)
	return path
}

func removeBuilds() { _ = os.RemoveAll(builds) }

func TestOneBuildWithNoCCompilerRunsOnBothMPIs(t *testing.T) {
	underEach(t, func(s *site) {
		line := built(s, plain) + " run phold -p atomics=16 -p tokens=2 --trace "
		want := s.succeed(0, line+"want.jsonl")
		want.Ranks = 2
		assert.Equal(s, want, s.succeed(2, line+"got.jsonl --mpi"))
		s.same("want.jsonl", "got.jsonl")
	})
}

func TestTheTagsNompiAndNofmiGiveAStaticProgram(t *testing.T) {
	s := &site{T: t, folder: t.TempDir()}
	program := built(s, nompi)
	file, err := elf.Open(program)
	require.NoError(t, err)
	defer file.Close()
	for _, segment := range file.Progs {
		assert.NotContains(t, []elf.ProgType{elf.PT_INTERP, elf.PT_DYNAMIC}, segment.Type)
	}
	s.succeed(0, program+" run phold --until 1")
	s.refuse(0, program+" run phold --mpi", "this build has no MPI")
}
