// Package cli is the dxex command line. A program gets all of it for its own
// models by calling [Main]:
//
//	func main() {
//		cli.Main(cli.Define("shop", "A shop with one server", Params{Service: 1.5}, newShop))
//	}
//
// [Define] adds a model written in Go, and [Block] an atomic for model files.
package cli

import (
	"context"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/fmu"
	"github.com/dxex-sim/dxex/internal/command"
	"github.com/dxex-sim/dxex/internal/command/catalogue"
	"github.com/dxex-sim/dxex/internal/sim/libfmi"
)

// A Model is an entry of the command line's catalogue.
type Model struct{ entry catalogue.Model }

// Define describes a model for the command line.
//
// P is a struct whose exported fields are the model's parameters: numbers, bools,
// strings, durations such as 1.5s, types with an UnmarshalText method, and pointers to
// or lists of those, such as 4,5. A parameter has its field's name in lower case, or
// that of a `param` tag, and a `help` tag says what it means. The fields of an embedded
// struct count as P's own, and those of another are named as in queue.size. Any other
// field keeps its default. Build is called once for each run, and returns an error
// for a value that is out of range.
func Define[P any](name, summary string, defaults P, build func(P) (*core.Coupled, error)) Model {
	return Model{catalogue.Define(name, summary, defaults, build)}
}

// Block lets the model files that a program runs use a Go atomic as the type of a component.
// [github.com/dxex-sim/dxex/modelfile.Block] says what becomes of the prototype's fields.
func Block(name, summary string, prototype core.Atomic) Model {
	return Model{catalogue.Block(name, summary, prototype)}
}

// Main runs the command line for these models, and exits. The first interrupt
// stops a run at a cut, as does a hang-up, and a second interrupt ends the process at once.
func Main(models ...Model) {
	var list catalogue.List
	for _, m := range models {
		list = append(list, m.entry)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		// It stays caught, since both a terminal and its shell send one.
		ctx, _ = signal.NotifyContext(ctx, syscall.SIGHUP)
	}
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // the write fails instead, and the files are finished
	name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")
	fmu.SetLog(os.Stderr)
	clearUnits := libfmi.Keep()
	status := command.Execute(ctx, name, os.Args[1:], os.Stdin, os.Stdout, os.Stderr, list)
	clearUnits()
	os.Exit(status)
}
