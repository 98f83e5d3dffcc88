//go:build linux && !race

package mpi_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dxex-sim/dxex/internal/testkit/launch"
)

const shop = `dxex: 1
top: Shop
types:
  Shop:
    params: {ready: 1}
    components:
      door: {type: Stream, params: {file: log.csv, time: at, column: need}}
      line: {type: Queue, params: {ready: ready}}
    couplings:
      - door.out -> line.in
`

func TestRanksThatDifferAreRefused(t *testing.T) {
	underEach(t, func(s *site) {
		const log = "at,need\n1,2\n3,4\n"
		for folder, files := range map[string][2]string{
			"a": {shop, log}, "copy": {shop, log}, "model": {strings.Replace(shop, "ready: ready", "ready: ready + 1", 1), log}, "data": {shop, log + "5,6\n"},
		} {
			s.write(folder+"/shop.yaml", files[0])
			s.write(folder+"/log.csv", files[1])
		}
		const first = "PROGRAM run a/shop.yaml --mpi --json : -n 1 "
		assert.Equal(s, 2, s.succeed(1, first+"PROGRAM run copy/shop.yaml --mpi").Ranks)
		for second, message := range map[string]string{
			built(s, plain) + " run a/shop.yaml": "rank 1.* runs another executable",
			"PROGRAM run model/shop.yaml":        "rank 1 does not match rank 0: they differ in the model",
			"PROGRAM run a/shop.yaml -p ready=2": "rank 1 does not match rank 0: they differ in parameter ready",
			"PROGRAM run data/shop.yaml":         "rank 1 does not match rank 0: they differ in the content of log.csv",
			"PROGRAM run absent/shop.yaml":       "rank 1: .*absent/shop.yaml",
		} {
			s.refuse(1, first+second+" --mpi", message)
		}
		s.refuse(1, "PROGRAM run absent/shop.yaml --mpi : -n 1 PROGRAM run a/shop.yaml --mpi", "absent/shop.yaml")
	})
}

func TestAMessageThatCannotCrossIsRefusedByItsPort(t *testing.T) {
	underEach(t, func(s *site) { s.refuse(2, "PROGRAM run callbacks --mpi", `[ab]\.In: .*chan int`) })
}

func TestWithNoLibraryItSaysWhatToInstall(t *testing.T) {
	s := &site{T: t, folder: t.TempDir()}
	// The loader stops at the first file of a name, so empty ones hide any that are installed.
	for _, name := range []string{"libmpi.so.40", "libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"} {
		s.write(name, "")
	}
	s.env = []string{"LD_LIBRARY_PATH=" + s.folder}
	s.refuse(0, "PROGRAM run ring --mpi", `libmpi\.so\.40: file too short.*apt install openmpi-bin or mpich.*DXEX_MPI_LIBRARY`)
	s.succeed(0, "PROGRAM run ring")

	s.env = []string{"DXEX_MPI_LIBRARY=/absent/libmpi.so"}
	s.refuse(0, "PROGRAM run ring --mpi", "DXEX_MPI_LIBRARY is /absent/libmpi.so, which cannot be loaded")
	s.env = []string{"DXEX_MPI_LIBRARY=libc.so.6"}
	s.refuse(0, "PROGRAM run ring --mpi", "libc.so.6 is no MPI library")
}

func TestWithNoLauncherThereIsOneRank(t *testing.T) {
	underEach(t, func(s *site) {
		want := s.succeed(0, "PROGRAM run ring")
		want.Ranks, s.env = 1, []string{"DXEX_MPI_LIBRARY=" + s.launcher.Library}
		assert.Equal(s, want, s.succeed(0, "PROGRAM run ring --mpi"))
	})
}

func TestTheLibraryOfAnotherMPIIsRefused(t *testing.T) {
	underEach(t, func(s *site) {
		for _, other := range launch.Launchers {
			if err := other.Missing(); err != nil {
				s.Skipf("it needs both MPIs: %v", err)
			} else if other.Name != s.launcher.Name {
				s.env = []string{"DXEX_MPI_LIBRARY=" + other.Library}
				assert.Contains(s, s.fail(2, 2, "PROGRAM run ring --mpi")[0], "has started 2 ranks, but "+other.Library+" sees only this one")
			}
		}
	})
}
