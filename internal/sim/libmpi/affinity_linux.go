package libmpi

import (
	"fmt"

	"golang.org/x/sys/unix"
)

func affinity() string {
	var cores unix.CPUSet
	_ = unix.SchedGetaffinity(0, &cores) // which leaves it empty, and so alike for all
	return fmt.Sprint(cores)
}
