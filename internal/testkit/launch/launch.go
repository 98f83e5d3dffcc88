// Package launch starts ranks on this host, under the launchers of Debian's openmpi-bin and mpich.
package launch

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// A Launcher is that of one MPI.
type Launcher struct {
	Name, Library string
	command       []string
}

// Launchers has those that the tests use.
var Launchers = []Launcher{
	{"openmpi", "libmpi.so.40", []string{"mpirun.openmpi", "--oversubscribe", "--bind-to", "none"}},
	{"mpich", "libmpich.so.12", []string{"mpiexec.mpich", "-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1"}},
}

// Missing returns an error unless the launcher is installed.
func (l Launcher) Missing() error {
	_, err := exec.LookPath(l.command[0])
	return err
}

// Each runs a test under each launcher. One that is missing is skipped, but fails in CI.
func Each(t *testing.T, test func(*testing.T, Launcher)) {
	for _, l := range Launchers {
		t.Run(l.Name, func(t *testing.T) {
			if err := l.Missing(); err != nil && os.Getenv("CI") == "true" {
				t.Fatalf("CI must have both MPIs: %v", err)
			} else if err != nil {
				t.Skipf("it needs Debian's openmpi-bin and mpich: %v", err)
			}
			test(t, l)
		})
	}
}

// Command starts so many ranks of a program. More may follow in the line, after ":" and their own "-n".
func (l Launcher) Command(t *testing.T, ranks int, line ...string) *exec.Cmd {
	return Alone(t, slices.Concat(l.command, []string{"-n", strconv.Itoa(ranks)}, line)...)
}

// Alone starts a program with no launcher. Any MPI that it loads keeps to shared memory and loopback.
func Alone(t *testing.T, line ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), line[0], line[1:]...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // a killed launcher leaves its ranks
	cmd.Env = append(os.Environ(),
		"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
		"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_oob_tcp_if_include=lo", "UCX_TLS=self,sm",
		"OMPI_MCA_odls_base_sigkill_timeout=0",   // or it sleeps after a rank has failed
		"OMPI_MCA_orte_tmpdir_base="+t.TempDir(), // launchers that share one race to make and remove it
	)
	if deadline, ok := t.Deadline(); ok { // a job that hangs fails the test first, and then ends itself
		cmd.Env = append(cmd.Env, fmt.Sprint("MPIEXEC_TIMEOUT=", int(time.Until(deadline).Seconds())+10))
	}
	return cmd
}
