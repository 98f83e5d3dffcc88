package expr

import (
	"fmt"
	"iter"
	"slices"

	"github.com/dxex-sim/dxex/internal/format/suggest"
)

// Compared yields each path that e tests for being equal to a fixed text, and that text.
// The frame has the parameters. With none, only literals count.
func (e *Expr) Compared(f *Frame) iter.Seq2[*Expr, string] {
	return func(yield func(*Expr, string) bool) {
		for x := range e.All() {
			if x.Op != "==" && x.Op != "!=" || x.Type != Bool || x.Args[0].Type != String {
				continue
			}
			for i, path := range x.Args {
				for _, text := range x.Args[1-i].texts(f) {
					if path.Op == Path && !yield(path, text) {
						return
					}
				}
			}
		}
	}
}

// texts lists the fixed ones among the values of a string.
func (e *Expr) texts(f *Frame) []string {
	if e.Op == "cond" {
		return append(e.Args[1].texts(f), e.Args[2].texts(f)...)
	} else if e.Op == Literal || f != nil && e.Fixed() {
		if text, err := Evaluate(new(Compiler).String(e), f); err == nil {
			return []string{text}
		}
	}
	return nil
}

// Misspelt returns an error if e compares a machine's phase with a name that it does not have.
func (e *Expr) Misspelt(f *Frame) error {
	for path, text := range e.Compared(f) {
		if path.Phases != nil && !slices.Contains(path.Phases, text) {
			return fmt.Errorf("%s is compared with an %w", path.Name, suggest.Unknown("phase", text, path.Phases))
		}
	}
	return nil
}
