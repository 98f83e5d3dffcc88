// Package libfmi unpacks and loads co-simulation units, and calls FMI 2 and 3 through one interface.
package libfmi

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/dxex-sim/dxex/internal/format/fmi"
)

// A library is a unit that is unpacked and loaded.
type library struct {
	*fmi.Archive
	folder *folder
	handle uintptr
	users  int
	// fatal is the error after which none of its functions may be called.
	fatal atomic.Pointer[error]

	addresses   sync.Map // of its functions, by their names in FMI 3
	getters     [fmi.Types]function
	setters     [fmi.Types]function
	setUp       func(instance uintptr, hasTolerance int32, tolerance, start float64, hasStop int32, stop float64) int32
	step2       func(instance uintptr, from, length float64, final int32) int32
	step3       func(instance uintptr, from, length float64, final bool, event, end, early *bool, reached *float64) int32
	stepName    string
	setUpName   string
	instantiate function
}

// A function has no address if the library lacks it.
type function struct {
	name    string
	address uintptr
}

// loaded has all that is to be given back.
var loaded = struct {
	sync.Mutex
	libraries map[*library]bool
	shared    map[[sha256.Size]byte]*library
	keeping   bool
}{libraries: map[*library]bool{}, shared: map[[sha256.Size]byte]*library{}}

// Keep has libraries stay loaded when their last instance has gone, so that a sweep unpacks each once.
// What it returns removes their folders, whatever still runs, and is for the end of the process.
func Keep() (end func()) {
	loaded.Lock()
	defer loaded.Unlock()
	loaded.keeping = true
	return func() {
		loaded.Lock()
		defer loaded.Unlock()
		for l := range loaded.libraries {
			if l.users == 0 {
				l.unload()
			} else {
				l.folder.remove()
			}
		}
	}
}

// acquire gives a unit that can be instantiated only once a copy of its library, which has variables of
// its own. That would not hold for the libraries which it loads in turn.
func acquire(a *fmi.Archive, file string) (l *library, err error) {
	loaded.Lock()
	defer loaded.Unlock()
	if l = loaded.shared[a.Contents]; l != nil && a.Once {
		return nil, errors.New("it can be instantiated only once in a process, and has several libraries, so a copy would not be apart: " +
			"use one in a model, and sweep it with --workers 1")
	} else if l == nil || l.fatal.Load() != nil {
		if l, err = load(a, file); err != nil {
			return nil, err
		}
		if loaded.libraries[l] = true; !a.Once || a.Libraries() > 1 {
			loaded.shared[a.Contents] = l
		}
	}
	l.users++
	return l, nil
}

func (l *library) release() {
	loaded.Lock()
	defer loaded.Unlock()
	if l.users--; l.users == 0 && (!loaded.keeping || l.Once || l.fatal.Load() != nil) {
		l.unload()
	}
}

func (l *library) unload() {
	if l.handle != 0 && l.fatal.Load() == nil {
		closeLibrary(l.handle)
	}
	l.folder.remove()
	if delete(loaded.libraries, l); loaded.shared[l.Contents] == l {
		delete(loaded.shared, l.Contents)
	}
}

func load(a *fmi.Archive, file string) (_ *library, err error) {
	binary, err := a.Binary()
	if err != nil {
		return nil, err
	}
	l := &library{Archive: a}
	if l.folder, err = newFolder(); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			l.unload()
		}
	}()
	if err := a.Unpack(file, l.folder.unit()); err != nil {
		return nil, err
	} else if l.handle, err = openLibrary(filepath.Join(l.folder.unit(), binary)); err != nil {
		return nil, fmt.Errorf("its library cannot be loaded: %s", strings.ReplaceAll(err.Error(), l.folder.unit()+string(filepath.Separator), ""))
	}
	return l, l.bind()
}

// names2 turns the name of a function in FMI 3 into that in FMI 2.
var names2 = strings.NewReplacer("FMUState", "FMUstate", "Deserialize", "DeSerialize", "Float64", "Real", "Int32", "Integer", "CoSimulation", "")

func (l *library) function(name string) function {
	if known, ok := l.addresses.Load(name); ok {
		return known.(function)
	}
	f := function{name: "fmi3" + name}
	if l.Version == 2 {
		f.name = "fmi2" + names2.Replace(name)
	}
	if f.address = symbol(l.handle, f.name); f.address == 0 {
		f.address = symbol(l.handle, l.Identifier+"_"+f.name) // as it is when compiled from the sources with no flags
	}
	l.addresses.Store(name, f)
	return f
}

func (f function) missing() error {
	return fmt.Errorf("its library lacks the function %s, which its description calls for", f.name)
}

func (l *library) bind() error {
	setUp, step := l.function("EnterInitializationMode"), l.function("DoStep")
	if l.Version == 2 {
		setUp = l.function("SetupExperiment")
	}
	l.instantiate, l.setUpName, l.stepName = l.function("InstantiateCoSimulation"), setUp.name, step.name
	for _, f := range []function{l.instantiate, setUp, step, l.function("FreeInstance")} {
		if f.address == 0 {
			return f.missing()
		}
	}
	if bind(&l.setUp, setUp.address); l.Version == 2 {
		bind(&l.step2, step.address)
	} else {
		bind(&l.step3, step.address)
	}
	for t := range fmi.Types {
		l.getters[t], l.setters[t] = l.function("Get"+t.String()), l.function("Set"+t.String())
	}
	return nil
}
