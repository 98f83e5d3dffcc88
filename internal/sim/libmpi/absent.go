//go:build nompi || !((linux || darwin) && (amd64 || arm64))

package libmpi

import "errors"

// A Wire cannot be had in this build.
type Wire struct{ unavailable }

type unavailable interface {
	Rank() int
	Size() int
	Seat() (host, cores string)
	Send(to int, data []byte)
	Receive() (from int, data []byte)
	Yield()
	Close()
}

// Open says why.
func Open() (*Wire, error) {
	return nil, errors.New("this build has no MPI: it needs Linux or macOS on amd64 or arm64, and no build tag nompi")
}
