package sweepcmd

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestShardFromTheScheduler(t *testing.T) {
	const slurm = "SLURM_ARRAY_TASK_"
	for _, c := range [][3]string{
		{"", "", "0/1"},
		{"OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=3", "", "2/3"},
		{"OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=3", "0/1", "0/1"},
		{"JOB_COMPLETION_INDEX=3", "5", "3/5"},
		{"JOB_COMPLETION_INDEX=3", "", "completions"},
		{"@ID=4 @MIN=1 @MAX=4 @COUNT=4 @STEP=1", "", "3/4"},
		{"@ID=5 @MIN=1 @MAX=7 @COUNT=4 @STEP=2 OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2", "", "5/8"},
		{"@ID=2 @MIN=1 @MAX=7 @COUNT=3 @STEP=1", "", "no plain range"},
		{"@ID=7 @MIN=7 @MAX=7 @COUNT=1", "8", "7/8"},
		{"PMI_RANK=1 PMI_SIZE=4 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2", "", "1/4"},
		{"SLURM_PROCID=2 SLURM_NTASKS=3 SLURM_STEP_NUM_TASKS=3 PMIX_RANK=2", "", "2/3"},
		{"SLURM_PROCID=0 SLURM_NTASKS=3", "", "0/1"},
		{"SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=3 SLURM_PTY_PORT=1", "", "0/1"},
		{"PMI_RANK=4 PMI_SIZE=4", "", "PMI_SIZE is 4"},
		{"PMIX_RANK=0", "", "number of ranks"},
		{"PMIX_RANK=1", "3", "1/3"},
		{"OMPI_COMM_WORLD_RANK=x", "", "no index"},
	} {
		t.Run(c[0], func(t *testing.T) {
			for setting := range strings.FieldsSeq(strings.ReplaceAll(c[0], "@", slurm)) {
				name, value, _ := strings.Cut(setting, "=")
				t.Setenv(name, value)
			}
			s, err := findShard(c[1])
			if err != nil {
				assert.ErrorContains(t, err, c[2])
			} else {
				assert.Equal(t, c[2], fmt.Sprint(s.index, "/", s.count))
			}
		})
	}
}
