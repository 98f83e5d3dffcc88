// Package mpi lets one run use the processes that mpirun or srun has started, on any number of machines.
// Each of them calls [Join], and gives the result to dxex.Run as Options.Ranks.
//
// It loads the MPI library as the program runs, so building needs no C compiler. With the build tag nompi, Join fails.
// docs/ranks.md has an example, and says how to launch a job.
package mpi

import (
	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/internal/engine/ranks"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/codec"
	"github.com/dxex-sim/dxex/internal/sim/libmpi"
)

// Join starts MPI and returns the ranks of this job. A process calls it once. With no launcher there is one rank.
func Join() (*dxex.Ranks, error) {
	go codec.Program() // which the ranks compare, and which takes about as long as MPI does to start
	wire, err := libmpi.Open()
	if err != nil {
		return nil, err
	}
	var joined kernel.Sealed[*ranks.World]
	if *joined.Open(), err = ranks.Join(wire); err != nil {
		return nil, err
	}
	return (*dxex.Ranks)(&joined), nil
}
