//go:build !nofmi && (linux || darwin || windows) && (amd64 || arm64)

package libfmi

import (
	"sync"

	"github.com/ebitengine/purego"
)

// call is for the functions that take no float.
//
//go:uintptrescapes
func call(function uintptr, args ...uintptr) uintptr {
	result, _, _ := purego.SyscallN(function, args...)
	return result
}

func bind(pointer any, function uintptr) { purego.RegisterFunc(pointer, function) }

// callbacks makes them once, since they are never freed.
var callbacks = sync.OnceValue(func() services {
	return services{purego.NewCallback(variadicLogger()), purego.NewCallback(log3), symbol(cLibrary(), "calloc"), symbol(cLibrary(), "free")}
})
