package benchmarks

import (
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/sim/memory"
)

// BenchmarkCheckpoint writes a million PHOLD atomics to a file, and reads them. Reading is what
// Restore takes beyond a plain New. The peaks of memory are beside that of a run with no checkpoints.
func BenchmarkCheckpoint(b *testing.B) {
	const atomics = 1 << 20
	timed := func(f func() error) float64 {
		began := time.Now()
		require.NoError(b, f())
		return time.Since(began).Seconds()
	}
	// run sets up a new build, and takes it to a time by which every token has moved.
	run := func(setUp func(*core.Coupled) (*dxex.Simulation, error)) (s *dxex.Simulation, seconds float64) {
		debug.FreeOSMemory()
		memory.ResetPeak()
		model := caseOf("phold atomics=%d tokens=1", atomics).Model()
		seconds = timed(func() (err error) {
			s, err = setUp(model)
			return err
		})
		_, err := s.RunUntil(b.Context(), 11_000)
		require.NoError(b, err)
		return s, seconds
	}
	for b.Loop() {
		file, err := os.Create(filepath.Join(b.TempDir(), "phold.checkpoint"))
		require.NoError(b, err)
		s, _ := run(func(m *core.Coupled) (*dxex.Simulation, error) { return dxex.New(m, dxex.Options{Saveable: true}) })
		b.ReportMetric(timed(func() error { return s.Save(file) })+timed(file.Sync), "write-s")
		writing := memory.Peak()
		size, err := file.Seek(0, io.SeekCurrent)
		require.NoError(b, err)
		b.ReportMetric(float64(size)/atomics, "file-B/atomic")

		_, restore := run(func(m *core.Coupled) (*dxex.Simulation, error) {
			return dxex.Restore(m, dxex.Options{}, io.NewSectionReader(file, 0, size))
		})
		reading := memory.Peak()
		_, plain := run(func(m *core.Coupled) (*dxex.Simulation, error) { return dxex.New(m, dxex.Options{}) })
		b.ReportMetric(restore-plain, "read-s")
		b.ReportMetric(plain, "new-s")
		b.ReportMetric(float64(writing)/float64(memory.Peak()), "write-peak/plain")
		b.ReportMetric(float64(reading)/float64(memory.Peak()), "read-peak/plain")
		require.NoError(b, file.Close())
	}
}
