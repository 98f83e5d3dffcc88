package runcmd

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"strconv"

	"github.com/dxex-sim/dxex"
	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/command/exit"
	"github.com/dxex-sim/dxex/internal/command/identity"
	"github.com/dxex-sim/dxex/internal/engine/ranks"
	"github.com/dxex-sim/dxex/internal/format/invalid"
	"github.com/dxex-sim/dxex/internal/kernel"
	"github.com/dxex-sim/dxex/internal/sim/libmpi"
	"github.com/dxex-sim/dxex/mpi"
)

// This file has --mpi. Rank 0 does all that a run without it does. The others only build the model and follow.

// A Job is the MPI job that a command has joined, if it has.
type Job struct{ ranks *dxex.Ranks }

func (j *Job) world() *ranks.World {
	if j.ranks == nil {
		return nil
	}
	return *(*kernel.Sealed[*ranks.World])(j.ranks).Open()
}

// Follows reports whether this process is a rank other than 0, which prints nothing.
func (j *Job) Follows() bool { return j.ranks != nil && j.ranks.Rank() > 0 }

// Leave is given how the command has ended, once that is printed, since a launcher ends all ranks as
// soon as one fails. It returns the exit status, which is that of rank 0.
func (j *Job) Leave(status int, err error) int {
	if j.ranks == nil {
		return status
	}
	if status != exit.Failed && err != nil {
		err = invalid.Mark(err)
	}
	return j.world().Leave(status, err)
}

// join comes before the model is looked for, so that a rank which cannot find it has others to tell.
func (r *runner) join() (err error) {
	if !r.mpi {
		if libmpi.LaunchedAsFollower() {
			fmt.Fprintln(r.Cmd.ErrOrStderr(), "note: a launcher has started several processes, and each makes the whole run: give --mpi to have them share one")
		}
		return nil
	}
	if r.job.ranks, err = mpi.Join(); err != nil {
		return fmt.Errorf("--mpi: %w", err)
	}
	if r.Options.Ranks = r.job.ranks; !r.Cmd.Flags().Changed("protocol") {
		r.Options.Protocol = dxex.Auto
	}
	if r.job.Follows() {
		r.Cmd.SetErr(io.Discard)
		return nil
	}
	ctx, _ := r.job.world().Watch(r.Cmd.Context()) // for as long as the command
	r.Cmd.SetContext(ctx)
	return nil
}

// describeInputs has the ranks compare their parameters and their data.
func (r *runner) describeInputs(m catalogue.Model, model *core.Coupled) error {
	w := r.job.world()
	if w == nil || w.Size == 1 {
		return nil
	}
	run, err := identity.OfRun(&r.Flags, m, model, "--mpi")
	w.Inputs = map[string]string{"the model": cmp.Or(run.Meaning, run.Model)}
	for name, value := range run.Params {
		w.Inputs["parameter "+name] = value
	}
	for name, sum := range run.Data {
		w.Inputs["the content of "+name] = sum
	}
	return err
}

// metricsAddress moves the port up by the rank's number on its host, so that each has one.
func (r *runner) metricsAddress() string {
	host, port, _ := net.SplitHostPort(r.metricsAddr) // a wrong one fails as it is
	number, _ := strconv.Atoi(port)
	if w := r.job.world(); w != nil && number > 0 {
		return net.JoinHostPort(host, strconv.Itoa(number+w.OnHost))
	}
	return r.metricsAddr
}

func (r *runner) follow(m catalogue.Model) error {
	options := r.Options
	if options.Monitor = new(dxex.Monitor); r.metricsAddr != "" {
		stop, err := serveMetrics(r.metricsAddress(), options.Monitor)
		if err != nil {
			return err
		}
		defer stop()
	}
	model, _, err := r.Build(m)
	if err == nil {
		err = r.describeInputs(m, model)
	}
	if err == nil {
		_, err = dxex.Run(r.Cmd.Context(), model, options)
	}
	return err
}
