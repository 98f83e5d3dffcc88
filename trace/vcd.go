package trace

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/vcd"
)

// A dump is a VCD whose changes wait in a temporary file, from its first event on.
type dump struct {
	changes  *vcd.Dump
	file     *os.File
	finished bool
}

func (d *dump) add(e *Event) (err error) {
	if d.finished {
		return errors.New("the VCD is closed")
	}
	if d.file == nil {
		if d.file, err = os.CreateTemp("", "dxex-vcd-"); err != nil {
			return fmt.Errorf("a VCD needs a temporary file: %w", err)
		}
		_ = os.Remove(d.file.Name()) // where the system allows it, nothing is left even after a kill
		d.changes = vcd.New(d.file)
	}
	return vcd.Add(d.changes, e.Time, e.Model, e.In, e.Out, e.State)
}

// finish writes the whole VCD.
func (d *dump) finish(out io.Writer) error {
	if d.finished {
		return nil
	}
	if d.finished = true; d.file == nil {
		return vcd.New(io.Discard).Write(out, strings.NewReader(""))
	}
	defer os.Remove(d.file.Name())
	defer d.file.Close()
	if err := d.changes.Flush(); err != nil {
		return err
	}
	return d.changes.Write(out, io.NewSectionReader(d.file, 0, math.MaxInt64))
}
