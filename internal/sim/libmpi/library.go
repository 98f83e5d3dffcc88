//go:build !nompi && (linux || darwin) && (amd64 || arm64)

package libmpi

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"unsafe"

	"github.com/ebitengine/purego"
)

// A library is a loaded MPI. The functions are the same in all, but the constants and the structs are not.
type library struct {
	name                                                string
	initThread, finalize, commRank, commSize            uintptr
	isend, irecv, test, getCount, cancel, wait, barrier uintptr
	yield                                               uintptr // of the C library

	world, bytes, anySource uintptr
	source, tag             int // their places in a status
}

// A status has room for that of any MPI.
type status [16]int32

const (
	anyTag           = ^uintptr(0)
	threadSerialized = 2
)

// load finds the MPI of a launcher.
func load(l launcher) (*library, error) {
	names, given := l.libraries, os.Getenv(Variable)
	if given != "" {
		names = []string{given}
	}
	var tried []string
	for _, name := range names {
		// Open MPI's plug-ins look for its symbols.
		switch handle, err := purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_GLOBAL); {
		case err == nil:
			return bind(name, handle)
		case given != "":
			return nil, fmt.Errorf("%s is %s, which cannot be loaded: %w", Variable, given, err)
		case strings.HasPrefix(err.Error(), name+":") || strings.Contains(err.Error(), "(no such file)"): // as glibc and macOS say that it is absent
			tried = append(tried, name)
		default: // it is there, but is damaged or lacks a library of its own
			tried = append(tried, name+": "+err.Error())
		}
	}
	return nil, fmt.Errorf("no MPI library could be loaded (%s). Install Open MPI or MPICH, on Debian and Ubuntu with apt install openmpi-bin or mpich, "+
		"or load your cluster's module, or set %s to the library's path", strings.Join(tried, ", "), Variable)
}

func bind(name string, handle uintptr) (*library, error) {
	var missing error
	find := func(symbol string) uintptr {
		address, err := purego.Dlsym(handle, symbol)
		if err != nil && missing == nil {
			missing = fmt.Errorf("%s is no MPI library of version 3 or later: it lacks %s", name, symbol)
		}
		return address
	}
	m := &library{
		name: name, initThread: find("MPI_Init_thread"), finalize: find("MPI_Finalize"), commRank: find("MPI_Comm_rank"), commSize: find("MPI_Comm_size"),
		isend: find("MPI_Isend"), irecv: find("MPI_Irecv"), test: find("MPI_Test"), getCount: find("MPI_Get_count"),
		cancel: find("MPI_Cancel"), wait: find("MPI_Wait"), barrier: find("MPI_Ibarrier"), yield: find("sched_yield"),
	}
	if world, err := purego.Dlsym(handle, "ompi_mpi_comm_world"); err == nil { // Open MPI's handles are addresses
		m.world, m.bytes, m.anySource, m.source, m.tag = world, find("ompi_mpi_byte"), ^uintptr(0), 0, 1
	} else {
		m.world, m.bytes, m.anySource, m.source, m.tag = 0x44000000, 0x4c00010d, ^uintptr(1), 2, 3
	}
	return m, missing
}

// call ends the process at an error, as MPI's own handler does first.
//
//go:uintptrescapes
func call(function uintptr, args ...uintptr) {
	if code, _, _ := purego.SyscallN(function, args...); int32(code) != 0 {
		panic(fmt.Sprintf("an MPI call has failed with code %d", int32(code)))
	}
}

// keepSignals returns what puts the handlers back. UCX replaces that of SIGSEGV, which Go needs to turn a nil pointer into a panic.
func keepSignals() (restore func()) {
	sigaction, err := purego.Dlsym(purego.RTLD_DEFAULT, "sigaction")
	if err != nil {
		return func() {}
	}
	signals := []syscall.Signal{
		syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGILL, syscall.SIGABRT, syscall.SIGTRAP,
		syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE, syscall.SIGURG, syscall.SIGPROF,
	}
	actions := make([][64]uint64, len(signals))
	for i, signal := range signals {
		call(sigaction, uintptr(signal), 0, uintptr(unsafe.Pointer(&actions[i])))
	}
	return func() {
		for i, signal := range signals {
			call(sigaction, uintptr(signal), uintptr(unsafe.Pointer(&actions[i])), 0)
		}
	}
}

var started atomic.Bool

// Open starts MPI, which a process can do once.
func Open() (*Wire, error) {
	if !started.CompareAndSwap(false, true) {
		return nil, errors.New("MPI has been started already, and a process can do that only once")
	}
	l, launched := launchedBy()
	spareTheProbing()
	restore := keepSignals()
	defer restore()
	m, err := load(l)
	if err != nil {
		return nil, err
	}
	var provided, rank, size int32
	call(m.initThread, 0, 0, threadSerialized, uintptr(unsafe.Pointer(&provided)))
	call(m.commRank, m.world, uintptr(unsafe.Pointer(&rank)))
	call(m.commSize, m.world, uintptr(unsafe.Pointer(&size)))
	switch {
	case provided < threadSerialized:
		err = fmt.Errorf("%s does not let several threads take turns at it", m.name)
	case launched > 1 && size == 1:
		err = fmt.Errorf("%s has started %d ranks, but %s sees only this one, so the two are of different MPIs or do not speak the same PMI: "+
			"use the library's own launcher, or set %s to the launcher's library", l.name, launched, m.name, Variable)
	default:
		return newWire(m, int(rank), int(size)), nil
	}
	return nil, err
}
