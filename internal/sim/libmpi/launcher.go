// Package libmpi is a wire between ranks on the MPI that has launched the process. It loads that
// library as the program runs, so building needs no C compiler, and running needs MPI only if it is used.
//
// The build tag nompi leaves it out, for a program that must be linked statically.
package libmpi

import (
	"os"
	"slices"
	"strconv"
)

// Variable names the library where the search fails.
const Variable = "DXEX_MPI_LIBRARY"

// The names that the libraries go by. Intel MPI, MVAPICH and Cray's keep to MPICH's interface.
var (
	openMPI = []string{"libmpi.so.40", "libmpi.40.dylib"}
	mpich   = []string{"libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"}
)

// A launcher is known by the variables that it sets.
type launcher struct {
	name       string
	size, rank string
	libraries  []string
}

var launchers = []launcher{
	{"Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", openMPI},
	{"MVAPICH's launcher", "MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK", mpich},
	{"MPICH's mpiexec, or one like it", "PMI_SIZE", "PMI_RANK", slices.Concat(mpich, openMPI)}, // srun --mpi=pmi2 sets these for either,
	{"Slurm's srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID", slices.Concat(openMPI, mpich)},
}

// launchedBy returns the launcher of this process, and how many ranks that has started, or 0 if none is known.
func launchedBy() (launcher, int) {
	for _, l := range launchers {
		if size, err := strconv.Atoi(os.Getenv(l.size)); err == nil {
			return l, size
		}
	}
	return launcher{libraries: launchers[len(launchers)-1].libraries}, 0
}

// LaunchedAsFollower reports whether a launcher has started this process as a rank other than 0.
func LaunchedAsFollower() bool {
	l, size := launchedBy()
	rank, _ := strconv.Atoi(os.Getenv(l.rank))
	return size > 0 && rank > 0
}

// spareTheProbing has Open MPI use shared memory at once where all ranks are on one host, unless the
// user has chosen. It would otherwise spend a fifth of a second looking for networks.
func spareTheProbing() {
	const layer = "OMPI_MCA_pml"
	if size := os.Getenv("OMPI_COMM_WORLD_SIZE"); size != "" && size == os.Getenv("OMPI_COMM_WORLD_LOCAL_SIZE") && os.Getenv(layer) == "" {
		_ = os.Setenv(layer, "ob1") // which fails only for a wrong name
	}
}
