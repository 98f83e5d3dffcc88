// Package checkpoint writes a run down between its legs, and reads it into a new build of its model.
//
// A checkpoint is a frame of the kind "simulation". It holds, in this order: which model it is of,
// the shapes of its types, a digest of each atomic as it was built, the atomics' memory, the
// structure if that has changed, and what the kernel holds.
package checkpoint

import (
	"errors"
	"fmt"
	"io"

	"github.com/dxex-sim/dxex/internal/engine"
	"github.com/dxex-sim/dxex/internal/format/frame"
	"github.com/dxex-sim/dxex/internal/sim/codec"
)

const kind = "simulation"

// A Keeper saves and restores one engine's run.
type Keeper struct {
	*build
	e *engine.Engine
}

// New returns the keeper of an engine whose atomics have just been initialised. It refuses a model that cannot be written.
func New(e *engine.Engine, resolution float64) (*Keeper, error) {
	b, err := newBuild(e.Graph, resolution)
	if err != nil {
		return nil, fmt.Errorf("the model cannot be saved: %w", err)
	}
	return &Keeper{b, e}, nil
}

// Save writes a checkpoint, with a word of the caller's. It writes nothing if some state cannot be written.
func (k *Keeper) Save(w io.Writer, word string) error {
	var out deferredWriter
	var encoder *codec.Encoder
	var changes *structure
	run := run{k.e.Standing(), k.e.Journal.Leaving()}
	if err := codec.Try(func() {
		changes = k.survey()
		encoder = k.origin.NewEncoder(codec.NewWriter(&out))
		run.find(encoder, k.handles)
		changes.find(encoder)
	}); err != nil {
		return err
	}
	return frame.Write(w, kind, func(body io.Writer) error {
		out.Writer = body
		return errors.Join(codec.Try(func() {
			k.identity.write(encoder.Writer)
			encoder.Types()
			k.writePrints(encoder.Writer)
			encoder.Memory()
			encoder.Text(word)
			changes.write(encoder)
			run.write(encoder, k.handles, changes)
			encoder.End()
		}), encoder.Flush())
	})
}

type deferredWriter struct{ io.Writer }

// Read returns the body of a file's checkpoint, which may follow frames of other kinds.
func Read(r io.Reader) ([]byte, error) {
	for {
		if found, body, err := frame.Read(r); err != nil || found == kind {
			return body, err
		}
	}
}

// Restore loads what Read returned into an engine that has not run, and returns Save's word.
func (k *Keeper) Restore(body []byte, protocol engine.Protocol) (word string, err error) {
	d := k.origin.NewDecoder(codec.NewReader(body))
	err = codec.Try(func() {
		k.identity.require(readIdentity(d.Reader))
		d.Types()
		k.requirePrints(d.Reader)
		d.Memory()
		word = d.Text()
		k.rebuild(d)
		r := readRun(d, k.handles)
		for _, out := range r.leaving {
			k.e.Journal.Hold(out)
		}
		k.e.Resume(protocol, r.Standing)
	})
	return word, err
}

// Unusable is the error for a checkpoint that cannot be restored.
type Unusable struct{ Cause error }

func (u Unusable) Error() string { return "the checkpoint cannot be used: " + u.Cause.Error() }
func (u Unusable) Unwrap() error { return u.Cause }
