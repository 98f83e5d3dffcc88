//go:build !nofmi && (linux || darwin) && (amd64 || arm64)

package libfmi

import (
	"runtime"

	"github.com/ebitengine/purego"
)

// openLibrary keeps the symbols to the library, since all units have the same.
func openLibrary(path string) (uintptr, error) {
	return purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
}

func closeLibrary(handle uintptr) { _ = purego.Dlclose(handle) }

func symbol(handle uintptr, name string) uintptr {
	address, _ := purego.Dlsym(handle, name)
	return address
}

func cLibrary() uintptr { return purego.RTLD_DEFAULT }

// variadicLogger returns a function that takes all the places where C may have put printf's arguments.
func variadicLogger() any {
	return func(id, _, status uintptr, _, format *byte, a, b, c, d, e, f, g, h, i, j, k uintptr, p, q, r, s, t, u, v, w float64) {
		args := arguments{[]uintptr{a, b, c, d, e, f, g, h, i, j, k}, []float64{p, q, r, s, t, u, v, w}}
		if runtime.GOOS == "darwin" && runtime.GOARCH == "arm64" { // all are on the stack
			args = arguments{words: args.words[3:]}
		}
		log2(id, status, format, args)
	}
}
