//go:build !nofmi && (amd64 || arm64)

package libfmi

import "golang.org/x/sys/windows"

// openLibrary finds the libraries that lie beside it too.
func openLibrary(path string) (uintptr, error) {
	handle, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return uintptr(handle), err
}

func closeLibrary(handle uintptr) { _ = windows.FreeLibrary(windows.Handle(handle)) }

func symbol(handle uintptr, name string) uintptr {
	address, _ := windows.GetProcAddress(windows.Handle(handle), name)
	return address
}

func cLibrary() uintptr { return windows.NewLazySystemDLL("msvcrt.dll").Handle() }

// variadicLogger returns a function that takes printf's arguments, of which the floats too come as words.
func variadicLogger() any {
	return func(id, _, status uintptr, _, format *byte, a, b, c, d, e, f, g, h uintptr) uintptr {
		log2(id, status, format, arguments{words: []uintptr{a, b, c, d, e, f, g, h}})
		return 0
	}
}
