//go:build linux && !race

package mpi_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestARecordingReplaysOnRanks(t *testing.T) {
	underEach(t, func(s *site) {
		require.NoError(s, os.CopyFS(s.folder, os.DirFS("../internal/command/testdata/inputs-1")))
		const line = "PROGRAM run desk.yaml --input session.jsonl --trace "
		want := s.succeed(0, line+"want.txt")
		want.Ranks = 2
		assert.Equal(s, want, s.succeed(2, line+"got.txt --output got.jsonl --mpi --protocol optimistic"))
		s.same("want.txt", "got.txt")
		s.same("outputs.jsonl", "got.jsonl")
		assert.Contains(s, s.fail(2, 2, line+"live.txt --mpi --real-time 1s")[0], "--real-time does not go with --mpi")
	})
}
