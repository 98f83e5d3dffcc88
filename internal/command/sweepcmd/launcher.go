package sweepcmd

import (
	"fmt"
	"os"
)

// launchers names the variables for a rank and for the count of ranks. The innermost comes first,
// since mpirun may start its helpers with srun.
var launchers = [][2]string{
	{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
	{"PMI_RANK", "PMI_SIZE"},                 // MPICH, and those that come from it
	{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}, // a batch script has SLURM_NTASKS too, but is alone
}

// uncounted names the ranks of launchers that do not tell how many there are.
var uncounted = []string{"PMIX_RANK", "PMI_ID"}

// rank returns this process's place among those of a launcher. The count is that of --shard N, or 0.
func (e *environment) rank(count int) (rank, ranks int, err error) {
	for _, names := range launchers {
		// Under srun --pty, only the first task has a shell.
		if rank, ranks = e.number(names[0], -1), e.number(names[1], 0); rank < 0 || ranks == 0 || names[0] == "SLURM_PROCID" && os.Getenv("SLURM_PTY_PORT") != "" {
			continue
		} else if rank >= ranks {
			return 0, 1, fmt.Errorf("%s is %d, but %s is %d: give --shard I/N", names[0], rank, names[1], ranks)
		}
		return rank, ranks, nil
	}
	for _, name := range uncounted {
		if rank = e.number(name, -1); rank >= count && os.Getenv("SLURM_PTY_PORT") == "" {
			return 0, 1, fmt.Errorf("this is rank %d of a launcher that does not tell how many there are: give --shard N, with the number of ranks", rank)
		} else if rank >= 0 && count > 0 {
			return rank, count, nil
		}
	}
	return 0, 1, nil
}
