package libfmi

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"unsafe"

	"github.com/dxex-sim/dxex/internal/format/fmi"
)

// The statuses, which both versions number alike.
const (
	ok = iota
	warning
	discard
	failure
	fatal
)

// ErrDiscarded is the cause of an error after which a shorter step may do.
var ErrDiscarded = errors.New("Discard")

// services has the addresses of what a unit calls.
type services struct{ log2, log3, allocate, free uintptr }

// An Instance is one of a unit. One goroutine calls it at a time.
type Instance struct {
	*library
	id, pointer uintptr
	// A unit may keep the addresses of these.
	texts     [3][]byte
	functions [5]uintptr

	stepping bool // it is initialised, and has not failed
	outcome  Outcome
	buffer   []uint64

	// The unit's own threads may log, and the collector gives up states.
	mutex  sync.Mutex
	log    []Message
	states map[uintptr]bool // true while it is in use
	unused []uintptr
}

// Options say how to make an instance.
type Options struct {
	File, Name       string
	Log, EarlyReturn bool
}

func word(b bool) uintptr { return uintptr(fmi.Bool(b).Word) }

// New loads a unit, unless that has been done, and instantiates it.
func New(a *fmi.Archive, o Options) (*Instance, error) {
	l, err := acquire(a, o.File)
	if err != nil {
		return nil, err
	}
	in, c := &Instance{library: l, id: uintptr(lastID.Add(1)), states: map[uintptr]bool{}}, callbacks()
	instances.Store(in.id, in)
	resources := filepath.Join(l.folder.unit(), "resources")
	location := resources + string(filepath.Separator)
	if l.Version == 2 {
		location = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(resources), "/")}).String()
	}
	var texts [3]uintptr
	for i, text := range []string{o.Name, a.Token, location} {
		in.texts[i] = append([]byte(text), 0)
		texts[i] = uintptr(unsafe.Pointer(&in.texts[i][0]))
	}
	if l.Version == 2 {
		const coSimulation = 1
		in.functions = [5]uintptr{c.log2, c.allocate, c.free, 0, in.id}
		in.pointer = call(l.instantiate.address, texts[0], coSimulation, texts[1], texts[2], uintptr(unsafe.Pointer(&in.functions)), 0, word(o.Log))
	} else {
		if _, err := os.Stat(resources); err != nil {
			texts[2] = 0
		}
		in.pointer = call(l.instantiate.address, texts[0], texts[1], texts[2], 0, word(o.Log), 0, word(o.EarlyReturn), 0, 0, in.id, c.log3, 0)
	}
	if in.pointer == 0 {
		defer in.Free()
		return nil, fmt.Errorf("%s gave no instance%s", l.instantiate.name, in.complaints())
	}
	return in, nil
}

// check turns a status into an error, with what the unit has said of it.
func (in *Instance) check(name string, status int32) error {
	if status == ok || status == warning {
		return nil
	}
	cause := ErrDiscarded
	if status != discard {
		word, known := map[int32]string{failure: "Error", fatal: "Fatal"}[status]
		if in.stepping = false; !known {
			word = fmt.Sprint("the status ", status)
		}
		cause = errors.New(word)
	}
	err := fmt.Errorf("%s returned %w%s", name, cause, in.complaints())
	if status == fatal {
		in.fatal.Store(&err)
	}
	return err
}

func (in *Instance) dead() error {
	if err := in.fatal.Load(); err != nil {
		return *err
	}
	return nil
}

// invoke calls a function that takes the instance, and no float, and returns a status.
//
//go:uintptrescapes
func (in *Instance) invoke(f function, args ...uintptr) error {
	if err := in.dead(); err != nil {
		return err
	} else if f.address == 0 {
		return f.missing()
	}
	return in.check(f.name, int32(call(f.address, append([]uintptr{in.pointer}, args...)...)))
}

// Configure calls set where structural parameters can be set.
func (in *Instance) Configure(set func() error) error {
	if err := in.invoke(in.function("EnterConfigurationMode")); err != nil {
		return err
	} else if err := set(); err != nil {
		return err
	}
	return in.invoke(in.function("ExitConfigurationMode"))
}

// Initialize calls set where the first inputs can be set. The tolerance may be 0 for none.
func (in *Instance) Initialize(start, tolerance float64, set func() error) error {
	err := in.dead()
	if err == nil {
		err = in.check(in.setUpName, in.setUp(in.pointer, int32(word(tolerance > 0)), tolerance, start, 0, 0))
	}
	if err == nil && in.Version == 2 {
		err = in.invoke(in.function("EnterInitializationMode"))
	}
	if err == nil {
		err = set()
	}
	if err == nil {
		err = in.invoke(in.function("ExitInitializationMode"))
	}
	in.stepping = err == nil
	return err
}

// An Outcome says how a step has ended. Reached counts only if it is Early or the End.
type Outcome struct {
	Reached    float64
	Early, End bool
	event      bool
}

// Step makes one. After ErrDiscarded, a unit of FMI 3 is as it was, and one of FMI 2 must be restored.
func (in *Instance) Step(from, length float64) (Outcome, error) {
	o := &in.outcome
	if *o = (Outcome{Reached: from + length}); in.dead() != nil {
		return *o, in.dead()
	} else if in.Version == 3 {
		status := in.step3(in.pointer, from, length, false, &o.event, &o.End, &o.Early, &o.Reached)
		return *o, in.check(in.stepName, status)
	}
	status := in.step2(in.pointer, from, length, 0)
	if ask := in.function("GetBooleanStatus").address; status == discard && ask != 0 {
		const lastSuccessfulTime, terminated = 2, 3
		var ended int32
		if int32(call(ask, in.pointer, terminated, uintptr(unsafe.Pointer(&ended)))) == ok && ended != 0 {
			if o.End, ask = true, in.function("GetRealStatus").address; ask != 0 {
				call(ask, in.pointer, lastSuccessfulTime, uintptr(unsafe.Pointer(&o.Reached)))
			}
			return *o, nil
		}
	}
	return *o, in.check(in.stepName, status)
}

// Terminate tells the unit that the run is over, so that it can finish its files.
func (in *Instance) Terminate() error {
	if !in.stepping {
		return nil
	}
	in.stepping = false
	return in.invoke(in.function("Terminate"))
}

// Free gives back the instance and its states, and the library with its folder if nothing else uses that.
func (in *Instance) Free() {
	if in.pointer != 0 {
		_ = in.Terminate() // nobody is left to tell
		in.freeStates(true)
		if in.dead() == nil {
			call(in.function("FreeInstance").address, in.pointer)
		}
		in.pointer = 0
	}
	if _, known := instances.LoadAndDelete(in.id); known {
		in.release()
	}
}
