// Package mpi lets one run use the processes that mpirun or srun has started, on any number of machines.
//
//	ranks, err := mpi.Join()
//	if err != nil {
//		log.Fatal(err)
//	}
//	result, err := dxex.Run(ctx, build(), dxex.Options{Ranks: ranks})
//	if ranks.Rank() == 0 {
//		fmt.Println(result, err)
//	}
//	ranks.Leave(err)
//
// It loads Open MPI, MPICH or a relative of that as the program runs, so building needs no C compiler.
// The variable DXEX_MPI_LIBRARY names the library where the search fails. The build tag nompi
// leaves all that out, and Join then fails.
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
