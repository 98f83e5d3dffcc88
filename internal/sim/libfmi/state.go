package libfmi

import (
	"errors"
	"maps"
	"runtime"
	"slices"
	"unsafe"
)

// A State is the unit's own copy of an instance's. It is freed once nothing refers to it, or with the instance.
type State struct {
	owner   *Instance
	pointer uintptr
	cleanup runtime.Cleanup
}

// Save returns a copy of the state.
func (in *Instance) Save() (*State, error) {
	in.freeStates(false)
	s := &State{owner: in}
	if err := in.invoke(in.function("GetFMUState"), uintptr(unsafe.Pointer(&s.pointer))); err != nil {
		return nil, err
	}
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.states[s.pointer], s.cleanup = true, runtime.AddCleanup(s, in.giveUp, s.pointer)
	return s, nil
}

// Drop gives up a state without waiting for the collector.
func (s *State) Drop() {
	s.cleanup.Stop()
	s.owner.giveUp(s.pointer)
}

// giveUp leaves the freeing to the goroutine that may call the instance.
func (in *Instance) giveUp(state uintptr) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if in.states[state] {
		delete(in.states, state)
		in.unused = append(in.unused, state)
	}
}

func (in *Instance) freeStates(all bool) {
	in.mutex.Lock()
	states := in.unused
	if in.unused = nil; all {
		states = slices.AppendSeq(states, maps.Keys(in.states))
		clear(in.states)
	}
	in.mutex.Unlock()
	for _, state := range states {
		in.freeState(state)
	}
}

func (in *Instance) freeState(state uintptr) {
	_ = in.invoke(in.function("FreeFMUState"), uintptr(unsafe.Pointer(&state))) // at worst it leaks
}

// Restore goes back to a state of this instance, also after an error.
func (in *Instance) Restore(s *State) error {
	defer runtime.KeepAlive(s)
	if s.owner != in {
		return errors.New("its state is that of an instance that has been freed")
	}
	return in.restore(s.pointer)
}

func (in *Instance) restore(state uintptr) error {
	err := in.invoke(in.function("SetFMUState"), state)
	in.stepping = err == nil
	return err
}

// Serialize returns the state in a form that any instance of the unit can take.
func (in *Instance) Serialize() ([]byte, error) {
	var state, size uintptr
	if err := in.invoke(in.function("GetFMUState"), uintptr(unsafe.Pointer(&state))); err != nil {
		return nil, err
	}
	defer in.freeState(state)
	if err := in.invoke(in.function("SerializedFMUStateSize"), state, uintptr(unsafe.Pointer(&size))); err != nil {
		return nil, err
	}
	data := make([]byte, size, size+1)
	return data, in.invoke(in.function("SerializeFMUState"), state, uintptr(unsafe.Pointer(unsafe.SliceData(data))), size)
}

// Deserialize goes on from what Serialize has returned.
func (in *Instance) Deserialize(data []byte) error {
	var state uintptr
	err := in.invoke(in.function("DeserializeFMUState"), uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)), uintptr(unsafe.Pointer(&state)))
	if err != nil {
		return err
	}
	defer in.freeState(state)
	return in.restore(state)
}
