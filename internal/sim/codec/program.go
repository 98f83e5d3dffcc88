package codec

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"unsafe"
)

// This file has what lies in the executable: functions and package-level variables. They are
// written as their place in it, so a checkpoint that has any opens only in that executable.

//go:linkname programStart runtime.text
var programStart byte

//go:linkname programEnd runtime.end
var programEnd byte

// placeInProgram returns the offset of an address that is in the executable.
func placeInProgram(at unsafe.Pointer) (offset uint64, ok bool) {
	offset = uint64(uintptr(at) - uintptr(unsafe.Pointer(&programStart)))
	return offset, offset < programSize()
}

func programSize() uint64 {
	return uint64(uintptr(unsafe.Pointer(&programEnd)) - uintptr(unsafe.Pointer(&programStart)))
}

// inProgram undoes placeInProgram.
//
//go:nocheckptr
func inProgram(offset uint64) unsafe.Pointer {
	Require(offset < programSize())
	return unsafe.Add(unsafe.Pointer(&programStart), offset)
}

// The package-level variables that may hold pointers lie in these two stretches.
var (
	//go:linkname dataStart runtime.data
	dataStart byte
	//go:linkname dataEnd runtime.edata
	dataEnd byte
	//go:linkname zeroedStart runtime.bss
	zeroedStart byte
	//go:linkname zeroedEnd runtime.ebss
	zeroedEnd byte
)

// variables finds a package-level variable by what it points to, such as an error from fmt.Errorf.
// A copy of that would not be == to it. Types are not known, so any word of that value counts.
type variables map[uintptr]*uintptr

//go:norace
//go:nocheckptr
func listVariables() variables {
	const word, leastAddress = unsafe.Sizeof(uintptr(0)), 1 << 16
	all := variables{}
	for _, span := range [][2]*byte{{&dataStart, &dataEnd}, {&zeroedStart, &zeroedEnd}} {
		words := unsafe.Slice((*uintptr)(unsafe.Pointer(span[0])), (uintptr(unsafe.Pointer(span[1]))-uintptr(unsafe.Pointer(span[0])))/word)
		for i, value := range words {
			if value > leastAddress && uint64(value-uintptr(unsafe.Pointer(&programStart))) >= programSize() {
				all[value] = &words[i]
			}
		}
	}
	return all
}

// pointingTo returns one that has pointed to an address since the list was made, or nil.
//
//go:norace
func (v variables) pointingTo(p unsafe.Pointer) unsafe.Pointer {
	if variable := v[uintptr(p)]; variable != nil && *variable == uintptr(p) {
		return unsafe.Pointer(variable)
	}
	return nil
}

// Program returns a digest of the executable.
func Program() string { return programSum() }

// programSum is the digest of the executable, or empty if that cannot be read.
var programSum = sync.OnceValue(func() string {
	path := "/proc/self/exe" // which is still the running one after a rebuild
	if runtime.GOOS != "linux" {
		path, _ = os.Executable()
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli)) // every rank waits for it, so it is the fastest that shows an accident
	size, err := io.Copy(sum, f)
	if err != nil {
		return ""
	}
	return fmt.Sprint(size, " ", sum.Sum32())
})

// A methodValue is what a function such as s.serve points to, if s is a pointer.
type methodValue struct {
	code, receiver unsafe.Pointer
}

func functionName(f unsafe.Pointer) string { return runtime.FuncForPC(*(*uintptr)(f)).Name() }

// receiverOf returns the type that a method value's receiver points to, or nil for any other function.
func receiverOf(f unsafe.Pointer) (receiver reflect.Type) {
	name, isMethod := strings.CutSuffix(functionName(f), "-fm")
	path, rest, _ := strings.Cut(name, ".(*")
	name, _, _ = strings.Cut(rest, ")")
	if !isMethod || name == "" {
		return nil
	}
	for _, t := range linked()[name] {
		if t.PkgPath() == strings.ReplaceAll(path, "%2e", ".") {
			if receiver != nil {
				return nil
			}
			receiver = t
		}
	}
	return receiver
}
