//go:build nofmi || !((linux || darwin || windows) && (amd64 || arm64))

package libfmi

import "errors"

func openLibrary(string) (uintptr, error) {
	return 0, errors.New("this build cannot run FMUs: it needs Linux, macOS or Windows on amd64 or arm64, and no build tag nofmi")
}

// With no library, nothing comes to call these.
var (
	closeLibrary func(handle uintptr)
	symbol       func(handle uintptr, name string) uintptr
	call         func(function uintptr, args ...uintptr) uintptr
	bind         func(pointer any, function uintptr)
	callbacks    func() services
)

var _, _ = log2, log3
